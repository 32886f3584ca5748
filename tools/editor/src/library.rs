//! The pieces that can be placed, with thumbnails that a thread of their own draws.

use crate::document::as_written;
use crate::props::Props;
use egui::{Color32, ColorImage, TextureHandle, TextureOptions};
use glam::{DAffine3, DVec3, Vec3, Vec4};
use promenade_preprocess::{Item, LIBRARY, Piece, Project, Report, Source};
use promenade_render::{Offscreen, Output};
use promenade_world::{Eye, Fov, Index, View, look};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

/// A project may lie in a home folder, and the search must still be quick.
const DEEPEST: usize = 4;
const MOST_LOOKED_AT: usize = 20_000;
const MOST_FILES: usize = 500;
/// In pixels. It is drawn finer, to smooth its edges.
const THUMBNAIL: usize = 128;
const FINER: usize = 2;

/// Or why there is none.
type Picture = Result<ColorImage, String>;

pub struct Entry {
    pub source: Source,
    /// Or why it has none. None until it is drawn.
    pub thumbnail: Option<Result<TextureHandle, String>>,
}

pub struct Library {
    pub entries: Vec<Entry>,
    /// The project's, as they were when this was listed.
    pub folders: Vec<String>,
    studio: Option<(Receiver<Picture>, JoinHandle<()>)>,
}

impl Library {
    /// `index` is any world's.
    pub fn new(project: &Project, others: &[PathBuf], index: &Index) -> anyhow::Result<Self> {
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
            Vec::from_iter(stocked.chain(files.into_iter().take(MOST_FILES).map(Source::File)));
        let entries = sources
            .iter()
            .map(|source| Entry { source: source.clone(), thumbnail: None })
            .collect();

        let ((sender, thumbnails), folders, project) =
            (channel(), project.library.clone(), project.clone());
        let bare = Index {
            lighting: None,
            mirrors: Vec::new(),
            chunks: Vec::new(),
            materials: Vec::new(),
            ..index.clone()
        };
        let draw_all = move || {
            let mut camera =
                Offscreen::new(bare.clone().into(), [(THUMBNAIL * FINER) as u32; 2], false);
            let mut each = sources.iter().map(|source| match &mut camera {
                Ok(camera) => {
                    thumbnail(source, &project, camera, &bare).map_err(|error| error.to_string())
                }
                Err(error) => Err(error.to_string()),
            });
            _ = each.try_for_each(|picture| sender.send(picture));
        };
        let thread = std::thread::Builder::new().name("thumbnails".into()).spawn(draw_all)?;
        Ok(Self { entries, folders, studio: Some((thumbnails, thread)) })
    }

    /// Whether any thumbnail has arrived.
    pub fn collect(&mut self, context: &egui::Context) -> bool {
        let waiting = self.entries.iter_mut().filter(|entry| entry.thumbnail.is_none());
        let arrived =
            waiting.zip(self.studio.iter().flat_map(|(thumbnails, _)| thumbnails.try_iter()));
        let stored = arrived.map(|(entry, picture)| {
            entry.thumbnail =
                Some(picture.map(|picture| {
                    context.load_texture("thumbnail", picture, TextureOptions::LINEAR)
                }));
        });
        stored.count() > 0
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
    let paths = shown.take(MOST_LOOKED_AT).flatten().map(walkdir::DirEntry::into_path);
    let is_wanted = |path: &PathBuf| {
        path.extension()
            .is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    };
    paths.filter(is_wanted).take(MOST_FILES).map(|path| as_written(&path, &project.path)).collect()
}

fn thumbnail(
    source: &Source,
    project: &Project,
    camera: &mut Offscreen,
    bare: &Index,
) -> anyhow::Result<ColorImage> {
    const DISTANCE: f32 = 2.5;
    let piece = Piece::load(source, project, &mut Report::default())?;
    let (mut props, mut draws) = (Props::new(bare.clone(), Vec::new()), Vec::new());
    let to_unit_ball = DAffine3::from_scale(DVec3::splat(piece.size.length_recip()))
        * DAffine3::from_translation(DVec3::NEG_Y * piece.size / 2.0);
    props.draw(&piece, &Item::new(source.clone(), DVec3::ZERO, 0.0), to_unit_ball, &mut draws);
    props.publish(camera.renderer())?;
    let (orientation, fov) =
        (look(0.55, -0.35), Fov::centred(2.0 * (0.5 / DISTANCE).asin(), [1, 1]));
    let seen = camera.measure(
        &View::mono(Eye { position: orientation * Vec3::Z * DISTANCE, orientation, fov }),
        &draws,
    )?;

    let sample = |at: usize| {
        if seen.depth[at] > 0.0 {
            Vec3::from_slice(&seen.radiance[3 * at..]).min(Vec3::ONE).extend(1.0)
        } else {
            Vec4::ZERO
        }
    };
    let pixels = (0..THUMBNAIL * THUMBNAIL).map(|pixel| {
        let first = (pixel / THUMBNAIL * THUMBNAIL * FINER + pixel % THUMBNAIL) * FINER;
        let sum: Vec4 = (0..FINER * FINER)
            .map(|part| sample(first + part / FINER * THUMBNAIL * FINER + part % FINER))
            .sum();
        let [red, green, blue, alpha] = (sum / (FINER * FINER) as f32).to_array();
        Color32::from(egui::Rgba::from_rgba_premultiplied(red, green, blue, alpha))
    });
    Ok(ColorImage::new([THUMBNAIL; 2], pixels.collect()))
}
