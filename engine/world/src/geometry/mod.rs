//! Geometry that the bake and the walk share.

mod bounds;
mod clip;
mod ray;

pub use bounds::{Bounds, DBounds};
pub use clip::clip_polygon;
pub use ray::ray_crossing;

use glam::{Affine3A, Mat3, Vec3};
use serde::{Deserialize, Serialize};

/// The points where `normal · point = offset`. Its front is where the normal points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    pub normal: Vec3,
    pub offset: f32,
}

impl Plane {
    #[inline]
    pub fn distance(&self, point: Vec3) -> f32 {
        self.normal.dot(point) - self.offset
    }

    /// The least and the greatest signed distance of any point of a box.
    #[inline]
    pub fn distance_range(&self, bounds: &Bounds) -> (f32, f32) {
        let (a, b) = (self.normal * bounds.min, self.normal * bounds.max);
        (a.min(b).element_sum() - self.offset, a.max(b).element_sum() - self.offset)
    }

    pub fn reflection(&self) -> Affine3A {
        let [x, y, z] = Vec3::AXES.map(|axis| axis.reflect(self.normal));
        Affine3A::from_mat3_translation(Mat3::from_cols(x, y, z), 2.0 * self.offset * self.normal)
    }

    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }
}
