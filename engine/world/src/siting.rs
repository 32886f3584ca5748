//! Conversion between world coordinates and the source model's coordinates.

use glam::{DAffine3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

/// The position and rotation of the world within the source model's coordinate system.
///
/// Source coordinates may be map coordinates far from the origin, so they use double precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Siting {
    /// The world's origin in the original model's coordinates, in metres.
    pub origin: DVec3,
    /// The world's rotation about the Y axis, in radians. Adding this angle to a yaw in world
    /// coordinates gives the yaw in the original model's coordinates.
    pub yaw: f64,
}

impl Siting {
    /// Converts a point from the original model's coordinates to the engine's world coordinates.
    pub fn to_world(&self, source: DVec3) -> DVec3 {
        DQuat::from_rotation_y(-self.yaw) * (source - self.origin)
    }

    /// Converts a point from the engine's world coordinates to the original model's coordinates.
    pub fn to_source(&self, world: DVec3) -> DVec3 {
        DQuat::from_rotation_y(self.yaw) * world + self.origin
    }

    /// Returns the transform from the original model's coordinates to the engine's world
    /// coordinates.
    #[doc(hidden)]
    pub fn source_to_world(&self) -> DAffine3 {
        DAffine3::from_rotation_y(-self.yaw) * DAffine3::from_translation(-self.origin)
    }

    /// Converts a yaw in the original model's coordinates, in degrees, to a yaw in world
    /// coordinates, in radians.
    pub fn yaw_to_world(&self, degrees: f64) -> f32 {
        ((degrees % 360.0).to_radians() - self.yaw) as f32
    }

    /// Converts a yaw in world coordinates, in radians, to a yaw in the original model's
    /// coordinates, in degrees from −180 to 180.
    pub fn yaw_to_source(&self, radians: f32) -> f64 {
        ((f64::from(radians) + self.yaw).to_degrees() + 180.0).rem_euclid(360.0) - 180.0
    }
}
