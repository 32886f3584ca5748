use glam::{DAffine3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

/// Where the world lies in the source model's coordinates, which may be a map's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Siting {
    /// The world's origin, in the source.
    pub origin: DVec3,
    /// Add this to a yaw in the world, in radians, to get the yaw in the source.
    pub yaw: f64,
}

impl Siting {
    pub fn to_world(&self, source: DVec3) -> DVec3 {
        DQuat::from_rotation_y(-self.yaw) * (source - self.origin)
    }

    pub fn to_source(&self, world: DVec3) -> DVec3 {
        DQuat::from_rotation_y(self.yaw) * world + self.origin
    }

    #[doc(hidden)]
    pub fn source_to_world(&self) -> DAffine3 {
        DAffine3::from_rotation_y(-self.yaw) * DAffine3::from_translation(-self.origin)
    }

    /// A yaw as users give it, in degrees, as radians in the world.
    pub fn yaw_to_world(&self, degrees: f64) -> f32 {
        ((degrees % 360.0).to_radians() - self.yaw) as f32
    }

    /// A yaw in the world as users see it: degrees from −180 to 180.
    pub fn yaw_to_source(&self, radians: f32) -> f64 {
        ((f64::from(radians) + self.yaw).to_degrees() + 180.0).rem_euclid(360.0) - 180.0
    }
}
