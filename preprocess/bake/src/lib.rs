//! Bakes a building model into a world, with [`bake`]. What these pages show is kept in every later release.
//!
//! Any model bakes. A leak, a flipped face or an odd angle only makes it cull less well. The
//! result does not depend on the number of threads.

mod carve;
mod cells;
mod clusters;
mod doors;
mod export;
mod finish;
mod pack;
mod project;
mod settings;
mod shell;
mod site;
mod structure;
mod survey;
mod visibility;

pub use project::Project;
pub use promenade_import::{PlanSettings, Units, UpAxis};
pub use promenade_light::{Emit, Lamps, Light, LightSettings, Weather};
pub use promenade_model::{BakeError, ImportError, Progress, Report, Silent};
pub use settings::BakeSettings;

// The editor uses these. They are not part of the released interface.
#[doc(hidden)]
pub use {
    project::{
        Colour, Covers, DoorEntry, Item, Line, Piece, RoomEntry, Source, Spot, Surface,
        SurfaceFinish, TourEntry,
    },
    shell::Shell,
};

use promenade_model::Stage;
use std::path::Path;

/// Bakes a project, or one or more models, into a world at `destination`, which appears whole or not
/// at all. [`Project::settings`] gives the settings that a project asks for.
pub fn bake(
    sources: &[impl AsRef<Path>],
    destination: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<Report, BakeError> {
    let project = Project::of(sources)?;
    let shell = Shell::build(&project, settings, progress)?;
    let (report, _) = shell.finish(&project, destination, settings, progress)?;
    Ok(report)
}

/// A project, or one or more models, as we understand them, in one GLB file: in metres, with Y up, and with the rooms.
pub fn convert(
    sources: &[impl AsRef<Path>],
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Report), BakeError> {
    let (mut report, project) = (Report::default(), Project::of(sources)?);
    let mut model =
        promenade_import::read(&project.models, &settings.import(), progress, &mut report)?;
    let in_place = promenade_world::Siting::default();
    project::repaint(&mut model, &project, &in_place, &mut report);
    model.join(project::furnish(&project, (&in_place, model.bounds()), &mut report).model);
    Stage::begin(progress, "Writing", 0)?;
    Ok((export::glb(&model).ok_or(BakeError::TooLargeForGlb)?, report))
}

/// An SVG of what is taken as wall, door, window and room in a floor plan, or in each storey of a
/// building. It is drawn even if no wall is found.
pub fn preview(
    source: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(String, Report), BakeError> {
    let mut report = Report::default();
    let model = &Project::of(&[source])?.models[0];
    Ok((promenade_import::preview(model, &settings.import(), progress, &mut report)?, report))
}
