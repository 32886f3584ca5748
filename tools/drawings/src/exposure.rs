//! The part of a face that is seen from one direction, by a viewer or by a sun.
//!
//! Each tile loses what the tiles before it cover, a convex piece at a time, as in Weiler and
//! Atherton's "Hidden Surface Removal Using Polygon Area Sorting" (1977), but with no sorting.

use crate::beam::Beam;
use crate::polygon::{fan, mean_width};
use crate::scene::{GROWTH, Scene, TOUCH, Tile};
use glam::DVec3;
use promenade_model::planar::{Region, edges, to_grid};
use promenade_world::clip_polygon;

/// The sine of the angle within which a face is seen edge-on.
const EDGE_ON: f64 = 1e-5;

/// In the face's own coordinates.
pub fn exposed(scene: &Scene, face: usize, toward: DVec3) -> Region {
    let frame = &scene.faces[face].frame;
    if frame.normal.dot(toward).abs() < EDGE_ON {
        return Region::default();
    }
    let piece = |corners: Vec<DVec3>| (Beam::new(&corners, &[toward]), corners);
    let mut pieces = Vec::from_iter(
        scene.tiles[scene.tiles_of(face)].iter().map(|tile| piece(tile.corners.clone())),
    );
    let mut visit = |tile: usize, met: &mut Vec<(Beam, Vec<DVec3>)>| {
        let mut made = Vec::new();
        met.retain(|(_, corners)| {
            uncovered(scene, (face, corners), &scene.tiles[tile], toward)
                .map(|rest| made.extend(rest))
                .is_none()
        });
        met.extend(made.into_iter().map(piece));
    };
    for tree in &scene.trees {
        tree.sift(
            scene.faces[face].outlines[0][0],
            &mut pieces,
            &|(beam, _), bounds| beam.meets(bounds),
            &mut visit,
        );
    }

    // Each is widened a little, so that they join across the slivers that were dropped.
    Region::covered_by(pieces.iter().flat_map(|(_, corners)| {
        let flat = Vec::from_iter(corners.iter().map(|&corner| frame.flatten(corner)));
        let sides = edges(&flat).filter(|(a, b)| a.distance(*b) > GROWTH / 10.0);
        let wider = Vec::from_iter(sides.flat_map(|(a, b)| {
            [a, b].map(|end| to_grid(end + (a - b).perp().normalize() * TOUCH))
        }));
        Vec::from_iter(fan(&wider))
    }))
}

/// What a tile leaves of a convex piece of a face. None if it leaves all.
fn uncovered(
    scene: &Scene,
    (face, piece): (usize, &[DVec3]),
    tile: &Tile,
    toward: DVec3,
) -> Option<Vec<Vec<DVec3>>> {
    let (own, theirs) = (&scene.faces[face].frame, &scene.faces[tile.face].frame);
    let is_flush = tile.corners.iter().all(|&corner| own.height(corner).abs() <= TOUCH)
        || piece.iter().all(|&corner| theirs.height(corner).abs() <= TOUCH);
    let way = if is_flush { own.normal } else { toward };
    let facing = theirs.normal.dot(way);
    if (is_flush && tile.face <= face) || facing.abs() < EDGE_ON {
        return None;
    }
    let behind = (!is_flush).then(|| (tile.corners[0], -theirs.normal * facing.signum()));
    let sides = edges(&tile.corners)
        .map(|(a, b)| (a, way.cross(b - a).normalize_or_zero() * facing.signum()));

    let (mut inside, mut rest) = (piece.to_vec(), Vec::new());
    for (point, inward) in behind.into_iter().chain(sides) {
        let depth = |corner: DVec3| (corner - point).dot(inward);
        if inside.iter().all(|&corner| depth(corner) <= 0.0) {
            return None;
        }
        if inside.iter().any(|&corner| depth(corner) < 0.0) {
            let (whole, mut outside) = (std::mem::take(&mut inside), Vec::new());
            clip_polygon(&whole, depth, &mut inside);
            clip_polygon(&whole, |corner| -depth(corner), &mut outside);
            rest.push(outside);
        }
    }
    rest.retain(|corners| mean_width(corners) > TOUCH);
    (rest.is_empty() || mean_width(&inside) > GROWTH / 2.0).then_some(rest)
}
