//! The coordinate frame of one side of a sheet.

use glam::{Vec2, Vec3};
use promenade_world::Bounds;

/// Rays start this far from a sheet, in metres, which is more than its faces stray from it.
pub const LIFT: f32 = 0.0025;

/// The two directions in a sheet, and the normal of one of its sides.
#[derive(Clone, Copy)]
pub struct Frame {
    pub origin: Vec3,
    pub axes: [Vec3; 2],
    pub normal: Vec3,
}

impl Frame {
    #[inline]
    pub fn flatten(&self, point: Vec3) -> Vec2 {
        Vec2::from(self.axes.map(|axis| axis.dot(point - self.origin)))
    }

    pub fn height(&self, point: Vec3) -> f32 {
        self.normal.dot(point - self.origin)
    }

    /// Where a ray starts.
    #[inline]
    pub fn lift(&self, point: Vec2) -> Vec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y + self.normal * LIFT
    }

    /// Around a rectangle, from the sheet up to a height.
    pub fn bounds(&self, [min, max]: [Vec2; 2], height: f32) -> Bounds {
        let corners =
            [min, max, min.with_x(max.x), min.with_y(max.y)].map(|corner| self.lift(corner));
        Bounds::around(
            corners.into_iter().flat_map(|corner| [corner, corner + self.normal * height]),
        )
    }
}
