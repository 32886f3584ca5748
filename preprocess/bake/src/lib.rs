//! Bakes a building model into a world, with [`bake`]. What these pages show is kept in every later release.
//!
//! Any model bakes. A leak, a flipped face or an odd angle only makes it cull less well. The
//! result does not depend on the number of threads.

mod carve;
mod cells;
mod clusters;
mod connected;
mod doors;
mod export;
mod finish;
mod import;
mod light;
mod model;
mod pack;
mod planar;
mod progress;
mod project;
mod report;
mod settings;
mod shell;
mod site;
mod srgb;
mod structure;
mod survey;
mod texture;
mod visibility;

pub use import::ImportError;
pub use light::{Emit, Lamps, Light, LightSettings, Weather};
pub use progress::{Progress, Silent};
pub use project::Project;
pub use report::Report;
pub use settings::{BakeSettings, PlanSettings, Units, UpAxis};

// Our other crates use these. They are no part of the interface.
#[doc(hidden)]
pub use {
    import::decode_text,
    project::{
        Colour, Covers, DoorEntry, Item, Line, Piece, RoomEntry, Source, Spot, Surface,
        SurfaceFinish, TourEntry,
    },
    promenade_assets::{LIBRARY, Mount},
    report::counted,
    shell::Shell,
};

/// What the project's other crates share with the bake. It is no part of the interface.
#[doc(hidden)]
pub mod toolkit {
    pub use crate::model::{Triangle, area_vector};
    pub use crate::planar::{
        Region, Shape, edges, from_grid, grid_key, is_within_reach, polygon_area, to_grid,
    };
    pub use crate::progress::Stage;
    pub use crate::srgb::to_srgb;
}

use progress::Stage;
use promenade_world::FileError;
use std::path::Path;

/// Why there is no result. Its text is for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("the door pattern `{0}` is not a regular expression: {1}")]
    DoorPattern(String, String),
    #[error("bake.scale: {0:?} is not from 1e-9 to 1e9")]
    Scale(f64),
    #[error("bake.lighting.{0}: {1}")]
    Lighting(&'static str, String),
    #[error(transparent)]
    Write(#[from] FileError),
    #[error("no model was given")]
    NoModel,
    #[error("the model is over the 4 GB that a GLB file can hold")]
    TooLargeForGlb,
    #[error("{}: it has {triangles} triangles, and the limit is {limit}; export a part of it", path.display())]
    OverLimit { path: std::path::PathBuf, triangles: u64, limit: u64 },
    #[error("stopped; nothing was written")]
    Cancelled,
}

/// Bakes a project, or one or more models, into a world at `destination`, which appears whole or not
/// at all. [`Project::settings`] gives the settings that a project asks for.
pub fn bake(
    sources: &[impl AsRef<Path>],
    destination: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<Report, BakeError> {
    let project = Project::of(sources)?;
    Shell::build(&project, settings, progress)?.finish(&project, destination, settings, progress)
}

/// A project, or one or more models, as we understand them, in one GLB file: in metres, with Y up, and with the rooms.
pub fn convert(
    sources: &[impl AsRef<Path>],
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Report), BakeError> {
    let (mut report, project) = (Report::default(), Project::of(sources)?);
    let mut model = import::read(&project.models, settings, progress, &mut report)?;
    let in_place = promenade_world::Siting::default();
    project::repaint(&mut model, &project, &in_place, &mut report);
    model.join(project::furnish(&project, (&in_place, model.bounds()), &mut report).0);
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
    Ok((
        import::preview(&Project::of(&[source])?.models[0], settings, progress, &mut report)?,
        report,
    ))
}
