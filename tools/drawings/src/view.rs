//! Orthographic views, and the plane that they are drawn in.

use glam::{DVec2, DVec3};

/// An orthographic view, or the way that a sun shines. Its angles are in radians, in the world.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// Its yaw: 0 looks along −Z.
    pub azimuth: f64,
    /// Down from level.
    pub elevation: f64,
}

impl View {
    /// The way to the viewer.
    pub fn toward(self) -> DVec3 {
        let ((x, z), (up, level)) = (self.azimuth.sin_cos(), self.elevation.sin_cos());
        DVec3::new(level * x, up, level * z)
    }

    /// It shines over the viewer's left shoulder.
    pub fn usual_sun(self) -> Self {
        Self { azimuth: self.azimuth - 55_f64.to_radians(), elevation: 42_f64.to_radians() }
    }

    pub fn projection(self) -> Projection {
        let right = DVec3::new(self.azimuth.cos(), 0.0, -self.azimuth.sin());
        Projection { right, down: right.cross(self.toward()) }
    }
}

/// To metres in the view plane: right and down, as in SVG.
#[derive(Clone, Copy)]
pub struct Projection {
    right: DVec3,
    down: DVec3,
}

impl Projection {
    #[inline]
    pub fn of(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.right.dot(point), self.down.dot(point))
    }

    /// The point that shows there, in the view plane through the origin.
    pub fn place(&self, point: DVec2) -> DVec3 {
        self.right * point.x + self.down * point.y
    }
}
