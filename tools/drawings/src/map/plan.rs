//! What a level plane cuts through: the model, the rooms, the cells and the portals.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{
    Bounds, Cell, CellId, Cluster, Gate, Geometry, Index, Room, Tree, clip_polygon,
};

/// Above desks and sills, and below the tops of doors. It is odd, so that no face lies in it.
const CUT_HEIGHT: f32 = 1.2037;
const MARGIN: f32 = 2.0;

pub type Segment = [Vec2; 2];

#[derive(Default)]
pub struct Plan {
    pub floor: f32,
    pub section: Vec<Segment>,
    pub cells: Vec<Patch>,
    pub portals: Vec<Segment>,
    pub doors: Vec<Segment>,
    pub rooms: Vec<Room>,
    /// The stretches of a walk that are on this storey.
    pub trace: Vec<Vec<Vec2>>,
}

pub struct Patch {
    pub id: CellId,
    pub outline: Vec<Vec2>,
    /// No sightline comes in or goes out: it is the inside of a wall, most likely.
    pub is_sealed: bool,
    /// It is a wall with openings, a doorway or the like.
    pub is_thin: bool,
}

impl Plan {
    pub fn above(floor: f32) -> Self {
        Self { floor, ..Self::default() }
    }

    fn height(&self) -> f32 {
        self.floor + CUT_HEIGHT
    }

    pub fn add_section(&mut self, geometry: &Geometry, cluster: &Cluster) {
        let height = self.height();
        if (cluster.bounds.min.y..cluster.bounds.max.y).contains(&height) {
            self.section
                .extend(geometry.triangles(cluster).filter_map(|corners| cut(&corners, height)));
        }
    }

    pub fn add_rooms(&mut self, rooms: &[Room]) {
        let height = self.height();
        let is_cut = |room: &&Room| (0.0..room.height).contains(&(height - room.point.y));
        self.rooms.extend(rooms.iter().filter(is_cut).cloned());
    }

    pub fn add_cells(&mut self, tree: &Tree, cells: &[Cell], Bounds { min, max }: &Bounds) {
        let height = self.height();
        let corners = [(min.x, min.z), (max.x, min.z), (max.x, max.z), (min.x, max.z)];
        let mut waiting =
            vec![(0, corners.map(|(x, z)| Vec3::new(x, height, z).as_dvec3()).to_vec())];
        while let Some((node, polygon)) = waiting.pop() {
            let Some(split) = tree.splits.get(node) else {
                let id = node - tree.splits.len();
                self.add_cell(id as CellId, &cells[id], &polygon, &Bounds::new(*min, *max));
                continue;
            };
            let distance = |point: DVec3| {
                split.plane.normal.as_dvec3().dot(point) - f64::from(split.plane.offset)
            };
            for (child, side) in split.children.into_iter().zip([-1.0, 1.0]) {
                let mut kept = Vec::new();
                clip_polygon(&polygon, |point| side * distance(point), &mut kept);
                waiting.extend((kept.len() > 2).then_some((child as usize, kept)));
            }
        }
    }

    fn add_cell(&mut self, id: CellId, cell: &Cell, polygon: &[DVec3], extent: &Bounds) {
        let passable =
            cell.portals.iter().filter(|portal| !matches!(portal.gate, Some(Gate::Cap(_))));
        let outline = polygon.iter().map(|corner| corner.as_vec3().xz()).collect();
        let (is_sealed, is_thin) = (passable.clone().next().is_none(), cell.is_thin());
        self.cells.push(Patch { id, outline, is_sealed, is_thin });

        for portal in passable.filter(|portal| portal.neighbour > id) {
            let Some(ends) = cut(&within(portal.outline(), extent), self.height()) else {
                continue;
            };
            if portal.gate.is_some() { self.doors.push(ends) } else { self.portals.push(ends) }
        }
    }
}

/// The part of a polygon that is over or under a box.
fn within(corners: [Vec3; 4], extent: &Bounds) -> Vec<Vec3> {
    let (mut polygon, mut spare) = (corners.map(Vec3::as_dvec3).to_vec(), Vec::new());
    for axis in [0, 2] {
        clip_polygon(&polygon, |point| point[axis] - f64::from(extent.min[axis]), &mut spare);
        clip_polygon(&spare, |point| f64::from(extent.max[axis]) - point[axis], &mut polygon);
    }
    polygon.into_iter().map(DVec3::as_vec3).collect()
}

/// Where a convex polygon passes through a height.
fn cut(corners: &[Vec3], height: f32) -> Option<Segment> {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossing = edges.filter(|(from, to)| (from.y < height) != (to.y < height));
    let mut points =
        crossing.map(|(from, to)| from.lerp(*to, (height - from.y) / (to.y - from.y)).xz());
    Some([points.next()?, points.next()?])
}

/// Around all that the plans cut through, and so not around the lawn.
pub fn extent(plans: &[Plan], index: &Index) -> Bounds {
    let ends = plans
        .iter()
        .flat_map(|plan| plan.section.as_flattened().iter().chain(plan.trace.iter().flatten()));
    let around = Bounds::around(ends.map(|end| Vec3::new(end.x, 0.0, end.y)));
    if around.is_empty() { index.bounds } else { around }.grown(MARGIN)
}

/// Each point goes to the highest floor that is well below the eyes, so a stair is shared.
pub fn add_trace(plans: &mut [Plan], eyes: &[Vec3]) {
    const LEAST_EYE_HEIGHT: f32 = 0.8;
    const LEAST_STEP: f32 = 0.02;
    let floors: Vec<f32> = plans.iter().map(|plan| plan.floor).collect();
    let storey = |eyes: &Vec3| {
        floors.iter().rposition(|floor| eyes.y - floor >= LEAST_EYE_HEIGHT).unwrap_or(0)
    };
    for stretch in eyes.chunk_by(|a, b| storey(a) == storey(b)) {
        let mut points: Vec<Vec2> = stretch.iter().map(|eyes| eyes.xz()).collect();
        points.dedup_by(|a, b| a.distance(*b) < LEAST_STEP);
        // A line from a point to itself still shows, as a dot.
        points.push(stretch[stretch.len() - 1].xz());
        plans[storey(&stretch[0])].trace.push(points);
    }
}
