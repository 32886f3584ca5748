//! Loads the buffer views of a glTF file, and decodes `EXT_meshopt_compression`.

use super::document::{Document, extension, item};
use crate::{ExternalFiles, MAX_FILE_BYTES, ReadError, broken};
use base64::Engine;
use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use serde::Deserialize;
use std::borrow::Cow;

/// An upper bound on meshopt's compression ratio. A view that claims more is rejected before its
/// memory is allocated.
const MAX_COMPRESSION_RATIO: usize = 1024;

/// The decompressed bytes of each buffer view.
pub struct BufferViews(Vec<Vec<u8>>);

/// The `EXT_meshopt_compression` object of a buffer view.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct MeshoptView {
    buffer: usize,
    #[serde(default)]
    byte_offset: u64,
    byte_length: u64,
    byte_stride: usize,
    count: usize,
    mode: String,
    #[serde(default)]
    filter: String,
}

impl BufferViews {
    /// Loads every buffer view of the document. `binary` is the binary chunk of a GLB file.
    pub fn load(
        document: &Document,
        binary: Option<&[u8]>,
        external_files: &mut ExternalFiles,
    ) -> Result<Self, ReadError> {
        let claimed = document.buffer_views.iter().map(|view| view.byte_length.0);
        if claimed.fold(0, u64::saturating_add) > MAX_FILE_BYTES {
            return Err(crate::too_many_bytes());
        }
        let (mut buffers, mut total) = (Vec::new(), 0);
        for buffer in &document.buffers {
            let bytes = match &buffer.uri {
                Some(uri) if !is_buffer_uri(uri) => {
                    return Err(ReadError::ExternalFile(
                        uri.clone(),
                        ReadError::BufferExtension.into(),
                    ));
                }
                Some(uri) => Cow::Owned(read_uri(uri, external_files)?),
                None => Cow::Borrowed(binary.unwrap_or_default()),
            };
            total += buffer.uri.as_ref().map_or(0, |_| bytes.len() as u64);
            if total > MAX_FILE_BYTES {
                return Err(crate::too_many_bytes());
            }
            buffers.push(bytes);
        }
        let slice = |buffer: usize, offset: u64, length: u64| {
            let range = offset as usize..offset.saturating_add(length) as usize;
            let bytes = item(&buffers, buffer, "buffer")?.get(range);
            bytes.ok_or_else(|| broken(format!("buffer {buffer} is cut short")))
        };

        let (mut views, mut total) = (Vec::new(), 0);
        for view in &document.buffer_views {
            let others = view.extensions.as_ref().map(|extensions| &extensions.others);
            let bytes = match extension::<MeshoptView>(others, "EXT_meshopt_compression")? {
                Some(compressed) => compressed
                    .decompress(slice(
                        compressed.buffer,
                        compressed.byte_offset,
                        compressed.byte_length,
                    )?)
                    .ok_or_else(|| broken("the meshopt data cannot be decoded"))?,
                None => {
                    let offset = view.byte_offset.unwrap_or_default().0;
                    slice(view.buffer.value(), offset, view.byte_length.0)?.to_vec()
                }
            };
            total += bytes.len() as u64;
            if total > MAX_FILE_BYTES {
                return Err(crate::too_many_bytes());
            }
            views.push(bytes);
        }
        Ok(Self(views))
    }

    pub fn get(&self, view: usize) -> Result<&[u8], ReadError> {
        item(&self.0, view, "buffer view").map(Vec::as_slice)
    }
}

/// Returns whether a URI is embedded data or has a file extension that glTF allows for buffers. Any
/// bytes are valid vertex data, so without this check a model could copy an unrelated file into the
/// baked world.
fn is_buffer_uri(uri: &str) -> bool {
    let suffix = uri.rsplit('.').next().unwrap_or_default();
    uri.starts_with("data:")
        || ["bin", "glbin", "glbuf"].iter().any(|known| suffix.eq_ignore_ascii_case(known))
}

/// Reads a base64 data URI, or a file near the model. It never uses the network.
pub fn read_uri(uri: &str, external_files: &mut ExternalFiles) -> Result<Vec<u8>, ReadError> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        let decoded = base64::prelude::BASE64_STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded
            .map_err(|error| broken(format!("the embedded data is not base64: {error}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    external_files
        .read(&name)
        .map_err(|error| ReadError::ExternalFile(name.into_owned(), error.into()))
}

impl MeshoptView {
    /// Decompresses the view and applies its decoding filter. Returns `None` if the data is
    /// invalid.
    fn decompress(&self, compressed: &[u8]) -> Option<Vec<u8>> {
        let (count, stride) = (self.count, self.byte_stride);
        if count.checked_mul(stride)? / MAX_COMPRESSION_RATIO > compressed.len() {
            return None;
        }
        let mut bytes = match (self.mode.as_str(), stride) {
            ("ATTRIBUTES", _) => decode_vertices(compressed, count, stride)?,
            ("TRIANGLES", 2) if count % 3 == 0 => {
                to_bytes(meshopt::decode_index_buffer::<u16>(compressed, count))?
            }
            ("TRIANGLES", 4) if count % 3 == 0 => {
                to_bytes(meshopt::decode_index_buffer::<u32>(compressed, count))?
            }
            ("INDICES", 2) => to_bytes(meshopt::decode_index_sequence::<u16>(compressed, count))?,
            ("INDICES", 4) => to_bytes(meshopt::decode_index_sequence::<u32>(compressed, count))?,
            _ => return None,
        };
        match (self.filter.as_str(), stride) {
            ("" | "NONE", _) => {}
            ("OCTAHEDRAL", 4) => filter(&mut bytes, meshopt::decode_filter_oct::<i8>),
            ("OCTAHEDRAL", 8) => filter(&mut bytes, meshopt::decode_filter_oct::<i16>),
            ("QUATERNION", 8) => filter(&mut bytes, meshopt::decode_filter_quat),
            ("EXPONENTIAL", _) => filter(&mut bytes, meshopt::decode_filter_exp::<1>),
            _ => return None,
        }
        Some(bytes)
    }
}

/// Decodes a meshopt vertex buffer whose stride is a multiple of 4 bytes, up to 96. The decoder
/// takes the stride from a type parameter, so a macro generates one call for each stride.
fn decode_vertices(compressed: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    macro_rules! decode_by_word_count {
        ($($words:literal)*) => {
            match stride {
                $(_ if stride == 4 * $words => {
                    to_bytes(meshopt::decode_vertex_buffer::<[u32; $words]>(compressed, count))
                })*
                _ => None,
            }
        };
    }
    decode_by_word_count!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24)
}

fn to_bytes<T: Pod>(decoded: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
    decoded.ok().map(|items| cast_slice(&items).to_vec())
}

fn filter<T: Pod>(bytes: &mut Vec<u8>, decode_filter: fn(&mut [T])) {
    let mut items: Vec<T> = pod_collect_to_vec(bytes);
    decode_filter(&mut items);
    *bytes = cast_slice(&items).to_vec();
}
