//! Rays, and their intersections with boxes and triangles.

use glam::DVec3;
use promenade_world::{DBounds, ray_triangle_distance};

pub type Triangle = [DVec3; 3];

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// The ray's direction, as a unit vector.
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// Returns the distances at which the ray's line enters and leaves a box. The line misses the
    /// box if the first is greater than the second.
    pub fn intersect_box(&self, bounds: &DBounds) -> (f64, f64) {
        let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - self.origin) / self.direction);
        (a.min(b).max_element(), a.max(b).min_element())
    }

    /// Returns the distance at which the ray hits a triangle, from either side.
    pub fn intersect_triangle(&self, triangle: &Triangle) -> Option<f64> {
        ray_triangle_distance(self.origin, self.direction, triangle)
    }
}
