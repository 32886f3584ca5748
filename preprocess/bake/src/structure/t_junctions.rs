//! Repairs T-junctions, which make a watertight solid appear open. Many triangulators leave them
//! where openings line up.

use glam::DVec3;
use promenade_model::planar::{CoordinatePlane, STEP, edges, grid_key};
use promenade_model::{Triangle, centroid};
use std::collections::BTreeMap;

/// T-junctions are not repaired in a mesh with more boundary edges than this. The search takes
/// quadratic time, and such a mesh is almost certainly not watertight anyway.
const MAX_BOUNDARY_EDGES: usize = 4000;

/// Splits triangles at their T-junctions. Returns the new triangles if they form a closed mesh, or
/// `None` if the mesh is still open.
pub fn repair(triangles: &[Triangle]) -> Option<Vec<Triangle>> {
    let boundary = boundary_edges(triangles);
    if boundary.len() > MAX_BOUNDARY_EDGES {
        return None;
    }
    let ends: BTreeMap<_, _> =
        boundary.values().flat_map(|&(a, b)| [a, b]).map(|end| (grid_key(end), end)).collect();
    let split_edge = |(from, to): (DVec3, DVec3)| {
        let is_between = |&end: &DVec3| {
            let fraction = (end - from).dot(to - from) / from.distance_squared(to);
            end != to
                && fraction > 0.0
                && fraction < 1.0
                && from.lerp(to, fraction).distance(end) <= STEP
        };
        let is_boundary = boundary.contains_key(&edge_key(from, to));
        let mut corners: Vec<DVec3> =
            ends.values().copied().take_while(|_| is_boundary).filter(is_between).collect();
        corners.sort_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)));
        [from].into_iter().chain(corners)
    };

    let mut repaired = Vec::new();
    for triangle in triangles {
        let outline: Vec<DVec3> = edges(triangle).flat_map(split_edge).collect();
        if outline.len() == 3 {
            repaired.push(*triangle);
            continue;
        }
        // The fan's centre must lie exactly in the plane, so that an axial face stays axial.
        let middle = centroid(triangle);
        let fan_centre = CoordinatePlane::axial_of(triangle)
            .map_or(middle, |plane| plane.unproject(plane.project(middle)));
        repaired.extend(edges(&outline).map(|(a, b)| [a, b, fan_centre]));
    }
    boundary_edges(&repaired).is_empty().then_some(repaired)
}

/// An undirected edge, as its two end points in sorted order. They are snapped to an integer grid
/// so that they compare exactly.
type EdgeKey = [[i64; 3]; 2];

fn edge_key(a: DVec3, b: DVec3) -> EdgeKey {
    let (a, b) = (grid_key(a), grid_key(b));
    [a.min(b), a.max(b)]
}

/// Returns the edges that belong to an odd number of triangles.
fn boundary_edges(triangles: &[Triangle]) -> BTreeMap<EdgeKey, (DVec3, DVec3)> {
    let mut boundary = BTreeMap::new();
    for (a, b) in triangles.iter().flat_map(|triangle| edges(triangle)).filter(|(a, b)| a != b) {
        if boundary.remove(&edge_key(a, b)).is_none() {
            boundary.insert(edge_key(a, b), (a, b));
        }
    }
    boundary
}
