//! Finds the line segments along which faces intersect each other.

use super::{Brep, CONTACT_TOLERANCE, Face};
use crate::segments::Segment;
use glam::DVec3;
use promenade_model::planar::edges;

/// Returns the segments where face `index` intersects faces with a higher index. Faces that only
/// touch are skipped, because the boundary of one of them already lies along the contact.
pub fn of_face(brep: &Brep, index: usize) -> Vec<Segment> {
    let near = brep.polygons[brep.polygons_of(index)]
        .iter()
        .flat_map(|polygon| brep.overlapping(polygon.bounds()));
    let mut others =
        Vec::from_iter(near.map(|polygon| polygon.face).filter(|&other| other > index));
    others.sort_unstable();
    others.dedup();
    let (face, mut lines) = (&brep.faces[index], Vec::new());
    for other in others.into_iter().map(|other| &brep.faces[other]) {
        if !straddles(other, face) || !straddles(face, other) {
            continue;
        }
        let direction = face.frame.normal.cross(other.frame.normal).normalize_or_zero();
        let (first, second) = (section(face, other, direction), section(other, face, direction));
        for (&[a, b], &[c, d]) in first
            .as_chunks()
            .0
            .iter()
            .flat_map(|first| second.as_chunks().0.iter().map(move |second| (first, second)))
        {
            let [from, to] = [
                if a.dot(direction) > c.dot(direction) { a } else { c },
                if b.dot(direction) < d.dot(direction) { b } else { d },
            ];
            lines.extend(((to - from).dot(direction) > CONTACT_TOLERANCE).then_some([from, to]));
        }
    }
    lines
}

/// Returns whether `face` has corners on both sides of the plane of the face `plane`.
fn straddles(face: &Face, plane: &Face) -> bool {
    [1.0, -1.0].iter().all(|sign| {
        face.outlines[0]
            .iter()
            .any(|&corner| sign * plane.frame.signed_distance(corner) > CONTACT_TOLERANCE)
    })
}

/// Returns the points where the boundary of `face` crosses the plane of the face `plane`, sorted
/// along `direction`. Each successive pair of points bounds an interval inside `face`.
fn section(face: &Face, plane: &Face, direction: DVec3) -> Vec<DVec3> {
    let mut points = Vec::from_iter(
        face.outlines.iter().flat_map(|outline| edges(outline)).filter_map(|(a, b)| {
            let [from, to] = [a, b].map(|end| plane.frame.signed_distance(end));
            ((from > 0.0) != (to > 0.0)).then(|| a.lerp(b, from / (from - to)))
        }),
    );
    points.sort_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)));
    points
}
