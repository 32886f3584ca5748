//! A plan of each storey, with its rooms, and the cells and portals that the bake found there.

mod plan;
mod sheet;
mod storeys;

use glam::Vec3;
use plan::Plan;
use promenade_world::{Cell, Chunk, Cluster, FileError, WorldFile};

/// The map as SVG; none if it was cancelled. `trace` is where the eyes went, in the world.
pub fn map(
    file: &mut WorldFile,
    title: &str,
    trace: &[Vec3],
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Option<String>, FileError> {
    let index = file.index().clone();
    let (mut cells, mut clusters) = (Vec::<Cell>::new(), Vec::<Cluster>::new());
    for id in 0..index.rosters().end {
        match file.read(id)? {
            Chunk::Sector(sector) => cells.extend_from_slice(sector.cells()),
            Chunk::Roster(roster) => {
                clusters.extend(roster.iter().filter(|each| each.object.is_some()))
            }
            _ => {}
        }
    }

    let mut plans: Vec<Plan> =
        storeys::floors(&index, &cells).into_iter().map(Plan::above).collect();
    clusters.sort_by_key(|cluster| cluster.chunk);
    for sharers in clusters.chunk_by(|a, b| a.chunk == b.chunk) {
        if is_cancelled() {
            return Ok(None);
        }
        let Chunk::Geometry(geometry) = file.read(sharers[0].chunk)? else { continue };
        for plan in &mut plans {
            sharers.iter().for_each(|cluster| plan.add_section(&geometry, cluster));
        }
    }
    plan::add_trace(&mut plans, trace);
    let extent = plan::extent(&plans, &index);
    for plan in &mut plans {
        plan.add_cells(&index.tree, &cells, &extent);
        plan.add_rooms(&index.rooms);
    }
    Ok(Some(sheet::write(title, &index.siting, &extent, &plans)))
}
