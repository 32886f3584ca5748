//! T-junctions, which many triangulators leave where openings line up, make a solid look open.

use glam::DVec3;
use promenade_model::planar::{STEP, Sheet, edges, grid_key};
use promenade_model::{Triangle, centroid};
use std::collections::BTreeMap;

/// The search is quadratic, and a mesh with more loose edges than this is truly open.
const MAX_LOOSE_EDGES: usize = 4000;

/// The same surface with its T-junctions made into corners, if that closes it.
pub fn closed(triangles: &[Triangle]) -> Option<Vec<Triangle>> {
    let loose = loose_edges(triangles);
    if loose.len() > MAX_LOOSE_EDGES {
        return None;
    }
    let ends: BTreeMap<_, _> =
        loose.values().flat_map(|&(a, b)| [a, b]).map(|end| (grid_key(end), end)).collect();
    let along = |(from, to): (DVec3, DVec3)| {
        let is_between = |&end: &DVec3| {
            let share = (end - from).dot(to - from) / from.distance_squared(to);
            end != to && share > 0.0 && share < 1.0 && from.lerp(to, share).distance(end) <= STEP
        };
        let is_loose = loose.contains_key(&key(from, to));
        let mut corners: Vec<DVec3> =
            ends.values().copied().take_while(|_| is_loose).filter(is_between).collect();
        corners.sort_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)));
        [from].into_iter().chain(corners)
    };

    let mut mended = Vec::new();
    for triangle in triangles {
        let outline: Vec<DVec3> = edges(triangle).flat_map(along).collect();
        if outline.len() == 3 {
            mended.push(*triangle);
            continue;
        }
        // The hub of the fan must keep an axial face exactly in its plane.
        let middle = centroid(triangle);
        let hub =
            Sheet::axial_of(triangle).map_or(middle, |sheet| sheet.lift(sheet.flatten(middle)));
        mended.extend(edges(&outline).map(|(a, b)| [a, b, hub]));
    }
    loose_edges(&mended).is_empty().then_some(mended)
}

type Key = [[i64; 3]; 2];

fn key(a: DVec3, b: DVec3) -> Key {
    let (a, b) = (grid_key(a), grid_key(b));
    [a.min(b), a.max(b)]
}

/// The edges that an odd number of triangles have.
fn loose_edges(triangles: &[Triangle]) -> BTreeMap<Key, (DVec3, DVec3)> {
    let mut loose = BTreeMap::new();
    for (a, b) in triangles.iter().flat_map(|triangle| edges(triangle)).filter(|(a, b)| a != b) {
        if loose.remove(&key(a, b)).is_none() {
            loose.insert(key(a, b), (a, b));
        }
    }
    loose
}
