use super::codec::{self, HEADER_BYTES, Header, MAGIC};
use super::{Chunk, FORMAT_VERSION, Fault, FileError, stored_sector};
use crate::{Bounds, CELLS_PER_SECTOR, ChunkEntry, Index, StagedFile};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Writes a world, filling in the index's table of chunks. Each chunk comes with the bounds of what
/// uses it. On an error, any file already at `path` is left as it was.
pub fn write_world(path: &Path, index: Index, chunks: &[(Chunk, Bounds)]) -> Result<(), FileError> {
    write(path, index, chunks)
        .map_err(|error| FileError { path: path.to_owned(), fault: Fault::Write(error) })
}

fn write(path: &Path, mut index: Index, chunks: &[(Chunk, Bounds)]) -> io::Result<()> {
    let mut file = StagedFile::create(path)?;
    let mut offset = file.seek(SeekFrom::Start(HEADER_BYTES))?;
    index.chunks.clear();
    for ((chunk, bounds), id) in chunks.iter().zip(0..) {
        let stored = match chunk {
            Chunk::Sector(sector) => {
                codec::encode(&stored_sector::store(sector, id * CELLS_PER_SECTOR))
            }
            Chunk::Roster(clusters) => codec::encode(&&**clusters),
            Chunk::Geometry(geometry) => codec::encode(&**geometry),
            Chunk::Texture(texture) => codec::encode(&**texture),
        };
        index.chunks.push(ChunkEntry {
            kind: chunk.kind(),
            bounds: *bounds,
            offset,
            stored_bytes: stored.len().try_into().map_err(|_| io::ErrorKind::FileTooLarge)?,
            checksum: crc32fast::hash(&stored),
            unpacked_bytes: chunk.bytes_in_memory() as u64,
        });
        file.write_all(&stored)?;
        offset += stored.len() as u64;
    }

    let stored = codec::encode(&index);
    file.write_all(&stored)?;
    file.rewind()?;
    file.write_all(bytemuck::bytes_of(&Header {
        magic: MAGIC,
        version: FORMAT_VERSION.to_le_bytes(),
        index_checksum: crc32fast::hash(&stored).to_le_bytes(),
        index_offset: offset.to_le_bytes(),
        file_bytes: (offset + stored.len() as u64).to_le_bytes(),
    }))?;
    file.commit()
}
