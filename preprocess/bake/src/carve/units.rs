//! Groups a solid's nonaxial (not axis-aligned) faces into *units*, such as one arch, that are each
//! cut out with one box. This is section 4.1 of Lei and Ouhyoung, "Carving" (1997).
//!
//! The paper allows a unit to be as small as an *element*, whose faces are connected by nonaxial
//! edges, or as large as a *cluster*, whose faces are connected by any edge. We use whole clusters.
//! We also merge the clusters around one opening, because the axial sides of an octagon would
//! otherwise separate its four corners.

use crate::structure::Solid;
use glam::{DVec3, IVec2};
use promenade_model::Triangle;
use promenade_model::connected::connected_by;
use promenade_model::planar::{Contour, Face, edges, grid_key};
use promenade_world::DBounds;

/// A non-rectangular opening is cut out of its wall with one box, to leave a simpler occluder. Two
/// of its slanted edges, such as corners of an octagon, are joined if at most this many metres
/// apart.
const MAX_MERGE_DISTANCE: f64 = 5.0;

/// A group of faces and edges that are not axis-aligned, such as one arch. Its bounding box is cut
/// out of the solid to leave a simpler occluder.
#[derive(Clone)]
pub struct CarvingUnit {
    /// The box around a feature such as an arch, which is cut out of the solid. It has zero depth
    /// for an opening in a wall of zero thickness.
    pub bounds: DBounds,
    /// The feature's triangles that are not axis-aligned, such as the underside of an arch.
    pub slanted: Vec<Triangle>,
    /// The vertices of the slanted triangles and edges that make up a feature such as an arch.
    pub corners: Vec<DVec3>,
}

impl CarvingUnit {
    fn new(corners: Vec<DVec3>, slanted: Vec<Triangle>) -> Self {
        Self { bounds: DBounds::around(corners.iter().copied()), slanted, corners }
    }

    fn merge(&mut self, other: Self) {
        self.bounds = self.bounds.union(&other.bounds);
        self.slanted.extend(other.slanted);
        self.corners.extend(other.corners);
    }
}

/// Returns the features of a solid that are not axis-aligned, such as arches, each with a box to
/// cut out. The boxes do not touch, so each can be cut independently.
pub fn find(solid: &Solid, axial_faces: &[Face]) -> Vec<CarvingUnit> {
    let mut seeds: Vec<CarvingUnit> = solid
        .slanted_triangles()
        .map(|&triangle| CarvingUnit::new(triangle.to_vec(), vec![triangle]))
        .collect();
    for face in axial_faces {
        for contour in face.shape.contours() {
            let corners = face.corners_3d(contour);
            let joined = corners_to_connect(contour, &corners).into_iter();
            seeds.extend(
                joined.map(|(a, b)| CarvingUnit::new(vec![corners[a], corners[b]], Vec::new())),
            );
        }
    }

    let corners = (seeds.iter().enumerate()).flat_map(|(index, seed)| {
        seed.corners.iter().map(move |&corner| (index, grid_key(corner)))
    });

    let mut units: Vec<CarvingUnit> = Vec::new();
    for members in connected_by(seeds.len(), corners) {
        let mut unit = seeds[members[0]].clone();
        members[1..].iter().for_each(|&member| unit.merge(seeds[member].clone()));
        while let Some(other) = units.iter().position(|other| other.bounds.touches(&unit.bounds)) {
            let mut larger = units.swap_remove(other);
            larger.merge(unit);
            unit = larger;
        }
        units.push(unit);
    }
    units
}

/// Links the corners of a face's outline that belong to one feature, such as an arch, so that one
/// box cuts the whole feature out. Returns pairs of indices into `corners`: the ends of each
/// slanted edge, and the ends of each chain of axis-aligned edges between two slanted edges of one
/// opening.
fn corners_to_connect(contour: &Contour, corners: &[DVec3]) -> Vec<(usize, usize)> {
    let directions: Vec<IVec2> = edges(contour).map(|(a, b)| b - a).collect();
    let count = directions.len();
    let is_nonaxial = |edge: usize| directions[edge].x != 0 && directions[edge].y != 0;
    // The face lies to the left of its contour, so a right turn goes around an opening.
    let turns_right_into = |edge: usize| {
        directions[(edge + count - 1) % count].as_i64vec2().perp_dot(directions[edge].as_i64vec2())
            <= 0
    };

    let mut pairs = Vec::new();
    for edge in (0..count).filter(|&edge| is_nonaxial(edge)) {
        let end = (edge + 1) % count;
        pairs.push((edge, end));
        let following = (0..count).map(|ahead| (end + ahead) % count);
        let next =
            following.take_while(|&edge| turns_right_into(edge)).find(|&edge| is_nonaxial(edge));
        let is_near = |&next: &usize| {
            next != end && corners[end].distance(corners[next]) <= MAX_MERGE_DISTANCE
        };
        pairs.extend(next.filter(is_near).map(|next| (end, next)));
    }
    pairs
}
