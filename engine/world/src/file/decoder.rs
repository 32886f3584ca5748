//! Decodes a world from bytes that the caller has read, whether from a disk or over a network.

use super::error::{Fault, FileError, Undecodable};
use super::{Header, frame, v1, v2, validate};
use crate::{Chunk, ChunkId, Index};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Decodes the chunks of one world file, of any format version. It does no I/O.
///
/// Everything that it returns has passed its checksum, and every number in it that refers to a
/// cell, cluster, chunk, material, object, door or vertex is in range. The exception is a cluster's
/// range of vertex indices. The index buffer is in another chunk, so that range is checked where it
/// is used.
pub struct Decoder {
    path: PathBuf,
    header: Header,
    index: Arc<Index>,
    version: Version,
}

enum Version {
    One,
    Two(v2::ChunkTable),
}

impl Decoder {
    /// Creates a decoder from the world file's index (its table of contents), given the bytes at
    /// [`Header::index_range`]. `path` is used only in error messages.
    pub fn new(path: &Path, header: Header, stored_index: &[u8]) -> Result<Self, FileError> {
        let (index, version) = decode_index(header, stored_index)
            .map_err(|reason| reason.into_fault(Fault::Index).at(path))?;
        Ok(Self { path: path.to_owned(), header, index: Arc::new(index), version })
    }

    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    pub fn format_version(&self) -> u32 {
        self.header.version
    }

    /// Returns the length of the whole file, in bytes.
    pub fn file_bytes(&self) -> u64 {
        self.header.file_bytes
    }

    /// Returns the number of bytes that are read to open the world: the header and the index.
    pub fn index_bytes(&self) -> u64 {
        Header::BYTES + self.header.file_bytes - self.header.index_offset
    }

    /// Decodes a chunk, given the bytes at its [range](crate::ChunkEntry::range) in the file.
    pub fn decode(&self, id: ChunkId, stored: &[u8]) -> Result<Chunk, FileError> {
        let checksum = self.index.chunks.get(id as usize).map_or(0, |entry| entry.checksum);
        let content = frame::decompress(stored, checksum);
        self.decode_content(id, &content.map_err(|reason| self.chunk_error(id, reason))?)
    }

    /// Decodes a chunk from its decompressed bytes, without verifying a checksum. Fuzzers call
    /// this, because the checksum would reject nearly all their inputs.
    pub fn decode_content(&self, id: ChunkId, content: &[u8]) -> Result<Chunk, FileError> {
        self.decode_chunk(id, content).map_err(|reason| self.chunk_error(id, reason))
    }

    /// Wraps an error that occurred while this world was being read, so that it names the file.
    pub fn read_error(&self, error: io::Error) -> FileError {
        Fault::from(error).at(&self.path)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    fn chunk_error(&self, id: ChunkId, reason: Undecodable) -> FileError {
        reason.into_fault(Fault::Chunk(id)).at(&self.path)
    }

    fn decode_chunk(&self, id: ChunkId, content: &[u8]) -> Result<Chunk, Undecodable> {
        let entry = self.index.chunks.get(id as usize).ok_or(Undecodable::Damaged)?;
        let chunk = match &self.version {
            Version::One => v1::decode_chunk(id, entry.kind, content)?,
            Version::Two(table) => v2::decode_chunk(table, id, entry.kind, content)?,
        };
        validate::chunk(&self.index, id, &chunk).then_some(chunk).ok_or(Undecodable::Damaged)
    }
}

fn decode_index(header: Header, stored: &[u8]) -> Result<(Index, Version), Undecodable> {
    let content = frame::decompress(stored, header.index_checksum)?;
    let (index, version) = match header.version {
        1 => (v1::decode_index(&content)?, Version::One),
        _ => v2::decode_index(&content).map(|(index, table)| (index, Version::Two(table)))?,
    };
    let skipped = match &version {
        Version::One => &[][..],
        Version::Two(table) => &table.skipped,
    };
    let is_valid =
        validate::chunks_fill(&index, skipped, header.index_offset) && validate::index(&index);
    is_valid.then_some((index, version)).ok_or(Undecodable::Damaged)
}
