//! Möller and Trumbore, "Fast, minimum storage ray/triangle intersection" (1997), from either side.

use glam::DVec3;

/// Triangles overlap by this share, so that no ray slips between two.
const SEAM: f64 = 1e-9;

/// How far a ray goes before it meets a triangle, in multiples of `way`.
#[inline]
pub fn ray_crossing(origin: DVec3, way: DVec3, [a, b, c]: &[DVec3; 3]) -> Option<f64> {
    let (first, second, from) = (b - a, c - a, origin - a);
    let (p, q) = (way.cross(second), from.cross(first));
    let [u, v, distance] = [from.dot(p), way.dot(q), second.dot(q)].map(|part| part / first.dot(p));
    (u >= -SEAM && v >= -SEAM && u + v <= 1.0 + SEAM && distance >= 0.0).then_some(distance)
}
