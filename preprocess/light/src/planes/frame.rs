//! The coordinate frame of one side of a lightmap plane.

use glam::{Vec2, Vec3};
use promenade_world::Bounds;

/// The height above a lightmap plane at which rays start, in metres. It exceeds the distance
/// between the plane and its triangles, so a ray never hits the surface that it starts from.
pub const RAY_OFFSET: f32 = 0.0025;

/// An orthonormal frame on the front or back of a plane of lightmapped faces. The two sides of a
/// plane share the origin and axes, and have opposite normals.
#[derive(Clone, Copy)]
pub struct PlaneFrame {
    pub origin: Vec3,
    pub axes: [Vec3; 2],
    pub normal: Vec3,
}

impl PlaneFrame {
    /// Projects a world point onto the plane, and returns its 2D coordinates in metres.
    #[inline]
    pub fn project(&self, point: Vec3) -> Vec2 {
        Vec2::from(self.axes.map(|axis| axis.dot(point - self.origin)))
    }

    /// Returns the signed distance from the plane to a world point, along the normal.
    pub fn height(&self, point: Vec3) -> f32 {
        self.normal.dot(point - self.origin)
    }

    /// Returns the world point that is [`RAY_OFFSET`] above the given 2D point of the plane.
    #[inline]
    pub fn ray_origin(&self, point: Vec2) -> Vec3 {
        self.origin + self.axes[0] * point.x + self.axes[1] * point.y + self.normal * RAY_OFFSET
    }

    /// Returns the world bounding box of a rectangle in the plane, extruded by `height` along the
    /// normal.
    pub fn bounds(&self, [min, max]: [Vec2; 2], height: f32) -> Bounds {
        let corners =
            [min, max, min.with_x(max.x), min.with_y(max.y)].map(|corner| self.ray_origin(corner));
        Bounds::around(
            corners.into_iter().flat_map(|corner| [corner, corner + self.normal * height]),
        )
    }
}
