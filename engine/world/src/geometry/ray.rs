//! Two-sided ray–triangle intersection (Möller and Trumbore, "Fast, minimum storage ray/triangle
//! intersection", 1997).

use glam::DVec3;

/// The margin by which each triangle is enlarged, in barycentric coordinates, so that no ray passes
/// between two adjacent triangles.
const EDGE_TOLERANCE: f64 = 1e-9;

/// Returns the distance along a ray to its intersection with a triangle, in multiples of
/// `direction`. Returns `None` if the ray misses.
#[inline]
pub fn ray_triangle_distance(
    origin: DVec3,
    direction: DVec3,
    [a, b, c]: &[DVec3; 3],
) -> Option<f64> {
    let (edge1, edge2, offset) = (b - a, c - a, origin - a);
    let (p, q) = (direction.cross(edge2), offset.cross(edge1));
    let [u, v, distance] =
        [offset.dot(p), direction.dot(q), edge2.dot(q)].map(|value| value / edge1.dot(p));
    (u >= -EDGE_TOLERANCE
        && v >= -EDGE_TOLERANCE
        && u + v <= 1.0 + EDGE_TOLERANCE
        && distance >= 0.0)
        .then_some(distance)
}
