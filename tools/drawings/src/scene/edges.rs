//! An edge knows the faces around it by where they lie, since no mesh says that two solids touch.

use super::{Face, SLIVER, Scene, TOUCH, Tile};
use crate::segments::Segment;
use glam::DVec3;
use promenade_model::planar::edges;
use promenade_world::DBounds;
use std::collections::BTreeSet;

/// In degrees. A bend of less is part of a curve, as in a column of twelve sides.
const CREASE: f64 = 30.5;
/// Between faces this wide, in metres, even a slight bend is meant: a low ridge, or the foot of a ramp.
const BROAD: f64 = 0.8;
const BROAD_CREASE: f64 = 2.0;
/// The cosine of the angle within which two wings are one.
const SAME_WAY: f64 = 1.0 - 2e-6;

/// A stretch of a line that has the same faces around it all along.
pub struct Edge {
    pub from: DVec3,
    /// From one end to the other.
    pub along: DVec3,
    pub(crate) wings: Vec<Wing>,
}

/// A face that leaves an edge. One that the edge lies within has two.
#[derive(Clone)]
pub struct Wing {
    pub face: usize,
    /// At right angles to the edge.
    pub way: DVec3,
    /// How far the face goes that way.
    pub reach: f64,
    /// Of the face, and of those that lie under it in its plane.
    owners: Vec<usize>,
    /// Two solids of its owner meet at the edge.
    is_at_joint: bool,
}

impl Wing {
    /// Whether a line parts it from another, when both are seen.
    pub fn is_parted_from(&self, other: &Self, scene: &Scene) -> bool {
        let is_broad = [self, other].iter().all(|wing| scene.faces[wing.face].mean_width >= BROAD);
        let least = if is_broad { BROAD_CREASE } else { CREASE };
        self.is_at_joint
            || self.owners != other.owners
            || -self.way.dot(other.way) < least.to_radians().cos()
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.face, &self.owners, self.is_at_joint)
            == (other.face, &other.owners, other.is_at_joint)
            && self.way.dot(other.way) > SAME_WAY
    }
}

pub fn along(scene: &Scene, line @ [from, to]: Segment) -> Vec<Edge> {
    let (way, length) = (to - from).normalize_and_length();
    let mut stretches = Vec::from_iter(
        scene.touching(DBounds::around(line)).flat_map(|tile| wings(scene, tile, line)).flatten(),
    );
    stretches.sort_by_key(|(_, wing)| std::cmp::Reverse(wing.face));
    let mut stops = Vec::from_iter(
        stretches
            .iter()
            .flat_map(|(ends, _)| *ends)
            .filter(|&at| at > 0.0 && at < length - 2.0 * SLIVER),
    );
    stops.push(0.0);
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|later, earlier| *later - *earlier < 2.0 * SLIVER);
    stops.push(length);

    let mut runs = Vec::<([f64; 2], Vec<Wing>)>::new();
    for &[start, end] in stops.array_windows() {
        let there =
            stretches.iter().filter(|([low, high], _)| (low..high).contains(&&start.midpoint(end)));
        let wings = distinct(scene, &Vec::from_iter(there.map(|(_, wing)| wing)));
        match runs.last_mut() {
            Some((ends, old))
                if old.len() == wings.len()
                    && old.iter().all(|a| wings.iter().any(|b| a.is_like(b))) =>
            {
                ends[1] = end
            }
            _ => runs.push(([start, end], wings)),
        }
    }
    runs.retain(|(_, wings)| {
        !wings.is_empty()
            && !matches!(&wings[..], [a, b] if a.face == b.face && a.owners == b.owners)
    });
    runs.into_iter()
        .map(|([start, end], wings)| Edge {
            from: from + way * start,
            along: way * (end - start),
            wings,
        })
        .collect()
}

/// Of those that go one way, the first stands for all.
fn distinct(scene: &Scene, all: &[&Wing]) -> Vec<Wing> {
    let mut wings = Vec::<Wing>::new();
    for &wing in all {
        match wings.iter_mut().find(|old| old.way.dot(wing.way) > SAME_WAY) {
            Some(old) => {
                _ = old
                    .owners
                    .binary_search(&wing.owners[0])
                    .map_err(|place| old.owners.insert(place, wing.owners[0]))
            }
            None => wings.push(wing.clone()),
        }
    }
    // One solid has two faces at an edge, and a sheet with another behind it has no more.
    for number in (0..wings.len()).filter(|_| all.len() > 2) {
        let Face { owner, is_seamless, .. } = scene.faces[wings[number].face];
        let faces = BTreeSet::from_iter(
            all.iter().filter(|wing| wing.owners[0] == owner).map(|wing| wing.face),
        );
        let ways = wings.iter().filter(|wing| wing.owners.contains(&owner)).count();
        wings[number].is_at_joint = !is_seamless && faces.len() > 2 && ways > 2;
    }
    wings
}

/// A tile's wings on either side of a line, with the distances along it between which they are there.
fn wings(scene: &Scene, tile: &Tile, [from, to]: Segment) -> Option<Vec<([f64; 2], Wing)>> {
    let (face, (way, length)) = (&scene.faces[tile.face], (to - from).normalize_and_length());
    let most = |corners: &[DVec3], axis: DVec3| {
        corners.iter().map(|&corner| (corner - from).dot(axis)).fold(f64::MIN, f64::max)
    };
    let [mut low, mut high] =
        [(-most(&tile.corners, -way)).max(0.0), most(&tile.corners, way).min(length)];
    // The line may be far longer than the tile, so only the stretch beside it need lie in its plane.
    if [low, high].iter().any(|&at| face.frame.height(from + way * at).abs() > 1.5 * TOUCH)
        || way.dot(face.frame.normal).abs() > 0.1
    {
        return None;
    }
    for (a, b) in edges(&tile.corners) {
        let inward = face.frame.normal.cross(b - a).normalize();
        // Adding zero turns a negative zero into a plain one.
        let (depth, slope) = ((from - a).dot(inward) + 1.5 * TOUCH, way.dot(inward) + 0.0);
        if slope >= 0.0 { low = low.max(-depth / slope) } else { high = high.min(-depth / slope) }
    }
    let across = face.frame.normal.cross(way).normalize();
    let sides = [across, -across]
        .into_iter()
        .filter(|&way| low < high && most(&tile.corners, way) > 1.5 * TOUCH);
    let wing = |way| Wing {
        face: tile.face,
        way,
        reach: most(&face.outlines[0], way),
        owners: vec![face.owner],
        is_at_joint: false,
    };
    Some(sides.map(|way| ([low, high], wing(way))).collect())
}
