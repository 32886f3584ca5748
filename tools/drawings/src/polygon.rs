//! Utilities for convex polygons, and convex decomposition of planar shapes.

use glam::{DVec2, DVec3, Vec3Swizzles};
pub use promenade_model::planar::polygon_area;
use promenade_model::planar::{Shape, edges};
use promenade_world::clip_polygon;

/// Returns twice a polygon's area divided by its perimeter, which is the width of a thin strip.
pub fn mean_width(corners: &[DVec3]) -> f64 {
    2.0 * polygon_area(corners) / edges(corners).map(|(a, b)| a.distance(b)).sum::<f64>()
}

/// Triangulates a convex polygon as a fan around its first corner.
pub fn fan<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 3]> {
    corners.array_windows().skip(1).map(|&[a, b]| [corners[0], a, b])
}

/// Clips a convex polygon to a horizontal rectangle, given by its minimum and maximum (x, z).
pub fn crop_polygon(corners: &[DVec3], [min, max]: [DVec2; 2]) -> Vec<DVec3> {
    let (mut kept, mut spare) = (corners.to_vec(), Vec::new());
    for axis in 0..2 {
        clip_polygon(&kept, |corner| corner.xz()[axis] - min[axis], &mut spare);
        clip_polygon(&spare, |corner| max[axis] - corner.xz()[axis], &mut kept);
    }
    kept
}

/// Splits a shape into convex polygons. A convex shape is returned whole, and any other is split
/// into trapezoids. A trapezoid's side that is no longer than `min_side` collapses to a point.
pub fn convex_pieces(shape: &Shape, min_side: f64) -> Vec<Vec<DVec2>> {
    let outline = Vec::from_iter(shape.edges_in_metres());
    let turns_left =
        |((a, b), (_, c)): ((DVec2, DVec2), (_, DVec2))| (b - a).perp_dot(c - b) >= 0.0;
    if shape.contours().len() == 1 && edges(&outline).all(turns_left) {
        return vec![outline.iter().map(|&(corner, _)| corner).collect()];
    }
    let pieces = shape.trapezoids().into_iter().map(|corners| {
        let sides = edges(&corners).filter(|(a, b)| a.distance(*b) > min_side);
        Vec::from_iter(sides.map(|(corner, _)| corner))
    });
    pieces.filter(|corners| corners.len() > 2).collect()
}
