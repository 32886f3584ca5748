//! Cells and portals: Teller, "Visibility Computations in Densely Occluded Polyhedral Environments"
//! (1992), with the order of planes from section 3.1 of Lei and Ouhyoung.
//!
//! Where we depart from them: a large sloping face, such as a roof, may also divide cells; every
//! portal is kept as a box around its opening; and a portal may be gated by a door or a cap.

mod bsp;
mod gaps;
mod hull;
mod occluder;
mod openings;
mod portals;
mod tally;

pub use occluder::{Occluder, occluders};
pub use tally::tally;

use promenade_model::planar::{Sheet, Sheets};
use promenade_model::{BakeError, Progress};
use promenade_world::{DBounds, Portal, Tree};

#[derive(Clone)]
pub struct Partition {
    pub tree: Tree,
    /// The plane of each of the tree's splits, at full precision.
    pub planes: Vec<Sheet>,
    pub cells: Vec<Space>,
}

/// A cell, before anything is placed in it.
#[derive(Clone)]
pub struct Space {
    pub bounds: DBounds,
    pub portals: Vec<Portal>,
}

/// Divides all of space. `bounds` are the model's.
pub fn partition(
    occluders: Vec<Occluder>,
    sheets: &Sheets,
    bounds: &DBounds,
    progress: &dyn Progress,
) -> Result<Partition, BakeError> {
    let (mut partition, dividers) = bsp::build(occluders, sheets, bounds, progress);
    if progress.is_cancelled() {
        return Err(BakeError::Cancelled);
    }
    portals::connect(&mut partition, &dividers);
    Ok(partition)
}
