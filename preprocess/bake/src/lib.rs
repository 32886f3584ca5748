//! Bakes a building model into a world file. Start with [`bake`].
//!
//! Any model can be baked. Gaps between walls, flipped faces and walls at odd angles only make
//! occlusion culling less effective. The output does not depend on the number of threads.
//!
//! Every item in this documentation is stable, and is kept in later releases.

mod carve;
mod cells;
mod clusters;
mod doors;
mod export;
mod finish;
mod navigation;
mod pack;
mod prepare;
mod project;
mod settings;
mod site;
mod structure;
mod visibility;

pub use project::Project;
pub use promenade_import::{PlanSettings, Units, UpAxis};
pub use promenade_light::{Emit, Lamps, Light, LightSettings, Weather};
pub use promenade_model::{BakeError, ImportError, Progress, Report, Silent};
pub use settings::BakeSettings;

// The editor uses these. They are not part of the released interface.
#[doc(hidden)]
pub use {
    prepare::PreparedBake,
    project::{
        Colour, DoorEntry, FurnitureEntry, FurnitureModel, FurnitureSource, LineNumber, RoomEntry,
        StartEntry, SurfaceEntry, SurfaceExtent, SurfaceFinish, TourEntry,
    },
};

use promenade_model::Stage;
use std::path::Path;

/// Bakes `sources` into a world file at `destination`. The sources are one project file, or one or
/// more models. The file is written atomically, so a failed bake leaves no partial file.
///
/// `settings` is used as given. Call [`Project::settings`] first to apply a project's `[bake]`
/// table.
pub fn bake(
    sources: &[impl AsRef<Path>],
    destination: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<Report, BakeError> {
    let project = Project::of(sources)?;
    let prepared = PreparedBake::build(&project, settings, progress)?;
    let (report, _) = prepared.finish(&project, destination, settings, progress)?;
    Ok(report)
}

/// Converts a project, or one or more models, to the bytes of one GLB file. The result is in metres
/// with Y up, and includes the model's rooms and the project's surfaces and furniture.
pub fn convert(
    sources: &[impl AsRef<Path>],
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Report), BakeError> {
    let (mut report, project) = (Report::default(), Project::of(sources)?);
    let mut model =
        promenade_import::read(&project.models, &settings.import(), progress, &mut report)?;
    let identity = promenade_world::Siting::default();
    project::apply_surfaces(&mut model, &project, &identity, &mut report);
    model.join(project::place_furniture(&project, (&identity, model.bounds()), &mut report).model);
    Stage::begin(progress, "Writing", 0)?;
    Ok((export::glb(&model).ok_or(BakeError::TooLargeForGlb)?, report))
}

/// Returns an SVG that shows the walls, doors, windows and rooms recognised in a floor plan, or in
/// each storey of a building. The SVG is drawn even if no wall is found.
pub fn preview(
    source: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(String, Report), BakeError> {
    let mut report = Report::default();
    let model = &Project::of(&[source])?.models[0];
    Ok((promenade_import::preview(model, &settings.import(), progress, &mut report)?, report))
}
