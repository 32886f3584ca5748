//! The errors of reading and writing a world.

use super::FORMAT_VERSION;
use crate::ChunkId;
use std::io;
use std::path::{Path, PathBuf};

/// The reason why a world could not be read or written. Its message names the file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct FileError {
    path: PathBuf,
    fault: Fault,
}

#[doc(hidden)]
impl FileError {
    /// Wraps an error that occurred while a world was being written to `path`.
    pub fn writing(path: &Path, error: io::Error) -> Self {
        Fault::Write(error).at(path)
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("cannot be read: {0}")]
    Read(io::Error),
    #[error(
        "the file has been cut short since it was opened; was it overwritten? Restore it, or start again"
    )]
    Truncated,
    #[error("cannot be written: {0}")]
    Write(io::Error),
    #[error("this is not a baked world; make one with `promenade bake MODEL -o WORLD`")]
    NotAWorld,
    #[error(
        "the world has format version {0}, and this program reads versions 1 to {FORMAT_VERSION}; \
         update Promenade, or bake the model again"
    )]
    Version(u32),
    #[error(
        "the world needs a feature that this program lacks ({0:.40}); update Promenade, or bake \
         the model again"
    )]
    UnknownSection(String),
    #[error("the file is cut short or has extra bytes; get a new copy, or bake the model again")]
    Length,
    #[error("the index is damaged; get a new copy, or bake the model again")]
    Index,
    #[error("chunk {0} is damaged; get a new copy, or bake the model again")]
    Chunk(ChunkId),
}

impl Fault {
    pub fn at(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), fault: self }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            // The length was checked when the file was opened, so it must have shrunk.
            io::ErrorKind::UnexpectedEof => Self::Truncated,
            _ => Self::Read(error),
        }
    }
}

/// The reason why the index or a chunk could not be decoded.
#[derive(Debug, PartialEq)]
pub(super) enum Undecodable {
    Damaged,
    /// The data is in a named section of the file that is marked as required, but that this program
    /// does not know. The value is the section's name.
    UnknownSection(String),
}

impl Undecodable {
    /// Converts this decoding failure to the error that the user sees. If the data is corrupt, the
    /// result is `damaged`, in which the caller says what part of the file it was decoding.
    pub fn into_fault(self, damaged: Fault) -> Fault {
        match self {
            Self::Damaged => damaged,
            Self::UnknownSection(name) => Fault::UnknownSection(crate::printable(&name)),
        }
    }
}

impl From<postcard::Error> for Undecodable {
    fn from(_: postcard::Error) -> Self {
        Self::Damaged
    }
}
