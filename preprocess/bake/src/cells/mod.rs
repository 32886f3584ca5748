//! Divides space into convex cells joined by portals. This follows Teller, "Visibility Computations
//! in Densely Occluded Polyhedral Environments" (1992), and prefers splitting planes in the order
//! of section 3.1 of Lei and Ouhyoung (see [`crate::carve`]).
//!
//! We depart from them in these ways:
//! - A large sloping face, such as a roof, may also split cells.
//! - A portal is stored as the bounding box of its opening.
//! - A portal may have a *gate*: a door or a carving cap that blocks it only under some conditions.

mod bsp;
mod empty_space;
mod occluder;
mod openings;
mod polyhedron;
mod portals;
mod statistics;

pub use occluder::{Occluder, occluders};
pub use statistics::report_occlusion;

use promenade_model::planar::{CoordinatePlane, PlaneTable};
use promenade_model::{BakeError, Progress};
use promenade_world::{DBounds, Portal, Tree};

/// A BSP tree and the cells at its leaves.
#[derive(Clone)]
pub struct Partition {
    pub tree: Tree,
    /// The plane of each of the tree's splits, in double precision.
    pub planes: Vec<CoordinatePlane>,
    pub cells: Vec<BspCell>,
}

/// The bounds and portals of a cell, without its contents.
#[derive(Clone)]
pub struct BspCell {
    pub bounds: DBounds,
    pub portals: Vec<Portal>,
}

/// Divides all of space into cells along the occluders, and finds the portals between the cells.
/// `bounds` is the bounding box of the model.
pub fn partition(
    occluders: Vec<Occluder>,
    planes: &PlaneTable,
    bounds: &DBounds,
    progress: &dyn Progress,
) -> Result<Partition, BakeError> {
    let (mut partition, split_faces) = bsp::build(occluders, planes, bounds, progress);
    if progress.is_cancelled() {
        return Err(BakeError::Cancelled);
    }
    portals::connect(&mut partition, &split_faces);
    Ok(partition)
}
