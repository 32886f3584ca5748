//! The `.walk` file: a header, the chunks, then the index. `docs/format.md` has the layout.

mod codec;
mod read;
mod stored_sector;
mod validate;
mod write;

pub use read::WorldFile;
pub use write::write_world;

use crate::{ChunkId, ChunkKind, Cluster, Geometry, Sector, Texture};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

pub const FORMAT_VERSION: u32 = 1;

/// The streamed parts of a world. Cloning one is cheap, so threads can share it.
#[derive(Clone, Debug, PartialEq)]
pub enum Chunk {
    Sector(Arc<Sector>),
    Roster(Arc<[Cluster]>),
    Geometry(Arc<Geometry>),
    Texture(Arc<Texture>),
}

impl Chunk {
    fn kind(&self) -> ChunkKind {
        match self {
            Self::Sector(_) => ChunkKind::Sector,
            Self::Roster(_) => ChunkKind::Roster,
            Self::Geometry(_) => ChunkKind::Geometry,
            Self::Texture(_) => ChunkKind::Texture,
        }
    }

    fn bytes_in_memory(&self) -> usize {
        match self {
            Self::Sector(sector) => sector.heap_bytes(),
            Self::Roster(clusters) => size_of_val(&**clusters),
            Self::Geometry(mesh) => size_of_val(&*mesh.vertices) + size_of_val(&*mesh.indices),
            Self::Texture(texture) => texture.pixels.len(),
        }
    }
}

/// Why a world could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct FileError {
    path: PathBuf,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("cannot be read: {0}")]
    Read(#[from] io::Error),
    #[error("cannot be written: {0}")]
    Write(io::Error),
    #[error("this is not a baked world; make one with `promenade bake MODEL -o WORLD`")]
    NotAWorld,
    #[error(
        "the world has format version {0}, and this program reads version {FORMAT_VERSION}; \
         update Promenade, or bake the model again"
    )]
    Version(u32),
    #[error("the file is cut short or has extra bytes; copy it or bake the model again")]
    Length,
    #[error("the index is damaged; copy the file or bake the model again")]
    Index,
    #[error("chunk {0} is damaged; copy the file or bake the model again")]
    Chunk(ChunkId),
}
