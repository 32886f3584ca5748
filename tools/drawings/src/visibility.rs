//! Computes the part of a face that is visible from one direction, for a viewer or a sun.
//!
//! The polygons in front of the face are subtracted from it one at a time, as in Weiler and
//! Atherton, "Hidden Surface Removal Using Polygon Area Sorting" (1977). Unlike their method, this
//! one keeps all pieces convex and needs no depth sort.

use crate::brep::{Brep, CONTACT_TOLERANCE, FacePolygon, OCCLUDER_MARGIN};
use crate::polygon::{fan, mean_width};
use crate::shaft::Shaft;
use glam::DVec3;
use promenade_model::planar::{Region, edges, to_grid};
use promenade_world::clip_polygon;

/// The sine of the grazing angle below which a face counts as edge-on.
const EDGE_ON: f64 = 1e-5;

/// Returns the region of a face that is visible from the direction `to_viewer`, in the face's 2D
/// coordinates.
pub fn visible_region(brep: &Brep, face: usize, to_viewer: DVec3) -> Region {
    let frame = &brep.faces[face].frame;
    if frame.normal.dot(to_viewer).abs() < EDGE_ON {
        return Region::default();
    }
    let piece = |corners: Vec<DVec3>| (Shaft::new(&corners, &[to_viewer]), corners);
    let mut pieces = Vec::from_iter(
        brep.polygons[brep.polygons_of(face)].iter().map(|polygon| piece(polygon.corners.clone())),
    );
    let mut visit = |polygon: usize, hit: &mut Vec<(Shaft, Vec<DVec3>)>| {
        let mut remaining = Vec::new();
        hit.retain(|(_, corners)| {
            subtract(brep, (face, corners), &brep.polygons[polygon], to_viewer)
                .map(|rest| remaining.extend(rest))
                .is_none()
        });
        hit.extend(remaining.into_iter().map(piece));
    };
    for tree in &brep.trees {
        tree.traverse(
            brep.faces[face].outlines[0][0],
            &mut pieces,
            &|(shaft, _), bounds| shaft.intersects(bounds),
            &mut visit,
        );
    }

    // Widen each piece slightly, so that the pieces join across the slivers that were dropped.
    Region::from_convex(pieces.iter().flat_map(|(_, corners)| {
        let flat = Vec::from_iter(corners.iter().map(|&corner| frame.to_local(corner)));
        let sides = edges(&flat).filter(|(a, b)| a.distance(*b) > OCCLUDER_MARGIN / 10.0);
        let wider = Vec::from_iter(sides.flat_map(|(a, b)| {
            [a, b].map(|end| to_grid(end + (a - b).perp().normalize() * CONTACT_TOLERANCE))
        }));
        Vec::from_iter(fan(&wider))
    }))
}

/// Subtracts an occluding polygon from a convex piece of a face. Returns the convex pieces that
/// remain visible, or `None` if the polygon hides nothing.
fn subtract(
    brep: &Brep,
    (face, piece): (usize, &[DVec3]),
    polygon: &FacePolygon,
    to_viewer: DVec3,
) -> Option<Vec<Vec<DVec3>>> {
    let (plane, occluder_plane) = (&brep.faces[face].frame, &brep.faces[polygon.face].frame);
    let is_coplanar = polygon
        .corners
        .iter()
        .all(|&corner| plane.signed_distance(corner).abs() <= CONTACT_TOLERANCE)
        || piece
            .iter()
            .all(|&corner| occluder_plane.signed_distance(corner).abs() <= CONTACT_TOLERANCE);
    let direction = if is_coplanar { plane.normal } else { to_viewer };
    let facing = occluder_plane.normal.dot(direction);
    if (is_coplanar && polygon.face <= face) || facing.abs() < EDGE_ON {
        return None;
    }
    let behind =
        (!is_coplanar).then(|| (polygon.corners[0], -occluder_plane.normal * facing.signum()));
    let sides = edges(&polygon.corners)
        .map(|(a, b)| (a, direction.cross(b - a).normalize_or_zero() * facing.signum()));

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
    rest.retain(|corners| mean_width(corners) > CONTACT_TOLERANCE);
    (rest.is_empty() || mean_width(&inside) > OCCLUDER_MARGIN / 2.0).then_some(rest)
}
