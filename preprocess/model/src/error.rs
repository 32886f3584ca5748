//! The errors that every stage of a bake returns.

use promenade_world::FileError;
use std::path::{Path, PathBuf};

/// Why there is no result. Its text is for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("the door pattern `{0}` is not a regular expression: {1}")]
    DoorPattern(String, String),
    #[error("bake.scale: {0:?} is not from 1e-9 to 1e9")]
    Scale(f64),
    #[error("bake.lighting.{0}: {1}")]
    Lighting(&'static str, String),
    #[error(transparent)]
    Write(#[from] FileError),
    #[error("no model was given")]
    NoModel,
    #[error("the model is over the 4 GB that a GLB file can hold")]
    TooLargeForGlb,
    #[error("{}: it has {triangles} triangles, and the limit is {limit}; export a part of it", path.display())]
    OverLimit { path: PathBuf, triangles: u64, limit: u64 },
    #[error("stopped; nothing was written")]
    Cancelled,
}

/// A file that could not be read, and why.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct ImportError {
    path: PathBuf,
    cause: String,
}

/// Returns the error for a file that could not be read. `cause` is shown after the file's name.
pub fn import_error(path: &Path, cause: String) -> BakeError {
    ImportError { path: path.to_owned(), cause }.into()
}
