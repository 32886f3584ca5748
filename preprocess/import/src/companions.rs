//! The files that a model names: buffers, material libraries and textures.
//!
//! A model may come from a stranger, and its world may go back to them. So it can name only what
//! was likely sent with it, and never any other file of the user's.

use crate::Fault;
use promenade_model::Report;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// Beside the model's own folder, only folders with these names are searched.
const TEXTURE_FOLDERS: [&str; 6] = ["textures", "texture", "tex", "maps", "images", "materials"];
/// They may be beside the model's folder, or beside the one that has it.
const HIGHEST_TEXTURES: usize = 2;
/// A model may lie in a home folder, and the search must still be quick.
const DEEPEST_SEARCH: usize = 2;
const MAX_FOLDERS: usize = 200;

pub struct Companions<'a> {
    folder: PathBuf,
    /// By their names in lower case, once any has been needed.
    near: Option<FxHashMap<String, PathBuf>>,
    report: &'a mut Report,
}

impl<'a> Companions<'a> {
    pub fn beside(model: &Path, report: &'a mut Report) -> Self {
        Self {
            folder: Path::new(".").join(model.parent().unwrap_or(Path::new(""))),
            near: None,
            report,
        }
    }

    /// Exporters write Windows paths, their own machine's absolute paths and the wrong case.
    /// So a name that leads nowhere is looked for by its last part, near the model.
    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, Fault> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let file_name = name.rsplit('/').next().unwrap_or_default();
        // An absolute path could name a network share, which opening it would contact.
        let is_relative = !name.starts_with('/') && !name.contains(':');
        let places = [if is_relative { &name } else { file_name }, file_name].map(|place| {
            place.split('/').fold(self.folder.clone(), |path, step| in_any_case(&path, step))
        });
        // Putting a missing file in either place changes the bake.
        self.report.sources.extend(places.clone());
        if let Some(path) = places.iter().find(|path| self.may_read(path)) {
            return super::read_file(path);
        }
        let absence = if places.iter().any(|path| path.exists()) {
            Fault::ForeignCompanion
        } else {
            Fault::MissingCompanion
        };
        let near = self.near.get_or_insert_with(|| files_near(&self.folder));
        let path = near
            .get(&file_name.to_lowercase())
            .cloned()
            .filter(|path| self.may_read(path))
            .ok_or(absence)?;
        self.report.sources.push(path.clone());
        super::read_file(&path)
    }

    /// With its links followed, it is in the model's folder or in one of textures near that, and is not hidden.
    fn may_read(&self, path: &Path) -> bool {
        let (Ok(path), Ok(own)) = (path.canonicalize(), self.folder.canonicalize()) else {
            return false;
        };
        let beside = own
            .ancestors()
            .skip(1)
            .take(HIGHEST_TEXTURES)
            .flat_map(|above| TEXTURE_FOLDERS.map(|name| in_any_case(above, name)));
        let is_plain =
            |rest: &Path| rest.iter().all(|step| !step.as_encoded_bytes().starts_with(b"."));
        beside.chain([own.clone()]).any(|folder| path.strip_prefix(folder).is_ok_and(is_plain))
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
    let alike = entries
        .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == name.to_lowercase());
    let found = if as_written.exists() { None } else { alike.map(|entry| entry.path()).min() };
    found.unwrap_or(as_written)
}

/// Of several with one name, the nearest.
fn files_near(folder: &Path) -> FxHashMap<String, PathBuf> {
    let beside = TEXTURE_FOLDERS.map(|name| (in_any_case(&folder.join(".."), name), 1));
    let mut waiting = VecDeque::from_iter([(folder.to_owned(), 0)].into_iter().chain(beside));
    let mut files = FxHashMap::default();
    for _ in 0..MAX_FOLDERS {
        let Some((folder, depth)) = waiting.pop_front() else { break };
        let mut entries = Vec::from_iter(folder.read_dir().into_iter().flatten().flatten());
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                files.entry(name).or_insert_with(|| entry.path());
            } else if depth < DEEPEST_SEARCH && !name.starts_with('.') {
                waiting.push_back((entry.path(), depth + 1));
            }
        }
    }
    files
}
