//! The files that a user names. Those that a model names are its `companions`.

use crate::fault::{Fault, MAX_FILE_BYTES, too_many_bytes};
use std::io;
use std::path::{Path, PathBuf};

/// A path that a user wrote in a file, so that nothing like it will do in its place.
pub fn beside(file: &Path, name: &str) -> Result<PathBuf, Fault> {
    match name.replace('\\', "/") {
        // Opening it would contact the network.
        name if name.starts_with("//") => {
            Err(Fault::Settings(format!("`{name}` is on another computer; copy it here")))
        }
        name => Ok(file.with_file_name("").join(name)),
    }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, Fault> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Fault::Missing,
        _ => Fault::Unreadable(error),
    };
    let metadata = path.metadata().map_err(explain)?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err(Fault::NotAFile);
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(too_many_bytes());
    }
    std::fs::read(path).map_err(explain)
}
