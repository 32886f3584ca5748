//! Cells as they are streamed, with their boxes laid out for vector instructions.

use crate::box_tree::{self, Block};
use crate::{Bounds, Cell, Portal};
use glam::I64Vec3;

/// Cells are streamed in runs of this many. Tree order keeps a run close together in space.
pub const CELLS_PER_SECTOR: u32 = 32;
/// The boxes of a sector lie on a grid with this many steps to a metre, and so store small.
const STEPS_PER_METRE: f64 = 1024.0;

/// A run of neighbouring cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Sector {
    cells: Vec<Cell>,
    blocks: Vec<Block>,
}

impl Sector {
    /// Rounds every box outward onto the grid.
    pub fn new(mut cells: Vec<Cell>) -> Self {
        let round = |bounds: &mut Bounds| *bounds = from_steps(to_steps(bounds));
        for cell in &mut cells {
            round(&mut cell.bounds);
            cell.contents.iter_mut().for_each(|reference| round(&mut reference.bounds));
            for portal in &mut cell.portals {
                round(&mut portal.bounds);
                settle_axial_plane(portal);
            }
        }
        Self { blocks: box_tree::build(&cells), cells }
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// For each cell, a tree of the boxes of its portals and cluster references. Block n is the root of cell n.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    pub fn set_visible_sets(&mut self, sets: impl IntoIterator<Item = Option<crate::Pvs>>) {
        self.cells.iter_mut().zip(sets).for_each(|(cell, pvs)| cell.pvs = pvs);
    }
}

/// An axial plane's offset is not stored, since the portal's box tells it.
fn settle_axial_plane(portal: &mut Portal) {
    if portal.is_axial() {
        portal.plane.offset = portal.plane.normal.dot(portal.bounds.centre());
    }
}

pub(crate) fn to_steps(bounds: &Bounds) -> [I64Vec3; 2] {
    let [min, max] = [bounds.min, bounds.max].map(|corner| corner.as_dvec3() * STEPS_PER_METRE);
    [min.floor().as_i64vec3(), max.ceil().as_i64vec3()]
}

/// What came from [`to_steps`] is exact: where `f32` is too coarse for the grid, it was on it already.
pub(crate) fn from_steps(steps: [I64Vec3; 2]) -> Bounds {
    let [min, max] = steps.map(|corner| (corner.as_dvec3() / STEPS_PER_METRE).as_vec3());
    Bounds::new(min, max)
}
