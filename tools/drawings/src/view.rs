//! Orthographic views and their projection onto the view plane.

use glam::{DVec2, DVec3};

/// The direction of an orthographic view or of a sun's light, in world space.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The yaw in radians. Zero looks along −Z, and π/2 along −X.
    pub azimuth: f64,
    /// The angle by which the view looks down from the horizontal, in radians.
    pub elevation: f64,
}

impl View {
    /// Returns the unit vector that points from the scene towards the viewer.
    pub fn to_viewer(self) -> DVec3 {
        let ((x, z), (up, horizontal)) = (self.azimuth.sin_cos(), self.elevation.sin_cos());
        DVec3::new(horizontal * x, up, horizontal * z)
    }

    /// Returns the direction of a sun that shines over the viewer's left shoulder.
    pub fn default_sun(self) -> Self {
        Self { azimuth: self.azimuth - 55_f64.to_radians(), elevation: 42_f64.to_radians() }
    }

    pub fn projection(self) -> Projection {
        let right = DVec3::new(self.azimuth.cos(), 0.0, -self.azimuth.sin());
        Projection { right, down: right.cross(self.to_viewer()) }
    }
}

/// An orthographic projection onto the view plane, in metres with x right and y down as in SVG.
#[derive(Clone, Copy)]
pub struct Projection {
    right: DVec3,
    down: DVec3,
}

impl Projection {
    /// Returns the position in the view plane of a point in world space.
    #[inline]
    pub fn project(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.right.dot(point), self.down.dot(point))
    }

    /// Returns the point in world space that projects to `point` and lies in the view plane through
    /// the origin.
    pub fn unproject(&self, point: DVec2) -> DVec3 {
        self.right * point.x + self.down * point.y
    }
}
