//! The furniture library: the built-in pieces and the model files in the library folders. A
//! background thread renders their thumbnails.

use crate::document::project_relative_path;
use crate::thumbnail::{self, Thumbnail};
use egui::{TextureHandle, TextureOptions};
use promenade_assets::LIBRARY;
use promenade_preprocess::{FurnitureSource, Project};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

/// The maximum folder depth of a search for models or images. It keeps the search fast even in a
/// home folder.
const MAX_DEPTH: usize = 4;
/// The maximum number of files and folders that one search for models or images examines.
const MAX_ENTRIES_SCANNED: usize = 20_000;
/// The maximum number of files that the furniture library lists, or that one search returns.
const MAX_FILES: usize = 500;

/// One furniture model that the user can pick from the library and place.
pub struct LibraryEntry {
    pub source: FurnitureSource,
    /// The furniture's thumbnail, or the message that says why it has none. `None` until rendered.
    pub thumbnail: Option<Result<TextureHandle, String>>,
}

pub struct Library {
    pub entries: Vec<LibraryEntry>,
    /// The project's furniture folders and building models when the library was listed. A change to
    /// either makes the list stale.
    listed_for: (Vec<String>, Vec<PathBuf>),
    thumbnail_thread: Option<(Receiver<Thumbnail>, JoinHandle<()>)>,
}

impl Library {
    /// Lists the built-in furniture and the models in the project's library folders and
    /// `extra_folders`, except the building's own models. Starts rendering their thumbnails.
    pub fn new(project: &Project, extra_folders: &[PathBuf]) -> anyhow::Result<Self> {
        let folders = project
            .library
            .iter()
            .filter_map(|name| project.resolve_path(name).ok())
            .chain(extra_folders.iter().cloned());
        let mut files = Vec::from_iter(
            folders.flat_map(|folder| find_files(&folder, &["glb", "gltf", "obj"], project)),
        );
        let building_models = Vec::from_iter(
            project.models.iter().map(|model| project_relative_path(model, &project.path)),
        );
        let mut seen = std::collections::HashSet::new();
        files.retain(|file| !building_models.contains(file) && seen.insert(file.clone()));
        let built_in =
            LIBRARY.iter().map(|built_in| FurnitureSource::Library(built_in.name.into()));
        let sources = Vec::from_iter(
            built_in.chain(files.into_iter().take(MAX_FILES).map(FurnitureSource::File)),
        );
        let entries = sources
            .iter()
            .map(|source| LibraryEntry { source: source.clone(), thumbnail: None })
            .collect();

        let (sender, thumbnails) = channel();
        let (listed_for, project) =
            ((project.library.clone(), project.models.clone()), project.clone());
        let render_all = move || thumbnail::render_all(&sources, &project, &sender);
        let thread = std::thread::Builder::new().name("thumbnails".into()).spawn(render_all)?;
        Ok(Self { entries, listed_for, thumbnail_thread: Some((thumbnails, thread)) })
    }

    /// Returns whether the furniture must be listed again, because the project's library folders or
    /// building models have changed.
    pub fn is_stale(&self, project: &Project) -> bool {
        self.listed_for.0 != project.library || self.listed_for.1 != project.models
    }

    /// Loads the thumbnails that have been rendered since the last call, and returns whether there
    /// were any.
    pub fn poll(&mut self, context: &egui::Context) -> bool {
        let waiting = self.entries.iter_mut().filter(|entry| entry.thumbnail.is_none());
        let arrived = waiting
            .zip(self.thumbnail_thread.iter().flat_map(|(thumbnails, _)| thumbnails.try_iter()));
        let load = |image| context.load_texture("thumbnail", image, TextureOptions::LINEAR);
        arrived.map(|(entry, image)| entry.thumbnail = Some(image.map(load))).count() > 0
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        if let Some((thumbnails, thread)) = self.thumbnail_thread.take() {
            // The thread must close its Vulkan device before the program exits.
            drop(thumbnails);
            _ = thread.join();
        }
    }
}

/// Returns the project-relative paths of the files under `folder` that have one of `extensions`.
/// Hidden files and folders are skipped.
pub fn find_files(folder: &Path, extensions: &[&str], project: &Project) -> Vec<String> {
    let walk = walkdir::WalkDir::new(Path::new(".").join(folder))
        .max_depth(MAX_DEPTH)
        .sort_by_file_name()
        .into_iter();
    let visible = walk.filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    });
    let paths = visible.take(MAX_ENTRIES_SCANNED).flatten().map(walkdir::DirEntry::into_path);
    let is_wanted = |path: &PathBuf| {
        path.extension().is_some_and(|actual| {
            extensions.iter().any(|wanted| actual.eq_ignore_ascii_case(wanted))
        })
    };
    paths
        .filter(is_wanted)
        .take(MAX_FILES)
        .map(|path| project_relative_path(&path, &project.path))
        .collect()
}
