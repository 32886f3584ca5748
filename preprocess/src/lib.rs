//! Bakes a building model into a world: one folder a stage, run in order by [`bake`].
//!
//! Any model bakes. A leak, a flipped face or an odd angle only makes it cull less well. The
//! result does not depend on the number of threads.

mod carve;
mod cells;
mod clusters;
mod doors;
mod export;
mod import;
mod light;
mod model;
mod pack;
mod planar;
mod progress;
mod report;
mod settings;
mod site;
mod structure;
mod visibility;

pub use import::{ImportError, decode_text};
pub use light::{Emit, Lamps, Light, LightSettings, Weather};
pub use progress::{Progress, Silent};
pub use report::{Report, counted};
pub use settings::{BakeSettings, PlanSettings, Units, UpAxis};

use progress::Stage;
use promenade_world::{FileError, Index, Summary, write_world};
use std::path::Path;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("the door pattern `{0}` is not a regular expression: {1}")]
    DoorPattern(String, String),
    #[error("bake.lighting.{0}: {1}")]
    Lighting(&'static str, String),
    #[error(transparent)]
    Write(#[from] FileError),
    #[error("no model was given")]
    NoModel,
    #[error("the model is over the 4 GB that a GLB file can hold")]
    TooLargeForGlb,
    #[error("stopped; nothing was written")]
    Cancelled,
}

/// Bakes one or more models into a world at `destination`, which appears whole or not at all.
pub fn bake(
    sources: &[impl AsRef<Path>],
    destination: &Path,
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<Report, BakeError> {
    let door_pattern = doors::Pattern::new(&settings.door_pattern)?;
    settings.lighting.check()?;
    let (mut report, quality) = (Report::default(), settings.light.quality());

    let mut model = import::read(sources, settings, progress, &mut report)?;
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
    let tally = report.about(sources[0].as_ref(), |report| {
        cells::tally(&model, &structure.occludes, &occluders, &sheets, report)
    });
    let partition = cells::partition(occluders, &sheets, &bounds, progress)?;

    Stage::begin(progress, "Placing the objects", 0)?;
    let start = site::add_ground_and_find_start(&mut model, &siting, &doors);
    let daylight = quality
        .map(|_| light::add_sources(&mut model, settings, &siting, &mut report))
        .transpose()?;
    let (mut clusters, contents) = clusters::build(&model, &doors, &partition, quality.is_some());
    let mirrors = clusters::mirrors::find(&model, &mut clusters);
    let portals = partition.cells.iter().map(|cell| cell.portals.len() as u64).sum::<u64>() / 2;
    let sectors = pack::sectors(partition.cells, contents);

    let visible =
        visibility::visible_sets(&partition.tree, &sectors, clusters.placed.len(), progress)?;

    let doors = Vec::from_iter(doors.iter().map(|door| door.door));
    let cells = light::Cells { tree: &partition.tree, sectors: &sectors, visible: &visible };
    let building = light::Building {
        model: &model,
        clusters: &clusters,
        doors: &doors,
        cells,
        bounds: bounds.rounded_outward(),
    };
    let lit = daylight.zip(quality).map(|(daylight, quality)| {
        light::bake(&building, daylight, quality, &settings.lighting, progress, &mut report)
    });
    let (lighting, light) = lit.transpose()?.unzip();

    let pack::Pack { chunks, materials, stand_ins } =
        pack::pack(&model, sectors, visible, &clusters, light.unwrap_or_default(), progress)?;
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
        doors,
        lighting,
        mirrors,
        glass_order: clusters::glass::order(&model, &clusters),
        rooms: model.rooms.iter().map(model::Room::baked).collect(),
        chunks: Vec::new(),
    };
    Stage::begin(progress, "Writing", 0)?;
    write_world(destination, index, &chunks)?;
    Ok(report)
}

/// One or more models as we understand them, in one GLB file: in metres, with Y up, and with the rooms.
pub fn convert(
    sources: &[impl AsRef<Path>],
    settings: &BakeSettings,
    progress: &dyn Progress,
) -> Result<(Vec<u8>, Report), BakeError> {
    let mut report = Report::default();
    let model = import::read(sources, settings, progress, &mut report)?;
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
    Ok((import::preview(source, settings, progress, &mut report)?, report))
}
