//! Cells, with their portals, their contents and their potentially visible sets.

use crate::{Bounds, CellId, ClusterId, Plane, RunSet};
use glam::Vec3;

/// A convex region of space, which is a leaf of the BSP tree. Together the cells fill all space,
/// including the outdoors and the insides of walls.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub bounds: Bounds,
    pub portals: Vec<Portal>,
    /// The clusters that overlap the cell.
    pub contents: Vec<ClusterRef>,
    /// The cell's potentially visible set (PVS). To save space, it can be `None` for a thin cell
    /// such as a doorway. The cell's own contents and its neighbours' sets are then used instead.
    pub pvs: Option<Pvs>,
}

impl Cell {
    /// Returns whether the cell is less than 0.7 m thick, as a doorway, a window reveal or the
    /// inside of a wall is. The thickness is measured along each axis and between opposite portals.
    pub fn is_thin(&self) -> bool {
        const MAX_THICKNESS: f32 = 0.7;
        let planes = || self.portals.iter().take(16).map(|portal| portal.plane);
        let pairs = planes().flat_map(|a| planes().map(move |b| (a, b)));
        let facing_apart = pairs.filter(|(a, b)| a.normal.dot(b.normal) < -0.9999);
        let gaps = facing_apart
            .map(|(a, b)| -a.distance(self.bounds.centre()) - b.distance(self.bounds.centre()));
        gaps.fold(self.bounds.size().min_element(), f32::min) < MAX_THICKNESS
    }
}

/// An opening from one cell into a neighbouring cell. It is a part of their shared boundary that no
/// visible occluder covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Portal {
    /// The bounding box of the opening. For an axis-aligned portal the box is flat, apart from
    /// rounding.
    pub bounds: Bounds,
    /// The plane of the opening. Its normal points out of the portal's own cell and into the
    /// neighbour.
    pub plane: Plane,
    pub neighbour: CellId,
    /// What can block the view through this portal at times, such as a door while it is closed. It
    /// is `None` if the portal is always open.
    pub gate: Option<Gate>,
}

impl Portal {
    /// Returns whether the portal's normal is parallel to a coordinate axis.
    #[inline]
    pub fn is_axial(&self) -> bool {
        self.plane.normal.abs().max_element() == 1.0 && self.plane.normal.abs().element_sum() == 1.0
    }

    /// Returns a quadrilateral that approximates the opening, for debug drawing. It is the part of
    /// the portal's plane that lies inside the portal's box.
    pub fn outline(&self) -> [Vec3; 4] {
        let (Bounds { min, max }, normal) = (self.bounds, self.plane.normal);
        let axis = normal.abs().max_position();
        [(min, min), (max, min), (max, max), (min, max)].map(|(first, second)| {
            let mut corner = first;
            corner[(axis + 2) % 3] = second[(axis + 2) % 3];
            corner[axis] -= self.plane.distance(corner) / normal[axis];
            self.bounds.nearest(corner)
        })
    }
}

/// An occluder that blocks a portal only at times, such as a closed door. It is never drawn: it is
/// a cross-section through the inside of a solid object.
///
/// A ray from outside the solid must hit one of the solid's visible faces before it reaches the
/// cross-section. The cross-section therefore occludes only when the eye is outside the solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate {
    /// The portal is blocked while the door with this index is closed.
    Door(u32),
    /// The portal cuts through the inside of a solid, such as a wall beside an arch. It is blocked
    /// unless the eye is within the solid's bounding box, which is the value.
    Cap(Bounds),
}

/// A cell's reference to a cluster that overlaps the cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClusterRef {
    pub cluster: ClusterId,
    /// The bounding box of the part of the cluster that is inside the cell.
    pub bounds: Bounds,
    /// Whether this reference's box covers the space that a door leaf swings through, rather than
    /// the closed leaf. Culling needs to test such a box only while the door is open.
    pub swept: bool,
}

/// A potentially visible set (PVS): the cells and clusters that may be visible from any point in a
/// cell when every door is open.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pvs {
    pub cells: RunSet,
    pub clusters: RunSet,
}

impl Pvs {
    pub(crate) fn run_count(&self) -> usize {
        self.cells.run_count() + self.clusters.run_count()
    }
}
