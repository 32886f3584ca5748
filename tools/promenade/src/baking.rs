//! From the files that a user names to a world.

use crate::config::BakeFlags;
use crate::terminal::{self, Bar};
use promenade_preprocess::{BakeSettings, Report};
use promenade_world::WorldFile;
use std::path::{Path, PathBuf};

/// Returns whether a file is a baked world. Either its extension or its first bytes are enough, so
/// that a damaged world is not taken for a model.
pub fn names_a_world(file: &Path) -> bool {
    file.extension().is_some_and(|end| end == "walk") || WorldFile::is_world(file)
}

/// The world, if that is what the files are.
pub fn ready_made(files: &[PathBuf], flags: &BakeFlags) -> anyhow::Result<Option<WorldFile>> {
    let [file] = files else { return Ok(None) };
    let world = names_a_world(file).then(|| WorldFile::open(file)).transpose()?;
    if world.is_some() && !flags.as_toml()?.is_empty() {
        terminal::warn(format_args!(
            "{}: this is baked already, so the flags for baking do nothing; give them with its model",
            file.display()
        ));
    }
    Ok(world)
}

/// Bakes with a progress bar, and passes on what the bake has to say.
pub fn bake(models: &[PathBuf], world: &Path, settings: &BakeSettings) -> anyhow::Result<Report> {
    let report = promenade_preprocess::bake(models, world, settings, &Bar::new())?;
    tell(&report);
    Ok(report)
}

pub fn tell(report: &Report) {
    report.notes.iter().for_each(terminal::say);
    report.warnings.iter().for_each(terminal::warn);
}
