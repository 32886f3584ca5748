//! A ray, and where it meets a box or a triangle.

use glam::DVec3;
use promenade_world::{DBounds, ray_crossing};

pub type Triangle = [DVec3; 3];

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// One metre long.
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// How far it goes before it enters a box, and before it leaves. It misses if they are the wrong way round.
    pub fn intersect_box(&self, bounds: &DBounds) -> (f64, f64) {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - self.origin) / self.direction);
        (a.min(b).max_element(), a.max(b).min_element())
    }

    pub fn intersect_triangle(&self, triangle: &Triangle) -> Option<f64> {
        ray_crossing(self.origin, self.direction, triangle)
    }
}
