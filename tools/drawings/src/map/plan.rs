//! Computes a storey's plan: a horizontal section through the model, rooms, cells and portals.

use crate::polygon::crop_polygon;
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use promenade_model::planar::edges;
use promenade_world::{
    Bounds, Cell, CellId, Cluster, Gate, Geometry, Index, Room, Tree, clip_polygon,
};

/// The height above the floor at which a floor plan cuts the model, in metres: above desks and
/// sills, and below the tops of doors. The value is not round, so that no face is likely to lie
/// exactly in the plane.
const CUT_HEIGHT: f32 = 1.2037;
/// The margin around the plans, in metres.
const MARGIN: f32 = 2.0;

pub type Segment = [Vec2; 2];

/// The contents of one storey's plan, in the world's (x, z) coordinates.
#[derive(Default)]
pub struct Plan {
    /// The height of the storey's floor, in metres.
    pub floor: f32,
    /// The line segments in which the floor plan's horizontal cutting plane meets the model.
    pub section: Vec<Segment>,
    pub cells: Vec<CellSection>,
    pub portals: Vec<Segment>,
    pub doors: Vec<Segment>,
    pub rooms: Vec<Room>,
    /// The stretches of a user's path through the building that are on this storey.
    pub trace: Vec<Vec<Vec2>>,
}

/// The polygon in which a floor plan's horizontal cutting plane meets one visibility cell.
pub struct CellSection {
    pub id: CellId,
    pub outline: Vec<Vec2>,
    /// Whether the cell has no passable portal, which usually means that it is inside a wall.
    pub is_sealed: bool,
    /// Whether the visibility cell is less than 0.7 m thick, as a doorway is. It is drawn grey.
    pub is_thin: bool,
}

impl Plan {
    /// Returns an empty plan for the storey whose floor is at height `floor`.
    pub fn above(floor: f32) -> Self {
        Self { floor, ..Self::default() }
    }

    fn height(&self) -> f32 {
        self.floor + CUT_HEIGHT
    }

    /// Returns whether the floor plan's horizontal cutting plane passes through a cluster's bounds.
    pub fn cuts(&self, cluster: &Cluster) -> bool {
        (cluster.bounds.min.y..cluster.bounds.max.y).contains(&self.height())
    }

    pub fn add_section(&mut self, geometry: &Geometry, cluster: &Cluster) {
        let height = self.height();
        if self.cuts(cluster) {
            self.section
                .extend(geometry.triangles(cluster).filter_map(|corners| cut(&corners, height)));
        }
    }

    pub fn add_rooms(&mut self, rooms: &[Room]) {
        let height = self.height();
        let is_cut = |room: &&Room| (0.0..room.height).contains(&(height - room.point.y));
        self.rooms.extend(rooms.iter().filter(is_cut).cloned());
    }

    /// Adds the visibility cells and portals that the floor plan's horizontal cutting plane meets
    /// within the given bounds. They are found by clipping that plane down the BSP tree.
    pub fn add_cells(&mut self, tree: &Tree, cells: &[Cell], Bounds { min, max }: &Bounds) {
        let height = self.height();
        let plot = [min, max].map(|corner| corner.xz().as_dvec2());
        let corners = [(min.x, min.z), (max.x, min.z), (max.x, max.z), (min.x, max.z)];
        let mut stack =
            vec![(0, corners.map(|(x, z)| Vec3::new(x, height, z).as_dvec3()).to_vec())];
        while let Some((node, polygon)) = stack.pop() {
            let Some(split) = tree.splits.get(node) else {
                let id = node - tree.splits.len();
                self.add_cell(id as CellId, &cells[id], &polygon, plot);
                continue;
            };
            let distance = |point: DVec3| {
                split.plane.normal.as_dvec3().dot(point) - f64::from(split.plane.offset)
            };
            for (child, side) in split.children.into_iter().zip([-1.0, 1.0]) {
                let mut kept = Vec::new();
                clip_polygon(&polygon, |point| side * distance(point), &mut kept);
                stack.extend((kept.len() > 2).then_some((child as usize, kept)));
            }
        }
    }

    fn add_cell(&mut self, id: CellId, cell: &Cell, polygon: &[DVec3], plot: [DVec2; 2]) {
        let passable =
            cell.portals.iter().filter(|portal| !matches!(portal.gate, Some(Gate::Cap(_))));
        let outline = polygon.iter().map(|corner| corner.as_vec3().xz()).collect();
        let (is_sealed, is_thin) = (passable.clone().next().is_none(), cell.is_thin());
        self.cells.push(CellSection { id, outline, is_sealed, is_thin });

        for portal in passable.filter(|portal| portal.neighbour > id) {
            let within = crop_polygon(&portal.outline().map(DVec3::from), plot);
            let within = Vec::from_iter(within.into_iter().map(DVec3::as_vec3));
            let Some(ends) = cut(&within, self.height()) else { continue };
            if portal.gate.is_some() { self.doors.push(ends) } else { self.portals.push(ends) }
        }
    }
}

/// Returns the segment in which a convex polygon crosses the horizontal plane at `height`.
fn cut(corners: &[Vec3], height: f32) -> Option<Segment> {
    let crossing = edges(corners).filter(|(from, to)| (from.y < height) != (to.y < height));
    let mut points =
        crossing.map(|(from, to)| from.lerp(to, (height - from.y) / (to.y - from.y)).xz());
    Some([points.next()?, points.next()?])
}

/// Returns the area that the floor plans show: the bounds of the geometry that their horizontal
/// planes cut, and of the user's path, plus a margin. Flat ground is never cut, so a large site
/// does not enlarge the area.
pub fn extent(plans: &[Plan], index: &Index) -> Bounds {
    let ends = plans
        .iter()
        .flat_map(|plan| plan.section.as_flattened().iter().chain(plan.trace.iter().flatten()));
    let around = Bounds::around(ends.map(|end| Vec3::new(end.x, 0.0, end.y)));
    if around.is_empty() { index.bounds } else { around }.grown(MARGIN)
}
