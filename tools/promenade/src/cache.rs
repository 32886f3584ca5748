//! The cache of baked worlds, which lets commands take a model in place of a world.
//!
//! A model is baked again when the model, a file that it references, a bake setting or this
//! executable changes.

use crate::baking::{bake, is_world_file};
use crate::output::save;
use crate::terminal;
use anyhow::Context;
use promenade_preprocess::{BakeSettings, Project};
use promenade_world::WorldFile;
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The inputs from which a cached world was baked. They are stored as JSON beside the world.
#[derive(PartialEq, Serialize, Deserialize)]
struct Manifest {
    settings: BakeSettings,
    /// The files whose change makes the cached world stale: this executable, then the model's
    /// files. Each has its size in bytes and its modification time, or `None` if it does not exist.
    files: Vec<(PathBuf, Option<(u64, SystemTime)>)>,
}

impl Manifest {
    /// Records the current size and modification time of the executable and of `files`.
    fn current(settings: &BakeSettings, files: impl IntoIterator<Item = PathBuf>) -> Self {
        let stamp =
            |path: &Path| path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok();
        let files = [std::env::current_exe().unwrap_or_default()]
            .into_iter()
            .chain(files)
            .map(|path| (std::path::absolute(&path).unwrap_or_default(), stamp(&path)));
        Self { settings: settings.clone(), files: files.collect() }
    }

    /// Returns whether any file that the cached world depends on was modified between `time` and
    /// now.
    fn was_modified_since(&self, time: SystemTime) -> bool {
        let mut changes = self.files.iter().filter_map(|(_, stamp)| Some(stamp.as_ref()?.1));
        changes.any(|changed| (time..SystemTime::now()).contains(&changed))
    }
}

/// Opens a baked world. If `file` is a model or a project instead, it is first baked into the
/// cache, unless the cache already has an up-to-date world for it.
pub fn open_world_or_model(file: &Path, settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    if is_world_file(file) {
        return Ok(WorldFile::open(file)?);
    }
    open_or_bake(&[file.to_owned()], &Project::of(&[file])?.settings(settings))
}

/// Opens the cached world of some models, or of the sample building if `models` is empty.
pub fn open(models: &[PathBuf], settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    if !models.is_empty() {
        return open_or_bake(models, settings);
    }
    let (model, bytes) = (folder()?.join("arcade.glb"), promenade_samples::arcade().scene.glb());
    if !std::fs::read(&model).is_ok_and(|old| old == bytes) {
        save(&model, &bytes)?;
    }
    // Only the lighting settings apply to the sample. The rest describe the user's own models.
    let mut sample = BakeSettings::default();
    (sample.light, sample.lamps, sample.sky) = (settings.light, settings.lamps, settings.sky);
    sample.lighting = settings.lighting.clone();
    open_or_bake(&[model], &sample)
}

/// Returns the cache folder, and creates it if necessary.
fn folder() -> anyhow::Result<PathBuf> {
    let folder = dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("promenade");
    std::fs::create_dir_all(&folder).with_context(|| {
        format!(
            "{}: the cache folder cannot be created; run `promenade bake`, and open the result",
            folder.display()
        )
    })?;
    Ok(folder)
}

/// Opens the cached world of some models, after baking it if it is missing, stale or unreadable.
fn open_or_bake(models: &[PathBuf], settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    // The key is the paths alone, so that a new export of a model replaces the old entry.
    let mut hasher = DefaultHasher::new();
    models.iter().for_each(|model| model.canonicalize().ok().hash(&mut hasher));
    let world = folder()?.join(format!("{:016x}.walk", hasher.finish()));
    let manifest_file = world.with_extension("json");

    let manifest = std::fs::read(&manifest_file)
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Manifest>(&bytes).ok());
    let is_fresh = manifest.is_some_and(|old| {
        old == Manifest::current(settings, old.files.iter().skip(1).map(|(path, _)| path.clone()))
    });
    tracing::info!(world = %world.display(), is_fresh, "looked in the cache");
    if is_fresh && let Ok(file) = WorldFile::open(&world) {
        return Ok(file);
    }

    _ = std::fs::remove_file(&manifest_file);
    let started = SystemTime::now();
    let manifest = Manifest::current(settings, bake(models, &world, settings)?.sources);
    terminal::say(format_args!("Baked into {}.", world.display()));
    // Without a manifest, the next run bakes again. That is intended if a source changed during the
    // bake, and unavoidable if a path is not Unicode, which JSON cannot store.
    if !manifest.was_modified_since(started)
        && let Ok(manifest) = serde_json::to_vec(&manifest)
    {
        save(&manifest_file, &manifest)?;
    }
    Ok(WorldFile::open(&world)?)
}
