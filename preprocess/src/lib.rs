//! Bakes a building model into a world: one folder a stage, run in order by [`bake`].
//!
//! Any model bakes. A leak, a flipped face or an odd angle only makes it cull less well. The
//! result does not depend on the number of threads.

mod carve;
mod cells;
mod clusters;
mod doors;
mod import;
mod model;
mod pack;
mod planar;
mod progress;
mod settings;
mod site;
mod structure;
mod visibility;

pub use import::{ImportError, decode_text};
pub use progress::{Progress, Silent};
pub use settings::{BakeSettings, Light, Units, UpAxis};

use progress::Stage;
use promenade_world::{FileError, Index, Summary, write_world};
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("the door pattern `{0}` is not a regular expression: {1}")]
    DoorPattern(String, String),
    #[error(transparent)]
    Write(#[from] FileError),
    #[error("stopped; nothing was written")]
    Cancelled,
}

/// What the user should hear about a bake that succeeded.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What we assumed or found where the file does not say.
    pub notes: Vec<String>,
    /// What we had to leave out.
    pub warnings: Vec<String>,
    /// The model, and each file that it named, found or not.
    pub sources: Vec<PathBuf>,
}

/// Bakes the model at `source` into a world at `destination`, which appears whole or not at all.
pub fn bake(
    source: &Path,
    destination: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<Report, BakeError> {
    let door_pattern = doors::Pattern::new(&settings.door_pattern)?;
    let mut report = Report::default();

    Stage::begin(progress, "Reading the model", 0)?;
    let mut model = import::read(source, settings, &mut report)?;
    let (source_bounds, triangles) = (model.bounds(), model.triangle_count());
    let siting = site::square_up(&mut model);
    door_pattern.mark(&mut model);

    Stage::begin(progress, "Finding the structure", 0)?;
    let structure = structure::find(&mut model);
    let mut sheets = structure.sheets;
    let bounds = model.bounds();
    let doors = doors::find(&model);

    let stage = Stage::begin(progress, "Carving", structure.solids.len())?;
    let carved = stage.map(&structure.solids, carve::carve)?;

    Stage::begin(progress, "Dividing into cells", 0)?;
    let occluders = cells::occluders(&carved, &doors, &mut sheets);
    let tally = cells::tally(&model, &structure.occludes, &occluders, &sheets, &mut report);
    let partition = cells::partition(occluders, &sheets, &bounds, progress)?;

    Stage::begin(progress, "Placing the objects", 0)?;
    let start = site::add_ground_and_find_start(&mut model, &siting, &doors);
    let (clusters, contents) = clusters::build(&model, &doors, &partition);
    let portals = partition.cells.iter().map(|cell| cell.portals.len() as u64).sum::<u64>() / 2;
    let sectors = pack::sectors(partition.cells, contents);

    let visible =
        visibility::visible_sets(&partition.tree, &sectors, clusters.placed.len(), progress)?;

    let pack::Pack { chunks, materials, stand_ins } =
        pack::pack(&model, sectors, visible, &clusters, progress)?;
    let index = Index {
        siting,
        summary: Summary {
            triangles,
            portals,
            cuttings: carved.iter().map(|solid| solid.cuttings.len() as u64).sum(),
            caps: carved.iter().map(|solid| solid.caps.len() as u64).sum(),
            occluding_objects: tally.objects,
            occluding_area: tally.area,
            source_bounds,
        },
        bounds: bounds.rounded_outward(),
        start,
        tree: partition.tree,
        cluster_count: clusters.placed.len() as u32,
        object_count: model.source_objects().count() as u32,
        stand_ins,
        stand_in_material: materials.len() as u32 - 1,
        materials,
        doors: doors.iter().map(|door| door.door).collect(),
        chunks: Vec::new(),
    };
    Stage::begin(progress, "Writing", 0)?;
    write_world(destination, index, &chunks)?;
    Ok(report)
}
