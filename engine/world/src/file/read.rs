use super::codec::{self, HEADER_BYTES, Header, MAGIC};
use super::{Chunk, FORMAT_VERSION, Fault, FileError, stored_sector, validate};
use crate::{CELLS_PER_SECTOR, ChunkId, ChunkKind, Index};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An open world. Opening reads only the header and the index.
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

impl WorldFile {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::try_open(path).map_err(|fault| FileError { path: path.to_owned(), fault })
    }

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

    pub fn index(&self) -> &Arc<Index> {
        &self.index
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

    pub fn read(&mut self, id: ChunkId) -> Result<Chunk, FileError> {
        self.try_read(id).map_err(|fault| FileError { path: self.path.clone(), fault })
    }

    fn try_read(&mut self, id: ChunkId) -> Result<Chunk, Fault> {
        let entry = self.index.chunks.get(id as usize).ok_or(Fault::Chunk(id))?;
        let stored = read_at(&mut self.file, entry.offset, entry.stored_bytes.into())?;
        let sum = entry.checksum;
        let chunk = match entry.kind {
            ChunkKind::Sector => codec::decode(&stored, sum)
                .filter(|_| id < self.index.sector_count())
                .map(|cells| {
                    Chunk::Sector(stored_sector::restore(cells, id * CELLS_PER_SECTOR).into())
                }),
            ChunkKind::Roster => codec::decode(&stored, sum).map(Vec::into).map(Chunk::Roster),
            ChunkKind::Geometry => codec::decode(&stored, sum).map(Arc::new).map(Chunk::Geometry),
            ChunkKind::Texture => codec::decode(&stored, sum).map(Arc::new).map(Chunk::Texture),
        };
        chunk.filter(|chunk| validate::chunk(&self.index, id, chunk)).ok_or(Fault::Chunk(id))
    }
}

fn read_at(file: &mut File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
