//! Finds and reads the external files that a model refers to: buffers, material libraries and
//! textures.
//!
//! A model may be untrusted, and the baked world may be sent back to its author. To keep the user's
//! private files out of that world, a model can read only files in its own folder or in a nearby
//! texture folder.

use crate::ReadError;
use promenade_model::Report;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The conventional names of texture folders. A model may be untrusted, so outside its own folder
/// it may read files only from nearby folders with these names.
const TEXTURE_FOLDERS: [&str; 6] = ["textures", "texture", "tex", "maps", "images", "materials"];
/// A model may read from a folder such as `textures` at most this many levels up: 2 allows
/// `../../textures`. The limit keeps an untrusted model away from the user's other files.
const MAX_LEVELS_UP: usize = 2;
/// The number of levels of subfolders that are searched for a file that is not at the path the
/// model gives. It is small because the model may be in a large folder, such as the user's home.
const MAX_SEARCH_DEPTH: usize = 2;
/// The maximum number of folders that are searched for a file, such as a texture, that is not at
/// the path the model gives.
const MAX_FOLDERS: usize = 200;

/// Reads the files that one model refers to, such as textures, and lists them among the input files
/// in the bake's report.
pub struct ExternalFiles<'a> {
    /// The folder that contains the model.
    folder: PathBuf,
    /// The paths of the files near the model, keyed by lower-case file name. It is filled the first
    /// time that a file is not found at its given path.
    nearby_files: Option<FxHashMap<String, PathBuf>>,
    report: &'a mut Report,
}

impl<'a> ExternalFiles<'a> {
    pub fn for_model(model: &Path, report: &'a mut Report) -> Self {
        Self {
            folder: Path::new(".").join(model.parent().unwrap_or(Path::new(""))),
            nearby_files: None,
            report,
        }
    }

    /// Reads the file that the model calls `name`.
    ///
    /// Exporters write Windows paths, absolute paths from another computer and names in the wrong
    /// case. If the path does not resolve, the folders near the model are searched for its file
    /// name.
    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, ReadError> {
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let file_name = name.rsplit('/').next().unwrap_or_default();
        // An absolute path could be a network share, and opening it would contact the network.
        let is_relative = !name.starts_with('/') && !name.contains(':');
        let candidates =
            [if is_relative { &name } else { file_name }, file_name].map(|candidate| {
                candidate.split('/').fold(self.folder.clone(), |path, component| {
                    join_ignoring_case(&path, component)
                })
            });
        // Record both paths, so that adding a missing file at either one invalidates a cached bake.
        self.report.sources.extend(candidates.clone());
        if let Some(path) = candidates.iter().find(|path| self.may_read(path)) {
            return super::read_file(path);
        }
        let not_found = if candidates.iter().any(|path| path.exists()) {
            ReadError::ExternalFileForbidden
        } else {
            ReadError::ExternalFileMissing
        };
        let nearby_files = self.nearby_files.get_or_insert_with(|| files_near(&self.folder));
        let path = nearby_files
            .get(&file_name.to_lowercase())
            .cloned()
            .filter(|path| self.may_read(path))
            .ok_or(not_found)?;
        self.report.sources.push(path.clone());
        super::read_file(&path)
    }

    /// Returns whether the model, which may be untrusted, is allowed to read `path`. With symbolic
    /// links resolved, it must be in the model's folder or a nearby texture folder, and not hidden.
    fn may_read(&self, path: &Path) -> bool {
        let (Ok(path), Ok(model_folder)) = (path.canonicalize(), self.folder.canonicalize()) else {
            return false;
        };
        let texture_folders =
            model_folder.ancestors().skip(1).take(MAX_LEVELS_UP).flat_map(|ancestor| {
                TEXTURE_FOLDERS.map(|name| join_ignoring_case(ancestor, name))
            });
        let is_visible = |rest: &Path| {
            rest.iter().all(|component| !component.as_encoded_bytes().starts_with(b"."))
        };
        texture_folders
            .chain([model_folder.clone()])
            .any(|folder| path.strip_prefix(folder).is_ok_and(is_visible))
    }

    /// Adds a warning to the report, unless the report already has it.
    pub fn warn(&mut self, warning: String) {
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
    }
}

/// Joins `name` to `folder`. If that path does not exist, returns an entry of the folder whose name
/// differs only in case, if there is one.
fn join_ignoring_case(folder: &Path, name: &str) -> PathBuf {
    let as_written = folder.join(name);
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let matching = entries
        .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == name.to_lowercase());
    let found = if as_written.exists() { None } else { matching.map(|entry| entry.path()).min() };
    found.unwrap_or(as_written)
}

/// Lists the files in `folder`, its subfolders and its sibling texture folders, keyed by lower-case
/// name. The search is breadth first, so the nearest file of each name is kept.
fn files_near(folder: &Path) -> FxHashMap<String, PathBuf> {
    let texture_folders =
        TEXTURE_FOLDERS.map(|name| (join_ignoring_case(&folder.join(".."), name), 1));
    let mut queue =
        VecDeque::from_iter([(folder.to_owned(), 0)].into_iter().chain(texture_folders));
    let mut files = FxHashMap::default();
    for _ in 0..MAX_FOLDERS {
        let Some((folder, depth)) = queue.pop_front() else { break };
        let mut entries = Vec::from_iter(folder.read_dir().into_iter().flatten().flatten());
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                files.entry(name).or_insert_with(|| entry.path());
            } else if depth < MAX_SEARCH_DEPTH && !name.starts_with('.') {
                queue.push_back((entry.path(), depth + 1));
            }
        }
    }
    files
}
