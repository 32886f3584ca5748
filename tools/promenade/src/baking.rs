//! Opens or bakes the files named on the command line, and prints the bake's messages.

use crate::config::BakeFlags;
use crate::terminal::{self, Bar};
use promenade_preprocess::{BakeSettings, Report};
use promenade_world::WorldFile;
use std::path::{Path, PathBuf};

/// Returns whether a file is a baked world. Either its extension or its first bytes are enough, so
/// that a damaged world is not mistaken for a model.
pub fn is_world_file(file: &Path) -> bool {
    file.extension().is_some_and(|end| end == "walk") || WorldFile::is_world(file)
}

/// Opens the file if `files` names a single baked world, and otherwise returns `None`. Warns if any
/// command-line flags for baking were given too, because they have no effect on a world.
pub fn open_if_world(files: &[PathBuf], flags: &BakeFlags) -> anyhow::Result<Option<WorldFile>> {
    let [file] = files else { return Ok(None) };
    let world = is_world_file(file).then(|| WorldFile::open(file)).transpose()?;
    if world.is_some() && !flags.as_toml()?.is_empty() {
        terminal::warn(format_args!(
            "{}: this is baked already, so the baking flags have no effect; use them with the \
             original model",
            file.display()
        ));
    }
    Ok(world)
}

/// Bakes models into the file `world` with a progress bar, and prints the notes and warnings.
pub fn bake(models: &[PathBuf], world: &Path, settings: &BakeSettings) -> anyhow::Result<Report> {
    let report = promenade_preprocess::bake(models, world, settings, &Bar::new())?;
    print_report(&report);
    Ok(report)
}

/// Prints the notes and warnings of a bake to standard error.
pub fn print_report(report: &Report) {
    report.notes.iter().for_each(terminal::say);
    report.warnings.iter().for_each(terminal::warn);
}
