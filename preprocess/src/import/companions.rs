//! The files that a model names: buffers, material libraries and textures.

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
    pub fn read(&mut self, name: &str) -> Option<Vec<u8>> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let file_name = name.rsplit('/').next()?;
        // An absolute path could name a network share, which opening it would contact.
        let is_relative = !name.starts_with('/') && !name.contains(':');
        let as_written = self.folder.join(if is_relative { &name } else { file_name });
        let path = self.find(&as_written).or_else(|| self.find(&self.folder.join(file_name)));
        self.report.sources.push(path.clone().unwrap_or(as_written));
        super::read_file(&path?).ok()
    }

    fn find(&self, path: &Path) -> Option<PathBuf> {
        if path.exists() {
            return Some(path.to_owned());
        }
        let wanted = path.file_name()?;
        let neighbours = path.parent()?.read_dir().ok()?.flatten();
        let alike = neighbours.filter(|entry| entry.file_name().eq_ignore_ascii_case(wanted));
        alike.map(|entry| entry.path()).min()
    }

    pub fn warn(&mut self, warning: String) {
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
    }
}
