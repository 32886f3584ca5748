//! The lines where one face passes through another.

use super::{Face, Scene, TOUCH};
use crate::segments::Segment;
use glam::DVec3;
use promenade_model::planar::edges;

/// With the faces that come after it. Where two only touch, a border is there already.
pub fn of(scene: &Scene, number: usize) -> Vec<Segment> {
    let near =
        scene.tiles[scene.tiles_of(number)].iter().flat_map(|tile| scene.touching(tile.bounds()));
    let mut others = Vec::from_iter(near.map(|tile| tile.face).filter(|&other| other > number));
    others.sort_unstable();
    others.dedup();
    let (face, mut lines) = (&scene.faces[number], Vec::new());
    for other in others.into_iter().map(|other| &scene.faces[other]) {
        if !straddles(other, face) || !straddles(face, other) {
            continue;
        }
        let way = face.frame.normal.cross(other.frame.normal).normalize_or_zero();
        let (own, theirs) = (section(face, other, way), section(other, face, way));
        for (&[a, b], &[c, d]) in own
            .as_chunks()
            .0
            .iter()
            .flat_map(|own| theirs.as_chunks().0.iter().map(move |theirs| (own, theirs)))
        {
            let [from, to] = [
                if a.dot(way) > c.dot(way) { a } else { c },
                if b.dot(way) < d.dot(way) { b } else { d },
            ];
            lines.extend(((to - from).dot(way) > TOUCH).then_some([from, to]));
        }
    }
    lines
}

fn straddles(face: &Face, plane: &Face) -> bool {
    [1.0, -1.0].iter().all(|sign| {
        face.outlines[0].iter().any(|&corner| sign * plane.frame.height(corner) > TOUCH)
    })
}

/// Where a face's border goes through another's plane, in order along a way. Each pair has the face between.
fn section(face: &Face, plane: &Face, way: DVec3) -> Vec<DVec3> {
    let mut points = Vec::from_iter(
        face.outlines.iter().flat_map(|outline| edges(outline)).filter_map(|(a, b)| {
            let [from, to] = [a, b].map(|end| plane.frame.height(end));
            ((from > 0.0) != (to > 0.0)).then(|| a.lerp(b, from / (from - to)))
        }),
    );
    points.sort_by(|a, b| a.dot(way).total_cmp(&b.dot(way)));
    points
}
