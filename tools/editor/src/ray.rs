//! A ray, and where it meets a box or a triangle.

use glam::DVec3;
use promenade_world::DBounds;

pub type Triangle = [DVec3; 3];

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// One metre long.
    pub way: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.way * distance
    }

    /// How far it goes before it enters a box, and before it leaves. It misses if they are the wrong way round.
    pub fn span(&self, bounds: &DBounds) -> (f64, f64) {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - self.origin) / self.way);
        (a.min(b).max_element(), a.max(b).min_element())
    }

    /// Möller and Trumbore, "Fast, minimum storage ray/triangle intersection" (1997), from either side.
    pub fn crossing(&self, [a, b, c]: &Triangle) -> Option<f64> {
        const SEAM: f64 = 1e-9;
        let (first, second, from) = (b - a, c - a, self.origin - a);
        let (p, q) = (self.way.cross(second), from.cross(first));
        let [u, v, distance] =
            [from.dot(p), self.way.dot(q), second.dot(q)].map(|part| part / first.dot(p));
        (u >= -SEAM && v >= -SEAM && u + v <= 1.0 + SEAM && distance >= 0.0).then_some(distance)
    }
}
