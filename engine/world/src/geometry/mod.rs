//! Geometric primitives that both the bake and the runtime use: boxes, planes, clipping and rays.

mod bounds;
mod clip;
mod ray;

pub use bounds::{Bounds, DBounds};
pub use clip::clip_polygon;
pub use ray::ray_triangle_distance;

use glam::{Affine3A, Mat3, Vec3};
use serde::{Deserialize, Serialize};

/// The plane of points for which `normal · point = offset`. The normal has unit length and points
/// to the plane's front side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    pub normal: Vec3,
    pub offset: f32,
}

impl Plane {
    /// Returns the signed distance from the plane to a point, which is positive in front.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        self.normal.dot(point) - self.offset
    }

    /// Returns the minimum and maximum signed distance from the plane to any point of a box.
    #[inline]
    pub fn distance_range(&self, bounds: &Bounds) -> (f32, f32) {
        let (a, b) = (self.normal * bounds.min, self.normal * bounds.max);
        (a.min(b).element_sum() - self.offset, a.max(b).element_sum() - self.offset)
    }

    /// Returns the transform that reflects points in the plane.
    pub fn reflection(&self) -> Affine3A {
        let [x, y, z] = Vec3::AXES.map(|axis| axis.reflect(self.normal));
        Affine3A::from_mat3_translation(Mat3::from_cols(x, y, z), 2.0 * self.offset * self.normal)
    }

    /// Returns the same plane with its front and back swapped.
    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }
}
