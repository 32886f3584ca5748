use super::codec::{self, HEADER_BYTES, Header, MAGIC};
use super::{
    FORMAT_VERSION, Fault, FileError, stored_geometry, stored_light, stored_sector, validate,
};
use crate::{CELLS_PER_SECTOR, Chunk, ChunkId, ChunkKind, Index, Walkways};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An open world.
///
/// Whatever it returns has passed its checksum, and every number in it that refers to a cell,
/// cluster, chunk, material, object, door or vertex is in range. A cluster's run of indices lies in
/// another chunk, so its users check that.
pub struct WorldFile {
    path: PathBuf,
    file: File,
    bytes: u64,
    index: Arc<Index>,
}

/// Some of a file, as it is stored.
#[derive(Default)]
pub struct Stretch {
    start: u64,
    bytes: Vec<u8>,
}

impl Stretch {
    pub fn bytes(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn part(&self, span: Range<u64>) -> Option<&[u8]> {
        self.bytes
            .get(span.start.checked_sub(self.start)? as usize..(span.end - self.start) as usize)
    }
}

impl WorldFile {
    /// Reads the header and the index.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::try_open(path).map_err(|fault| FileError { path: path.to_owned(), fault })
    }

    /// What stays in memory.
    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    /// The objects' names, which [`Cluster::object`](crate::Cluster::object) numbers.
    pub fn names(&mut self) -> Result<Arc<[String]>, FileError> {
        let id = self.index.names_chunk();
        match self.read(id)? {
            Chunk::Names(names) => Ok(names),
            _ => Err(self.error(Fault::Chunk(id))),
        }
    }
}

#[doc(hidden)]
impl WorldFile {
    /// Whether a file starts as a world does, whatever its name.
    pub fn is_world(path: &Path) -> bool {
        File::open(path).and_then(|mut file| read_at(&mut file, 0, 8)).is_ok_and(|b| b == MAGIC)
    }

    fn try_open(path: &Path) -> Result<Self, Fault> {
        let mut file = File::open(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Fault::Missing,
            _ => Fault::Read(error),
        })?;
        let bytes = file.metadata()?.len();
        let start = read_at(&mut file, 0, HEADER_BYTES.min(bytes))?;
        if !start.starts_with(&MAGIC) {
            return Err(Fault::NotAWorld);
        }
        let header: &Header = bytemuck::try_from_bytes(&start).map_err(|_| Fault::Length)?;
        let version = u32::from_le_bytes(header.version);
        if version != FORMAT_VERSION {
            return Err(Fault::Version(version));
        }
        if u64::from_le_bytes(header.file_bytes) != bytes {
            return Err(Fault::Length);
        }

        let offset = u64::from_le_bytes(header.index_offset);
        let stored = read_at(&mut file, offset.min(bytes), bytes.saturating_sub(offset))?;
        let index = codec::decode(&stored, u32::from_le_bytes(header.index_checksum))
            .filter(|index| validate::index(index, offset))
            .ok_or(Fault::Index)?;
        Ok(Self { path: path.to_owned(), file, bytes, index: Arc::new(index) })
    }

    /// The size of the file.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// What the cells, portals and visible sets take in the file.
    pub fn visibility_bytes(&self) -> u64 {
        let sectors = self.index.chunks.iter().filter(|entry| entry.kind == ChunkKind::Sector);
        let tree = codec::encode(&self.index.tree).len() as u64;
        tree + sectors.map(|entry| u64::from(entry.stored_bytes)).sum::<u64>()
    }

    /// What opening it read: the header and the index.
    pub fn index_bytes(&self) -> u64 {
        self.bytes
            - self.index.chunks.iter().map(|entry| u64::from(entry.stored_bytes)).sum::<u64>()
    }

    pub fn walkways(&mut self) -> Result<Arc<Walkways>, FileError> {
        let id = self.index.walkways_chunk();
        match self.read(id)? {
            Chunk::Walkways(ways) => Ok(ways),
            _ => Err(self.error(Fault::Chunk(id))),
        }
    }

    /// The same file again, for another thread to read.
    pub fn reopened(&self) -> Result<Self, FileError> {
        Self::open(&self.path)
    }

    pub fn read(&mut self, id: ChunkId) -> Result<Chunk, FileError> {
        let span = self.span(&[id]);
        let stored = read_at(&mut self.file, span.start, span.end - span.start);
        self.decode(id, &stored.map_err(|error| self.error(error.into()))?)
    }

    /// The part of the file that has all these chunks.
    pub fn span(&self, ids: &[ChunkId]) -> Range<u64> {
        let entries = ids.iter().filter_map(|&id| self.index.chunks.get(id as usize));
        let each = entries.map(|entry| entry.offset..entry.end());
        each.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
    }

    pub fn read_stretch(&mut self, span: Range<u64>) -> io::Result<Stretch> {
        let bytes = read_at(&mut self.file, span.start, span.end.saturating_sub(span.start))?;
        Ok(Stretch { start: span.start, bytes })
    }

    /// As [`Self::read`], but with no reading if the chunk is in this stretch.
    pub fn read_from(&mut self, stretch: &Stretch, id: ChunkId) -> Result<Chunk, FileError> {
        match stretch.part(self.span(&[id])) {
            Some(stored) => self.decode(id, stored),
            None => self.read(id),
        }
    }

    /// Adds up to `most_bytes` more of a chunk to `stored`, and gives the chunk once that is whole.
    pub fn read_slice(
        &mut self,
        id: ChunkId,
        most_bytes: u64,
        stored: &mut Vec<u8>,
    ) -> Result<Option<Chunk>, FileError> {
        let span = self.span(&[id]);
        let start = span.start + stored.len() as u64;
        let left = span.end.saturating_sub(start);
        stored.reserve_exact(left as usize);
        let slice = read_at(&mut self.file, start, left.min(most_bytes));
        stored.extend(slice.map_err(|error| self.error(error.into()))?);
        (left <= most_bytes).then(|| self.decode(id, stored)).transpose()
    }

    fn decode(&self, id: ChunkId, stored: &[u8]) -> Result<Chunk, FileError> {
        let chunk = self.index.chunks.get(id as usize).and_then(|entry| {
            let sum = entry.checksum;
            Some(match entry.kind {
                ChunkKind::Sector => {
                    let first = id.checked_mul(CELLS_PER_SECTOR)?;
                    Chunk::Sector(
                        stored_sector::restore(&codec::decode::<Vec<_>>(stored, sum)?, first)
                            .into(),
                    )
                }
                ChunkKind::Geometry => {
                    Chunk::Geometry(stored_geometry::restore(&codec::decode(stored, sum)?).into())
                }
                ChunkKind::ClusterTable => {
                    Chunk::ClusterTable(codec::decode::<Vec<_>>(stored, sum)?.into())
                }
                ChunkKind::Texture => Chunk::Texture(Arc::new(codec::decode(stored, sum)?)),
                ChunkKind::Light => {
                    Chunk::Light(stored_light::restore(&codec::decode(stored, sum)?).into())
                }
                ChunkKind::Walkways => Chunk::Walkways(Arc::new(codec::decode(stored, sum)?)),
                ChunkKind::Names => Chunk::Names(codec::decode::<Vec<_>>(stored, sum)?.into()),
            })
        });
        let chunk = chunk.filter(|chunk| validate::chunk(&self.index, id, chunk));
        chunk.ok_or_else(|| self.error(Fault::Chunk(id)))
    }

    fn error(&self, fault: Fault) -> FileError {
        FileError { path: self.path.clone(), fault }
    }
}

fn read_at(file: &mut File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
