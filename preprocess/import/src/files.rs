//! Locates and reads the files that the user names. Files that a model names are restricted
//! further, and are read by `external_files`.

use crate::error::{MAX_FILE_BYTES, ReadError, too_many_bytes};
use std::io;
use std::path::{Path, PathBuf};

/// Resolves `name` relative to the folder that contains `file`. Backslashes are accepted as
/// separators, and network paths are refused.
pub fn resolve_relative(file: &Path, name: &str) -> Result<PathBuf, ReadError> {
    match name.replace('\\', "/") {
        // Opening a UNC path would contact the network.
        name if name.starts_with("//") => Err(ReadError::Settings(format!(
            "`{name}` is on another computer; copy it to this one"
        ))),
        name => Ok(file.with_file_name("").join(name)),
    }
}

/// Reads the whole of a regular file, and fails if the file is over the size limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let convert_error = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => ReadError::Missing,
        _ => ReadError::Unreadable(error),
    };
    let metadata = path.metadata().map_err(convert_error)?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(too_many_bytes());
    }
    std::fs::read(path).map_err(convert_error)
}
