//! Cells and what each one knows: its portals, its contents and what can be seen from it.

use crate::{Bounds, CellId, ClusterId, Plane, RunSet};
use glam::Vec3;

/// A convex piece of space. Cells fill everything, outdoors and the insides of walls included.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub bounds: Bounds,
    pub portals: Vec<Portal>,
    pub contents: Vec<ClusterRef>,
    /// A thin cell, such as a doorway, has none: it sees its own contents and what its neighbours see.
    pub pvs: Option<Pvs>,
}

impl Cell {
    /// Nobody stays long in such a cell: a doorway, a window's reveal, the inside of a wall. It is
    /// measured along an axis, or else between two portals that face apart.
    pub fn is_thin(&self) -> bool {
        const THIN: f32 = 0.7;
        let planes = || self.portals.iter().take(16).map(|portal| portal.plane);
        let pairs = planes().flat_map(|a| planes().map(move |b| (a, b)));
        let facing_apart = pairs.filter(|(a, b)| a.normal.dot(b.normal) < -0.9999);
        let gaps = facing_apart
            .map(|(a, b)| -a.distance(self.bounds.centre()) - b.distance(self.bounds.centre()));
        gaps.fold(self.bounds.size().min_element(), f32::min) < THIN
    }
}

/// A part of a cell's boundary that no occluder covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Portal {
    /// Contains the opening. On an axial plane it is flat, but for rounding.
    pub bounds: Bounds,
    /// Faces out of this cell and into the neighbour.
    pub plane: Plane,
    pub neighbour: CellId,
    pub gate: Option<Gate>,
}

impl Portal {
    #[inline]
    pub fn is_axial(&self) -> bool {
        self.plane.normal.abs().max_element() == 1.0 && self.plane.normal.abs().element_sum() == 1.0
    }

    /// The corners of the part of its plane that is in its box, for showing it.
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

/// Blocks a portal with a section through a solid. A section is not drawn: it stands for the faces
/// that a ray must have met to get there. So it holds only for an eye outside that solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate {
    /// A section of this door, which blocks while the door is shut.
    Door(u32),
    /// A cap left by carving the solid with these bounds.
    Cap(Bounds),
}

/// A cluster that touches a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClusterRef {
    pub cluster: ClusterId,
    /// Contains the part of the cluster that is in the cell.
    pub bounds: Bounds,
    /// This is the sweep of a door's leaf, which is empty space while the door is shut.
    pub swept: bool,
}

/// The potentially visible set: all that any eye in a cell can see, with every door open.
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
