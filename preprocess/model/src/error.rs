//! The errors that every stage of a bake returns.

use promenade_world::FileError;
use std::path::{Path, PathBuf};

/// The reason that a bake failed. Its `Display` text is written for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// A source file could not be read.
    #[error(transparent)]
    Import(#[from] ImportError),
    /// The `door_pattern` setting, which recognises doors by name, is not a valid regular
    /// expression. The fields are the pattern and the cause.
    #[error("the door pattern `{0}` is not a valid regular expression: {1}")]
    DoorPattern(String, String),
    /// The `scale` setting, the length of one model unit in metres, is outside its allowed range.
    #[error("bake.scale: {0:?} is not from 1e-9 to 1e9")]
    Scale(f64),
    /// A `[bake.lighting]` setting is invalid. The fields are its key and the cause.
    #[error("bake.lighting.{0}: {1}")]
    Lighting(&'static str, String),
    /// The output file could not be written.
    #[error(transparent)]
    Write(#[from] FileError),
    /// The list of source files is empty.
    #[error("no model was given")]
    NoModel,
    /// The converted model exceeds the GLB format's limit of 4 GB.
    #[error("the model is over the 4 GB that a GLB file can hold")]
    TooLargeForGlb,
    /// The model has more triangles than a bake accepts.
    #[error(
        "{}: the model has {triangles} triangles, and the limit is {limit}; export a part of it",
        path.display()
    )]
    OverLimit { path: PathBuf, triangles: u64, limit: u64 },
    /// The caller cancelled the bake, through
    /// [`Progress::is_cancelled`](crate::Progress::is_cancelled).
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
