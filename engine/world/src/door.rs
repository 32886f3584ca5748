//! Doors, and how their parts get out of the way.

use crate::Bounds;
use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};
use std::f32::consts::FRAC_PI_2;

/// An object that opens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Door {
    /// The door as modelled.
    pub bounds: Bounds,
    /// Level, and through the doorway. At a positive opening the leaves swing this way.
    pub through: Vec3,
    /// A position among the world's names.
    pub object: u32,
    #[doc(hidden)]
    pub state: DoorState,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DoorState {
    /// It opens for whoever comes near.
    #[default]
    Automatic,
    Open,
    /// It opens only when pushed.
    Shut,
    /// It is a wall, for the body and for routes.
    Locked,
}

/// What a cluster does when its door opens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Motion {
    pub door: u32,
    /// With no hinge, the cluster fades out.
    pub hinge: Option<Hinge>,
}

/// An upright axis that a leaf turns about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hinge {
    pub point: Vec3,
    /// Whether a positive opening turns the leaf to the left, as seen from above.
    pub turns_left: bool,
}

impl Hinge {
    /// The leaf's movement at an opening from −1 to 1, where 0 is shut.
    pub fn swing(&self, opening: f32) -> Affine3A {
        let angle = if self.turns_left { FRAC_PI_2 } else { -FRAC_PI_2 } * opening;
        Affine3A::from_translation(self.point)
            * Affine3A::from_rotation_y(angle)
            * Affine3A::from_translation(-self.point)
    }
}
