//! The pieces that can be placed, with thumbnails that a thread of their own draws.

use crate::document::as_written;
use crate::thumbnail::{self, Thumbnail};
use egui::{TextureHandle, TextureOptions};
use promenade_assets::LIBRARY;
use promenade_preprocess::{Project, Source};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

/// A project may lie in a home folder, and the search must still be quick.
const DEEPEST: usize = 4;
const MAX_LOOKED_AT: usize = 20_000;
const MAX_FILES: usize = 500;

pub struct Entry {
    pub source: Source,
    /// Or why it has none. None until it is drawn.
    pub thumbnail: Option<Result<TextureHandle, String>>,
}

pub struct Library {
    pub entries: Vec<Entry>,
    /// The project's, as they were when this was listed.
    pub folders: Vec<String>,
    studio: Option<(Receiver<Thumbnail>, JoinHandle<()>)>,
}

impl Library {
    pub fn new(project: &Project, others: &[PathBuf]) -> anyhow::Result<Self> {
        let folders = project
            .library
            .iter()
            .filter_map(|name| project.locate(name).ok())
            .chain(others.iter().cloned());
        let mut files = Vec::from_iter(
            folders.flat_map(|folder| files_in(&folder, &["glb", "gltf", "obj"], project)),
        );
        let own =
            Vec::from_iter(project.models.iter().map(|model| as_written(model, &project.path)));
        let mut seen = std::collections::HashSet::new();
        files.retain(|file| !own.contains(file) && seen.insert(file.clone()));
        let stocked = LIBRARY.iter().map(|stocked| Source::Library(stocked.name.into()));
        let sources =
            Vec::from_iter(stocked.chain(files.into_iter().take(MAX_FILES).map(Source::File)));
        let entries = sources
            .iter()
            .map(|source| Entry { source: source.clone(), thumbnail: None })
            .collect();

        let (sender, thumbnails) = channel();
        let (folders, project) = (project.library.clone(), project.clone());
        let render_all = move || thumbnail::render_all(&sources, &project, &sender);
        let thread = std::thread::Builder::new().name("thumbnails".into()).spawn(render_all)?;
        Ok(Self { entries, folders, studio: Some((thumbnails, thread)) })
    }

    /// Whether any thumbnail has arrived.
    pub fn collect(&mut self, context: &egui::Context) -> bool {
        let waiting = self.entries.iter_mut().filter(|entry| entry.thumbnail.is_none());
        let arrived =
            waiting.zip(self.studio.iter().flat_map(|(thumbnails, _)| thumbnails.try_iter()));
        let load = |picture| context.load_texture("thumbnail", picture, TextureOptions::LINEAR);
        arrived.map(|(entry, picture)| entry.thumbnail = Some(picture.map(load))).count() > 0
    }
}

/// The thread's device must be closed before the program ends.
impl Drop for Library {
    fn drop(&mut self) {
        if let Some((thumbnails, thread)) = self.studio.take() {
            drop(thumbnails);
            _ = thread.join();
        }
    }
}

/// Those with one of some endings, as the project would name them.
pub fn files_in(folder: &Path, endings: &[&str], project: &Project) -> Vec<String> {
    let walk = walkdir::WalkDir::new(Path::new(".").join(folder))
        .max_depth(DEEPEST)
        .sort_by_file_name()
        .into_iter();
    let shown = walk.filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    });
    let paths = shown.take(MAX_LOOKED_AT).flatten().map(walkdir::DirEntry::into_path);
    let is_wanted = |path: &PathBuf| {
        path.extension()
            .is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    };
    paths.filter(is_wanted).take(MAX_FILES).map(|path| as_written(&path, &project.path)).collect()
}
