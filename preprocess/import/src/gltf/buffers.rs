//! The bytes of each buffer view, with meshopt's compression undone.

use super::document::{Document, extension, item};
use crate::{Companions, Fault, MAX_FILE_BYTES, broken};
use base64::Engine;
use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use serde::Deserialize;
use std::borrow::Cow;

/// meshopt needs at least one byte for every few hundred that it restores.
const BEST_COMPRESSION: usize = 1024;

pub struct Views(Vec<Vec<u8>>);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meshopt {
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

impl Views {
    pub fn load(
        document: &Document,
        binary: Option<&[u8]>,
        companions: &mut Companions,
    ) -> Result<Self, Fault> {
        let claimed = document.buffer_views.iter().map(|view| view.byte_length.0);
        if claimed.fold(0, u64::saturating_add) > MAX_FILE_BYTES {
            return Err(crate::too_many_bytes());
        }
        let (mut buffers, mut total) = (Vec::new(), 0);
        for buffer in &document.buffers {
            let bytes = match &buffer.uri {
                Some(uri) if !names_a_buffer(uri) => {
                    return Err(Fault::Companion(uri.clone(), Fault::ForeignBuffer.into()));
                }
                Some(uri) => Cow::Owned(read_uri(uri, companions)?),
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
            let bytes = match extension::<Meshopt>(others, "EXT_meshopt_compression")? {
                Some(packed) => packed
                    .unpack(slice(packed.buffer, packed.byte_offset, packed.byte_length)?)
                    .ok_or_else(|| broken("its meshopt data cannot be decoded"))?,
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

    pub fn get(&self, view: usize) -> Result<&[u8], Fault> {
        item(&self.0, view, "buffer view").map(Vec::as_slice)
    }
}

/// Any bytes make vertices, so a file of another kind would be copied into the world. glTF allows these endings.
fn names_a_buffer(uri: &str) -> bool {
    let ending = uri.rsplit('.').next().unwrap_or_default();
    uri.starts_with("data:")
        || ["bin", "glbin", "glbuf"].iter().any(|known| ending.eq_ignore_ascii_case(known))
}

/// Embedded data, or a file beside the model. Nothing is ever fetched.
pub fn read_uri(uri: &str, companions: &mut Companions) -> Result<Vec<u8>, Fault> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        let decoded = base64::prelude::BASE64_STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded
            .map_err(|error| broken(format!("its embedded data is not base64: {error}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    companions.read(&name).map_err(|fault| Fault::Companion(name.into_owned(), fault.into()))
}

impl Meshopt {
    fn unpack(&self, packed: &[u8]) -> Option<Vec<u8>> {
        let (count, stride) = (self.count, self.byte_stride);
        if count.checked_mul(stride)? / BEST_COMPRESSION > packed.len() {
            return None;
        }
        let mut bytes = match (self.mode.as_str(), stride) {
            ("ATTRIBUTES", _) => decode_vertices(packed, count, stride)?,
            ("TRIANGLES", 2) if count % 3 == 0 => {
                plain(meshopt::decode_index_buffer::<u16>(packed, count))?
            }
            ("TRIANGLES", 4) if count % 3 == 0 => {
                plain(meshopt::decode_index_buffer::<u32>(packed, count))?
            }
            ("INDICES", 2) => plain(meshopt::decode_index_sequence::<u16>(packed, count))?,
            ("INDICES", 4) => plain(meshopt::decode_index_sequence::<u32>(packed, count))?,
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

/// The decoder takes its stride from a type, so each stride that vertices have is spelt out.
fn decode_vertices(packed: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    macro_rules! in_words {
        ($($words:literal)*) => {
            match stride {
                $(_ if stride == 4 * $words => {
                    plain(meshopt::decode_vertex_buffer::<[u32; $words]>(packed, count))
                })*
                _ => None,
            }
        };
    }
    in_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24)
}

fn plain<T: Pod>(decoded: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
    decoded.ok().map(|items| cast_slice(&items).to_vec())
}

fn filter<T: Pod>(bytes: &mut Vec<u8>, undo: fn(&mut [T])) {
    let mut items: Vec<T> = pod_collect_to_vec(bytes);
    undo(&mut items);
    *bytes = cast_slice(&items).to_vec();
}
