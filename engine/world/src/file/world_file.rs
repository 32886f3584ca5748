//! Reads a world from a file on disk, blocking until each read is done.

use super::error::{Fault, FileError};
use super::header::MAGIC;
use super::{Decoder, Header};
use crate::{Chunk, ChunkId, ChunkKind, Index, NavMesh};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// An open `.walk` file, of this release or any earlier one.
///
/// Everything that it returns has passed its checksum, and every number in it that refers to a
/// material, object, door or vertex is in range.
pub struct WorldFile {
    file: File,
    decoder: Arc<Decoder>,
}

impl WorldFile {
    /// Opens a world, reading only its header and its index.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => Fault::Missing.at(path),
            _ => Fault::from(error).at(path),
        };
        let mut file = File::open(path).map_err(failed)?;
        let file_bytes = file.metadata().map_err(failed)?.len();
        let start = read_range(&mut file, 0..Header::BYTES.min(file_bytes)).map_err(failed)?;
        let header = Header::parse(path, &start, file_bytes)?;
        let stored_index = read_range(&mut file, header.index_range()).map_err(failed)?;
        Ok(Self { file, decoder: Arc::new(Decoder::new(path, header, &stored_index)?) })
    }

    /// Returns the index, which is the part of the world that always stays in memory.
    pub fn index(&self) -> &Arc<Index> {
        self.decoder.index()
    }

    /// Reads the names of the objects. [`Cluster::object`](crate::Cluster::object) indexes them.
    pub fn names(&mut self) -> Result<Arc<[String]>, FileError> {
        match self.read_only_chunk(ChunkKind::Names)? {
            Chunk::Names(names) => Ok(names),
            _ => unreachable!("a chunk decodes to the kind of its entry"),
        }
    }
}

#[doc(hidden)]
impl WorldFile {
    /// Returns whether a file starts with the signature of a world, whatever its name is.
    pub fn is_world(path: &Path) -> bool {
        let start = File::open(path).and_then(|mut file| read_range(&mut file, 0..8));
        start.is_ok_and(|start| start == MAGIC)
    }

    pub fn decoder(&self) -> &Arc<Decoder> {
        &self.decoder
    }

    /// Returns the number of bytes that the cells, portals and visible sets take in the file.
    #[cfg(not(target_family = "wasm"))]
    pub fn visibility_bytes(&self) -> u64 {
        use super::{frame, stored::Stored, v1::records::Tree, v2::sections::serialise};
        let index = self.index();
        let sectors = index.chunks.iter().filter(|entry| entry.kind == ChunkKind::Sector);
        let tree = frame::compress(&serialise(&Tree::store(&index.tree))).len() as u64;
        tree + sectors.map(|entry| u64::from(entry.stored_bytes)).sum::<u64>()
    }

    /// Reads the navigation mesh that routes are planned on.
    pub fn navmesh(&mut self) -> Result<Arc<NavMesh>, FileError> {
        match self.read_only_chunk(ChunkKind::NavMesh)? {
            Chunk::NavMesh(navmesh) => Ok(navmesh),
            _ => unreachable!("a chunk decodes to the kind of its entry"),
        }
    }

    /// Opens the same file again, so that another thread can read it independently.
    pub fn reopened(&self) -> Result<Self, FileError> {
        Self::open(self.decoder.path())
    }

    /// Reads and decodes one chunk.
    pub fn read(&mut self, id: ChunkId) -> Result<Chunk, FileError> {
        let range = self.index().chunks.get(id as usize).map(|entry| entry.range());
        let stored = self.read_range(range.unwrap_or_default());
        self.decoder.decode(id, &stored.map_err(|error| self.decoder.read_error(error))?)
    }

    /// Reads a range of the file's bytes as they are stored.
    pub fn read_range(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        read_range(&mut self.file, range)
    }

    /// Reads the world's only chunk of the given kind, such as its navigation mesh.
    fn read_only_chunk(&mut self, kind: ChunkKind) -> Result<Chunk, FileError> {
        let id = self.index().chunks_of_kind(kind).next();
        self.read(id.ok_or_else(|| Fault::Index.at(self.decoder.path()))?)
    }
}

fn read_range(file: &mut File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; range.end.saturating_sub(range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
