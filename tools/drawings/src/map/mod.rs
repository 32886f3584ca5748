//! Draws the map: a plan of each storey with its rooms, and the cells and portals that the bake
//! found.

mod layout;
mod plan;

use crate::{model, storey};
use glam::{Vec3, Vec3Swizzles};
use plan::{Plan, Segment};
use promenade_world::{Chunk, FileError, WorldFile};

/// Returns the map as an SVG document, or `None` if cancelled. `trace` holds the eye positions of a
/// walk to draw on the map, in world coordinates.
pub fn map(
    file: &mut WorldFile,
    title: &str,
    trace: &[Vec3],
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Option<String>, FileError> {
    let index = file.index().clone();
    let floors = storey::floors(&index);
    let mut plans = Vec::from_iter(floors.iter().copied().map(Plan::above));
    for batch in model::batches(file, |_| true)? {
        if is_cancelled() {
            return Ok(None);
        }
        let (geometry, clusters) = batch?;
        for plan in &mut plans {
            clusters.iter().for_each(|cluster| plan.add_section(&geometry, cluster));
        }
    }
    for (storey, points) in storey::split_by_storey(&floors, trace) {
        plans[storey].trace.push(points.iter().map(|point| point.xz()).collect());
    }

    let mut cells = Vec::new();
    for id in 0..index.sector_count() {
        if let Chunk::Sector(sector) = file.read(id)? {
            cells.extend_from_slice(sector.cells());
        }
    }
    let extent = plan::extent(&plans, &index);
    for plan in &mut plans {
        plan.add_cells(&index.tree, &cells, &extent);
        plan.add_rooms(&index.rooms);
    }
    Ok(Some(layout::write(title, &index.siting, &extent, &plans)))
}

/// Returns the line segments, in the world's (x, z) coordinates, in which the plan of the storey at
/// height `floor` cuts the model. It reads only that storey, and stops early if cancelled.
pub fn section(
    file: &mut WorldFile,
    floor: f32,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Vec<Segment>, FileError> {
    let mut plan = Plan::above(floor);
    let batches = model::batches(file, move |cluster| Plan::above(floor).cuts(cluster))?;
    for batch in batches.take_while(|_| !is_cancelled()) {
        let (geometry, clusters) = batch?;
        clusters.iter().for_each(|cluster| plan.add_section(&geometry, cluster));
    }
    Ok(plan.section)
}
