//! Bakes a model once, and again when it, a file that it names, a setting or the program changes.

use crate::baking::{bake, names_a_world};
use crate::output::save;
use crate::terminal;
use anyhow::Context;
use promenade_preprocess::{BakeSettings, Project};
use promenade_world::WorldFile;
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What a cached world was made from. It is kept beside the world.
#[derive(PartialEq, Serialize, Deserialize)]
struct Recipe {
    settings: BakeSettings,
    /// The program, then the sources: each with its length and time of change, if it is there.
    files: Vec<(PathBuf, Option<(u64, SystemTime)>)>,
}

impl Recipe {
    fn now(settings: &BakeSettings, files: impl IntoIterator<Item = PathBuf>) -> Self {
        let stamp =
            |path: &Path| path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok();
        let files = [std::env::current_exe().unwrap_or_default()]
            .into_iter()
            .chain(files)
            .map(|path| (std::path::absolute(&path).unwrap_or_default(), stamp(&path)));
        Self { settings: settings.clone(), files: files.collect() }
    }

    fn has_change_since(&self, time: SystemTime) -> bool {
        let mut changes = self.files.iter().filter_map(|(_, stamp)| Some(stamp.as_ref()?.1));
        changes.any(|changed| (time..SystemTime::now()).contains(&changed))
    }
}

/// A world, or a model or a project as `walk` bakes it with no flags.
pub fn open_either(file: &Path, settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    if names_a_world(file) {
        return Ok(WorldFile::open(file)?);
    }
    baked(&[file.to_owned()], &Project::of(&[file])?.settings(settings))
}

/// Of some models, or with none of the sample building.
pub fn open(models: &[PathBuf], settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    if !models.is_empty() {
        return baked(models, settings);
    }
    let (model, bytes) = (folder()?.join("arcade.glb"), promenade_samples::arcade().scene.glb());
    if !std::fs::read(&model).is_ok_and(|old| old == bytes) {
        save(&model, &bytes)?;
    }
    // Units and the like are meant for the user's own models.
    let mut own = BakeSettings::default();
    (own.light, own.lamps, own.sky) = (settings.light, settings.lamps, settings.sky);
    own.lighting = settings.lighting.clone();
    baked(&[model], &own)
}

fn folder() -> anyhow::Result<PathBuf> {
    let folder = dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("promenade");
    std::fs::create_dir_all(&folder).with_context(|| {
        format!(
            "{}: cannot keep a cache here; use `promenade bake`, and walk the world",
            folder.display()
        )
    })?;
    Ok(folder)
}

fn baked(models: &[PathBuf], settings: &BakeSettings) -> anyhow::Result<WorldFile> {
    // One entry for each model, so that a new export replaces the old one.
    let mut hasher = DefaultHasher::new();
    models.iter().for_each(|model| model.canonicalize().ok().hash(&mut hasher));
    let world = folder()?.join(format!("{:016x}.walk", hasher.finish()));
    let recipe_file = world.with_extension("json");

    let recipe = std::fs::read(&recipe_file)
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Recipe>(&bytes).ok());
    let is_fresh = recipe.is_some_and(|old| {
        old == Recipe::now(settings, old.files.iter().skip(1).map(|(path, _)| path.clone()))
    });
    tracing::info!(world = %world.display(), is_fresh, "looked in the cache");
    if is_fresh && let Ok(file) = WorldFile::open(&world) {
        return Ok(file);
    }

    _ = std::fs::remove_file(&recipe_file);
    let started = SystemTime::now();
    let recipe = Recipe::now(settings, bake(models, &world, settings)?.sources);
    terminal::say(format_args!("Baked into {}.", world.display()));
    // With no recipe it is baked again: so if it was exported anew meanwhile, or if a path is not
    // Unicode and cannot be written down.
    if !recipe.has_change_since(started)
        && let Ok(recipe) = serde_json::to_vec(&recipe)
    {
        save(&recipe_file, &recipe)?;
    }
    Ok(WorldFile::open(&world)?)
}
