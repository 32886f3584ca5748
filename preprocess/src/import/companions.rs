//! The files that a model names: buffers, material libraries and textures.

use super::Fault;
use crate::Report;
use std::path::{Path, PathBuf};

pub struct Companions<'a> {
    folder: PathBuf,
    report: &'a mut Report,
}

impl<'a> Companions<'a> {
    pub fn beside(model: &Path, report: &'a mut Report) -> Self {
        Self { folder: Path::new(".").join(model.parent().unwrap_or(Path::new(""))), report }
    }

    /// Exporters write Windows paths, their own machine's absolute paths and the wrong case.
    /// So a name that leads nowhere is looked for beside the model too.
    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, Fault> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let file_name = name.rsplit('/').next().unwrap_or_default();
        // An absolute path could name a network share, which opening it would contact.
        let is_relative = !name.starts_with('/') && !name.contains(':');
        for place in [if is_relative { &name } else { file_name }, file_name] {
            let path =
                place.split('/').fold(self.folder.clone(), |path, step| in_any_case(&path, step));
            // Putting a missing file in either place changes the bake.
            self.report.sources.push(path.clone());
            if path.exists() {
                return super::read_file(&path);
            }
        }
        Err(Fault::MissingCompanion)
    }

    pub fn warn(&mut self, warning: String) {
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
    }
}

/// The entry of a folder that has this name, or else one that differs from it only in case.
fn in_any_case(folder: &Path, name: &str) -> PathBuf {
    let as_written = folder.join(name);
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
    let found = if as_written.exists() { None } else { alike.map(|entry| entry.path()).min() };
    found.unwrap_or(as_written)
}
