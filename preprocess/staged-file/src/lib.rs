//! Atomic file writing. The data goes to a temporary file, which is then renamed over the
//! destination, so a failed or interrupted write never leaves a partial file under that name.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A file that is written under a temporary name until [`Self::commit`] is called. Dropping it
/// uncommitted deletes the temporary file and leaves the destination unchanged.
pub struct StagedFile {
    file: BufWriter<File>,
    temporary: TempPath,
    destination: PathBuf,
}

impl StagedFile {
    /// Creates a temporary file in the same folder as `destination`. If the destination is a
    /// symbolic link to a file, the commit replaces that file and keeps the link.
    ///
    /// # Errors
    ///
    /// Fails if the destination exists and is not a regular file, or if the temporary file cannot
    /// be created.
    pub fn create(destination: &Path) -> io::Result<Self> {
        if destination.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        // The rename would replace a device or a socket with a regular file.
        if destination.exists() && !destination.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let destination = destination.canonicalize().unwrap_or_else(|_| destination.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Opening the file ourselves gives it the default permissions, and keeps the temporary name
        // out of error messages.
        let open = |path: &Path| File::create_new(path);
        let (file, temporary) = tempfile::Builder::new()
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), open)?
            .into_parts();
        Ok(Self { file: BufWriter::new(file), temporary, destination })
    }

    /// Atomically creates or replaces `destination` with a file that holds `bytes`.
    pub fn save(destination: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = Self::create(destination)?;
        file.write_all(bytes)?;
        file.commit()
    }

    /// Flushes the data to disk, and renames the temporary file to the destination.
    pub fn commit(self) -> io::Result<()> {
        let file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.sync_all()?;
        drop(file);
        self.temporary.persist(&self.destination)?;
        Ok(())
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for StagedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_write_keeps_the_old_file_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        StagedFile::save(&path, b"old").unwrap();
        StagedFile::create(&path).unwrap().write_all(b"new").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    #[cfg(unix)]
    fn a_link_is_written_through_and_a_socket_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let [target, link, socket] =
            ["target", "link", "socket"].map(|name| folder.path().join(name));
        std::fs::write(&target, b"old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        StagedFile::save(&link, b"new").unwrap();
        assert_eq!(std::fs::read(&target).unwrap(), b"new");
        let _listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
        assert!(StagedFile::save(&socket, b"new").is_err());
    }
}
