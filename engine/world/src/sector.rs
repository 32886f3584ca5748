//! Sectors, which are the groups of cells that are streamed together.

use crate::box_tree::{self, BvhNode};
use crate::{Bounds, Cell, Portal};
use glam::I64Vec3;

/// The number of consecutive cells in a sector, which is the unit in which cells are streamed.
/// Cells are numbered in the order of the BSP tree, so a sector's cells are close together.
pub const CELLS_PER_SECTOR: u32 = 32;
/// The bounding boxes of cells, portals and cell contents are rounded to this many steps per metre,
/// so that they can be stored compactly.
const STEPS_PER_METRE: f64 = 1024.0;

/// A group of consecutively numbered cells that is streamed as one chunk. Each cell has a bounding
/// volume hierarchy (BVH) over its portals and clusters.
#[derive(Clone, Debug, PartialEq)]
pub struct Sector {
    cells: Vec<Cell>,
    nodes: Vec<BvhNode>,
}

impl Sector {
    /// Groups cells for streaming as one chunk. It rounds all their boxes outward to the file's
    /// 1/1,024 m grid, and builds each cell's BVH.
    pub fn new(mut cells: Vec<Cell>) -> Self {
        let round = |bounds: &mut Bounds| *bounds = from_steps(to_steps(bounds));
        for cell in &mut cells {
            round(&mut cell.bounds);
            cell.contents.iter_mut().for_each(|reference| round(&mut reference.bounds));
            for portal in &mut cell.portals {
                round(&mut portal.bounds);
                centre_axial_plane(portal);
            }
        }
        Self { nodes: box_tree::build(&cells), cells }
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Returns the nodes of the BVHs that each cell has over its portals and clusters. Node *n* is
    /// the root for the *n*th cell of this group of cells.
    #[inline]
    pub fn nodes(&self) -> &[BvhNode] {
        &self.nodes
    }

    /// Replaces the potentially visible set of each cell, in order.
    pub fn set_visible_sets(&mut self, sets: impl IntoIterator<Item = Option<crate::Pvs>>) {
        self.cells.iter_mut().zip(sets).for_each(|(cell, pvs)| cell.pvs = pvs);
    }
}

/// Moves an axis-aligned portal's plane to the centre of the portal's box. The file does not store
/// the offset of such a plane, so it is always derived from the box.
fn centre_axial_plane(portal: &mut Portal) {
    if portal.is_axial() {
        portal.plane.offset = portal.plane.normal.dot(portal.bounds.centre());
    }
}

/// Returns a box's minimum and maximum corners in steps of 1/1,024 m, rounded outward.
pub(crate) fn to_steps(bounds: &Bounds) -> [I64Vec3; 2] {
    let [min, max] = [bounds.min, bounds.max].map(|corner| corner.as_dvec3() * STEPS_PER_METRE);
    [min.floor().as_i64vec3(), max.ceil().as_i64vec3()]
}

/// Converts integer corners, in steps of 1/1,024 m, to a box in metres. No precision is lost for
/// corners that came from [`to_steps`], however far they are from the origin.
pub(crate) fn from_steps(steps: [I64Vec3; 2]) -> Bounds {
    let [min, max] = steps.map(|corner| (corner.as_dvec3() / STEPS_PER_METRE).as_vec3());
    Bounds::new(min, max)
}
