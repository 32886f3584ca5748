use super::codec::{self, HEADER_BYTES, Header, MAGIC};
use super::{FORMAT_VERSION, Fault, FileError, stored_geometry, stored_light, stored_sector};
use crate::{Bounds, CELLS_PER_SECTOR, Chunk, ChunkEntry, ChunkId, Index, StagedFile};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Writes a world, filling in the index's table of chunks. Each chunk comes with the bounds of what
/// uses it. On an error, any file already at `path` is left as it was.
pub fn write_world(path: &Path, index: Index, chunks: &[(Chunk, Bounds)]) -> Result<(), FileError> {
    write(path, index, chunks)
        .map_err(|error| FileError { path: path.to_owned(), fault: Fault::Write(error) })
}

fn encode(id: ChunkId, chunk: &Chunk) -> Vec<u8> {
    match chunk {
        Chunk::Sector(sector) => {
            codec::encode(&stored_sector::store(sector, id * CELLS_PER_SECTOR))
        }
        Chunk::ClusterTable(clusters) => codec::encode(&&**clusters),
        Chunk::Geometry(geometry) => codec::encode(&stored_geometry::store(geometry)),
        Chunk::Texture(texture) => codec::encode(&**texture),
        Chunk::Light(words) => codec::encode(&stored_light::store(words)),
        Chunk::Walkways(ways) => codec::encode(&**ways),
        Chunk::Names(names) => codec::encode(&&**names),
    }
}

fn write(path: &Path, mut index: Index, chunks: &[(Chunk, Bounds)]) -> io::Result<()> {
    let mut file = StagedFile::create(path)?;
    let mut offset = file.seek(SeekFrom::Start(HEADER_BYTES))?;
    index.chunks.clear();
    for ((chunk, bounds), id) in chunks.iter().zip(0..) {
        let stored = encode(id, chunk);
        let entry = ChunkEntry {
            kind: chunk.kind(),
            bounds: *bounds,
            offset,
            stored_bytes: stored.len().try_into().map_err(|_| io::ErrorKind::FileTooLarge)?,
            checksum: crc32fast::hash(&stored),
            unpacked_bytes: chunk.bytes_in_memory() as u64,
        };
        file.write_all(&stored)?;
        index.chunks.push(entry);
        offset = entry.end();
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
