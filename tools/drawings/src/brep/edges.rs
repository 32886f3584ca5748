//! Builds edges and finds the faces adjacent to each.
//!
//! Adjacency is found geometrically, because mesh connectivity does not record where separate
//! solids touch.

use super::{Brep, CONTACT_TOLERANCE, Face, FacePolygon, MIN_LENGTH};
use crate::segments::Segment;
use glam::DVec3;
use promenade_model::planar::edges;
use promenade_world::DBounds;
use std::collections::BTreeSet;

/// The smallest angle between two faces that is drawn as a crease, in degrees. A smaller angle is
/// taken to approximate a curved surface, as in a twelve-sided column.
const CREASE_DEGREES: f64 = 30.5;
/// A face whose mean width is at least this, in metres, is not taken for a facet of a curved
/// surface. Even a slight bend between two such faces is drawn as a line.
const WIDE_FACE_METRES: f64 = 0.8;
/// The smallest angle, in degrees, that is drawn as a crease between two faces that are too wide to
/// be facets of a curved surface. Examples are the ridge of a low roof and the foot of a ramp.
const WIDE_CREASE_DEGREES: f64 = 2.0;
/// Two faces that share an edge count as lying on top of each other if the cosine of the angle
/// between them exceeds this.
const SAME_DIRECTION: f64 = 1.0 - 2e-6;

/// A line segment that has the same adjacent faces along its whole length.
pub struct Edge {
    /// The start point, in world space.
    pub from: DVec3,
    /// The vector from the start point to the end point.
    pub along: DVec3,
    pub(crate) wings: Vec<Wing>,
}

/// A face that extends from an edge on one side, as in a winged-edge structure. A face that the
/// edge crosses contributes two wings.
#[derive(Clone)]
pub struct Wing {
    pub face: usize,
    /// The unit vector that points from an edge into this adjacent face, perpendicular to the edge.
    pub direction: DVec3,
    /// How far this adjacent face reaches from the edge, perpendicular to the edge, in metres.
    pub extent: f64,
    /// The sorted surface IDs (one per combination of object and material) of this face and of any
    /// coplanar faces that it covers. A line is drawn between faces whose IDs differ.
    surface_ids: Vec<usize>,
    /// Whether two solids with this face's object and material meet at the edge. Such a joint is
    /// drawn as a line even where the solids are flush.
    is_at_joint: bool,
}

impl Wing {
    /// Returns whether an edge is drawn as a line when this adjacent face is seen on one side of it
    /// and `other` on the other: at a crease, a joint, or a change of object or material.
    pub fn has_line_between(&self, other: &Self, brep: &Brep) -> bool {
        let is_wide =
            [self, other].iter().all(|wing| brep.faces[wing.face].mean_width >= WIDE_FACE_METRES);
        let min_angle = if is_wide { WIDE_CREASE_DEGREES } else { CREASE_DEGREES };
        self.is_at_joint
            || self.surface_ids != other.surface_ids
            || -self.direction.dot(other.direction) < min_angle.to_radians().cos()
    }

    /// Returns whether two records, from consecutive line segments, describe the same adjacent face
    /// extending in the same direction. Segments whose faces all match can merge into one edge.
    fn is_equivalent(&self, other: &Self) -> bool {
        (self.face, &self.surface_ids, self.is_at_joint)
            == (other.face, &other.surface_ids, other.is_at_joint)
            && self.direction.dot(other.direction) > SAME_DIRECTION
    }
}

/// Splits a segment into edges wherever its adjacent faces change. Sections that lie inside a
/// single face, or touch no face, are dropped.
pub fn split_segment(brep: &Brep, line @ [from, to]: Segment) -> Vec<Edge> {
    let (direction, length) = (to - from).normalize_and_length();
    let mut intervals = Vec::from_iter(
        brep.overlapping(DBounds::around(line))
            .flat_map(|polygon| wings(brep, polygon, line))
            .flatten(),
    );
    intervals.sort_by_key(|(_, wing)| std::cmp::Reverse(wing.face));
    let mut breakpoints = Vec::from_iter(
        intervals
            .iter()
            .flat_map(|(ends, _)| *ends)
            .filter(|&at| at > 0.0 && at < length - 2.0 * MIN_LENGTH),
    );
    breakpoints.push(0.0);
    breakpoints.sort_by(f64::total_cmp);
    breakpoints.dedup_by(|later, earlier| *later - *earlier < 2.0 * MIN_LENGTH);
    breakpoints.push(length);

    let mut runs = Vec::<([f64; 2], Vec<Wing>)>::new();
    for &[start, end] in breakpoints.array_windows() {
        let present =
            intervals.iter().filter(|([low, high], _)| (low..high).contains(&&start.midpoint(end)));
        let wings = merge_coincident(brep, &Vec::from_iter(present.map(|(_, wing)| wing)));
        match runs.last_mut() {
            Some((ends, old))
                if old.len() == wings.len()
                    && old.iter().all(|a| wings.iter().any(|b| a.is_equivalent(b))) =>
            {
                ends[1] = end
            }
            _ => runs.push(([start, end], wings)),
        }
    }
    runs.retain(|(_, wings)| {
        !wings.is_empty()
            && !matches!(&wings[..], [a, b] if a.face == b.face && a.surface_ids == b.surface_ids)
    });
    runs.into_iter()
        .map(|([start, end], wings)| Edge {
            from: from + direction * start,
            along: direction * (end - start),
            wings,
        })
        .collect()
}

/// Merges those of an edge's adjacent faces that lie on top of each other. The first of each group
/// is kept, and also records the objects and materials of the others.
fn merge_coincident(brep: &Brep, all: &[&Wing]) -> Vec<Wing> {
    let mut wings = Vec::<Wing>::new();
    for &wing in all {
        match wings.iter_mut().find(|old| old.direction.dot(wing.direction) > SAME_DIRECTION) {
            Some(old) => {
                _ = old
                    .surface_ids
                    .binary_search(&wing.surface_ids[0])
                    .map_err(|position| old.surface_ids.insert(position, wing.surface_ids[0]))
            }
            None => wings.push(wing.clone()),
        }
    }
    // A single solid has two faces at an edge, and a double-sided sheet has only two wing
    // directions. More of both indicates a joint between solids.
    for index in (0..wings.len()).filter(|_| all.len() > 2) {
        let Face { surface_id, is_seamless, .. } = brep.faces[wings[index].face];
        let faces = BTreeSet::from_iter(
            all.iter().filter(|wing| wing.surface_ids[0] == surface_id).map(|wing| wing.face),
        );
        let directions = wings.iter().filter(|wing| wing.surface_ids.contains(&surface_id)).count();
        wings[index].is_at_joint = !is_seamless && faces.len() > 2 && directions > 2;
    }
    wings
}

/// Finds where `polygon` touches a line segment that lies in its plane. Returns an adjacent-face
/// record (a [`Wing`]) for each side of the segment that the polygon is on, with the range of
/// distances along the segment. Returns `None` if the segment is not in the polygon's plane.
fn wings(brep: &Brep, polygon: &FacePolygon, [from, to]: Segment) -> Option<Vec<([f64; 2], Wing)>> {
    let (face, (direction, length)) =
        (&brep.faces[polygon.face], (to - from).normalize_and_length());
    let max_along = |corners: &[DVec3], axis: DVec3| {
        corners.iter().map(|&corner| (corner - from).dot(axis)).fold(f64::MIN, f64::max)
    };
    let [mut low, mut high] = [
        (-max_along(&polygon.corners, -direction)).max(0.0),
        max_along(&polygon.corners, direction).min(length),
    ];
    // The segment may be much longer than the polygon, so test only the part beside the polygon.
    if [low, high].iter().any(|&at| {
        face.frame.signed_distance(from + direction * at).abs() > 1.5 * CONTACT_TOLERANCE
    }) || direction.dot(face.frame.normal).abs() > 0.1
    {
        return None;
    }
    for (a, b) in edges(&polygon.corners) {
        let inward = face.frame.normal.cross(b - a).normalize();
        // Adding zero turns −0 into +0.
        let (depth, slope) =
            ((from - a).dot(inward) + 1.5 * CONTACT_TOLERANCE, direction.dot(inward) + 0.0);
        if slope >= 0.0 { low = low.max(-depth / slope) } else { high = high.min(-depth / slope) }
    }
    let across = face.frame.normal.cross(direction).normalize();
    let sides = [across, -across].into_iter().filter(|&direction| {
        low < high && max_along(&polygon.corners, direction) > 1.5 * CONTACT_TOLERANCE
    });
    let wing = |direction| Wing {
        face: polygon.face,
        direction,
        extent: max_along(&face.outlines[0], direction),
        surface_ids: vec![face.surface_id],
        is_at_joint: false,
    };
    Some(sides.map(|direction| ([low, high], wing(direction))).collect())
}
