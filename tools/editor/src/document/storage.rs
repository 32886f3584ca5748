//! Reads and writes a project's file, and the recovery file beside it that keeps unsaved work
//! through a crash.

use anyhow::{Context, ensure};
use promenade_import::decode_text;
use promenade_preprocess::Project;
use promenade_staged_file::StagedFile;
use std::path::{Path, PathBuf};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The path of a project's file, and what is known about its contents.
pub struct Storage {
    pub path: PathBuf,
    /// The file's bytes when it was opened, or the initial text of a new project.
    original: Vec<u8>,
    /// The file's bytes when it was last read or written, or `None` if it does not exist yet.
    on_disk: Option<Vec<u8>>,
}

impl Storage {
    pub fn open(files: &[PathBuf]) -> anyhow::Result<Self> {
        let first = files.first().context("no project was given")?;
        if let Some(bytes) = Project::read_if_project(first)? {
            ensure!(
                files.len() == 1,
                "{}: a project lists its own models, so give it alone",
                first.display()
            );
            return Ok(Self { path: first.clone(), original: bytes.clone(), on_disk: Some(bytes) });
        }
        if let Some(missing) = files.iter().find(|file| !file.exists()) {
            anyhow::bail!("{}: there is no such file; check the path", missing.display());
        }
        let path = first.with_extension("project.toml");
        if path.exists() {
            return Self::open(&[path]);
        }
        let mut names = Vec::from_iter(
            files.iter().map(|file| toml_edit::Value::from(project_relative_path(file, &path))),
        );
        let model = if names.len() == 1 { names.remove(0) } else { names.into_iter().collect() };
        let original = format!("version = {}\nmodel = {model}\n", Project::VERSION).into_bytes();
        Ok(Self { path, original, on_disk: None })
    }

    /// Returns the text that was last read or saved, or the initial text of a new project.
    pub fn saved_text(&self) -> String {
        decode_text(self.on_disk.as_ref().unwrap_or(&self.original))
    }

    /// Returns the file's bytes if another program has changed them since the last read or write.
    pub fn external_change(&self) -> Option<Vec<u8>> {
        Project::read_if_project(&self.path)
            .ok()
            .flatten()
            .filter(|bytes| self.on_disk.as_ref() != Some(bytes))
    }

    /// Records that the editor has loaded `bytes`, which another program wrote to the project's
    /// file, so that [`Self::external_change`] stops reporting them.
    pub fn acknowledge(&mut self, bytes: Vec<u8>) {
        self.on_disk = Some(bytes);
    }

    pub fn save(&mut self, text: &str) -> anyhow::Result<()> {
        let bytes = self.encode(text);
        StagedFile::save(&self.path, &bytes)
            .with_context(|| format!("{}: cannot be written", self.path.display()))?;
        self.on_disk = Some(bytes);
        Ok(())
    }

    /// Encodes `text` as UTF-8 with the original file's line endings and byte order mark. Text that
    /// equals the original gets exactly the original bytes, whatever their encoding.
    fn encode(&self, text: &str) -> Vec<u8> {
        if text == decode_text(&self.original) {
            return self.original.clone();
        }
        let mark = if self.original.starts_with(BYTE_ORDER_MARK.as_bytes()) {
            BYTE_ORDER_MARK
        } else {
            ""
        };
        let line_end = if self.original.contains(&b'\r') { "\r\n" } else { "\n" };
        format!("{mark}{}", text.replace('\n', line_end)).into_bytes()
    }

    pub fn recovery_path(&self) -> PathBuf {
        self.path.with_file_name(format!(
            ".{}.recovery",
            self.path.file_name().unwrap_or_default().display()
        ))
    }

    pub fn read_recovery(&self) -> Option<String> {
        let path = Some(self.recovery_path()).filter(|path| path.is_file())?;
        std::fs::read(path).ok().map(|bytes| decode_text(&bytes))
    }

    /// Writes `text` to the file that keeps unsaved work through a crash, or deletes that file if
    /// `text` is `None`.
    pub fn write_recovery(&self, text: Option<&str>) -> anyhow::Result<()> {
        let path = self.recovery_path();
        let kept = match text {
            Some(text) => StagedFile::save(&path, text.as_bytes()),
            None if path.exists() => std::fs::remove_file(&path),
            None => Ok(()),
        };
        kept.with_context(|| {
            format!("{}: cannot be written, so a crash would lose unsaved work", path.display())
        })
    }
}

/// Returns a file's path as a project stores it: relative to the project's folder where possible,
/// with `/` as the separator.
pub fn project_relative_path(file: &Path, project: &Path) -> String {
    let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
    let [folder, base] = [file, project].map(|path| real(&path.with_file_name("")));
    let between =
        folder.as_ref().zip(base).and_then(|(folder, base)| pathdiff::diff_paths(folder, base));
    let path = between
        .or(folder)
        .zip(file.file_name())
        .map_or(file.into(), |(folder, name)| folder.join(name));
    path.to_string_lossy().replace('\\', "/")
}
