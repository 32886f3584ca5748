//! Carving units and their boxes (section 4.1 of the paper).
//!
//! The paper's *elements* are joined by nonaxial edges and its *clusters* by any edge; like it, we
//! make each unit as large as a cluster. We also join the clusters around one opening, since the
//! axial sides of an octagon would otherwise part its four corners.

use crate::structure::Solid;
use glam::{DVec3, IVec2};
use promenade_model::Triangle;
use promenade_model::connected::connected_by;
use promenade_model::planar::{Contour, Face, edges, grid_key};
use promenade_world::DBounds;

/// Corners further apart than this along an opening's edge are carved one by one.
const LONGEST_BRIDGE: f64 = 5.0;

#[derive(Clone)]
pub struct Unit {
    /// The carving box. It is flat for an opening in a wall of no thickness.
    pub bounds: DBounds,
    pub slanted: Vec<Triangle>,
    /// The corners of its nonaxial faces and edges.
    pub corners: Vec<DVec3>,
}

impl Unit {
    fn new(corners: Vec<DVec3>, slanted: Vec<Triangle>) -> Self {
        Self { bounds: DBounds::around(corners.iter().copied()), slanted, corners }
    }

    fn absorb(&mut self, other: Self) {
        self.bounds = self.bounds.union(&other.bounds);
        self.slanted.extend(other.slanted);
        self.corners.extend(other.corners);
    }
}

/// Units whose boxes do not touch, so that each can be cut as if it were the only one.
pub fn find(solid: &Solid, axial_faces: &[Face]) -> Vec<Unit> {
    let mut seeds: Vec<Unit> = solid
        .slanted_triangles()
        .map(|&triangle| Unit::new(triangle.to_vec(), vec![triangle]))
        .collect();
    for face in axial_faces {
        for contour in face.shape.contours() {
            let corners = face.lifted(contour);
            let joined = nonaxial_links(contour, &corners).into_iter();
            seeds.extend(joined.map(|(a, b)| Unit::new(vec![corners[a], corners[b]], Vec::new())));
        }
    }

    let corners = (seeds.iter().enumerate())
        .flat_map(|(at, seed)| seed.corners.iter().map(move |&corner| (at, grid_key(corner))));

    let mut units: Vec<Unit> = Vec::new();
    for members in connected_by(seeds.len(), corners) {
        let mut unit = seeds[members[0]].clone();
        members[1..].iter().for_each(|&member| unit.absorb(seeds[member].clone()));
        while let Some(other) = units.iter().position(|other| other.bounds.touches(&unit.bounds)) {
            let mut larger = units.swap_remove(other);
            larger.absorb(unit);
            unit = larger;
        }
        units.push(unit);
    }
    units
}

/// Pairs of corners that belong to one unit: the ends of each nonaxial edge, and of each run of
/// axial edges between two such, if the run keeps turning around the same opening.
fn nonaxial_links(contour: &Contour, corners: &[DVec3]) -> Vec<(usize, usize)> {
    let steps: Vec<IVec2> = edges(contour).map(|(a, b)| b - a).collect();
    let count = steps.len();
    let is_nonaxial = |edge: usize| steps[edge].x != 0 && steps[edge].y != 0;
    // The face is on the left, so a turn to the right bends around what is not face.
    let turns_right_into = |edge: usize| {
        steps[(edge + count - 1) % count].as_i64vec2().perp_dot(steps[edge].as_i64vec2()) <= 0
    };

    let mut links = Vec::new();
    for edge in (0..count).filter(|&edge| is_nonaxial(edge)) {
        let end = (edge + 1) % count;
        links.push((edge, end));
        let onward = (0..count).map(|ahead| (end + ahead) % count);
        let next =
            onward.take_while(|&edge| turns_right_into(edge)).find(|&edge| is_nonaxial(edge));
        let is_near =
            |&next: &usize| next != end && corners[end].distance(corners[next]) <= LONGEST_BRIDGE;
        links.extend(next.filter(is_near).map(|next| (end, next)));
    }
    links
}
