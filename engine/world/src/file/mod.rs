//! The `.walk` file: a header, the chunks, then the index. `docs/format.md` has the layout.

mod codec;
mod read;
mod stored_geometry;
mod stored_light;
mod stored_sector;
mod validate;
mod write;

pub use read::{Stretch, WorldFile};
pub use write::write_world;

use crate::ChunkId;
use std::io;
use std::path::PathBuf;

pub const FORMAT_VERSION: u32 = 1;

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
    #[error("the file is cut short or has extra bytes; get a new copy, or bake the model again")]
    Length,
    #[error("the index is damaged; get a new copy, or bake the model again")]
    Index,
    #[error("chunk {0} is damaged; get a new copy, or bake the model again")]
    Chunk(ChunkId),
}
