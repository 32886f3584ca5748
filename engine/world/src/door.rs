//! Doors, and the movement of their parts when they open.

use crate::Bounds;
use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};
use std::f32::consts::FRAC_PI_2;

/// A door that can open during a walk.
///
/// How far a door is open is given by its *opening*, a number from −1 to 1. Zero is closed, and 1
/// and −1 are fully open in opposite directions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Door {
    /// The bounding box of the door in its modelled position, in world coordinates.
    pub bounds: Bounds,
    /// The horizontal direction through the doorway. The leaves swing this way when the door's
    /// signed open amount, from −1 to 1, is positive.
    pub through: Vec3,
    /// The door's object, as an index into [`WorldFile::names`](crate::WorldFile::names).
    pub object: u32,
    #[doc(hidden)]
    pub state: DoorState,
}

/// How a door responds to the walker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DoorState {
    /// The door opens when the walker comes near.
    #[default]
    Automatic,
    /// The door is always open.
    Open,
    /// The door stays closed until the walker is close enough to push it.
    Shut,
    /// The door never opens, and blocks both the walker and planned routes.
    Locked,
}

/// The movement of a cluster that is part of a door.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DoorMotion {
    /// An index into [`Index::doors`](crate::Index::doors).
    pub door: u32,
    /// The hinge that the cluster rotates about. With `None`, the cluster fades out as the door
    /// opens.
    pub hinge: Option<Hinge>,
}

/// The vertical axis that a door leaf rotates about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hinge {
    /// A point on the axis, in world coordinates.
    pub point: Vec3,
    /// Whether the leaf turns anticlockwise, as seen from above, when the door's signed open amount
    /// is positive.
    pub turns_left: bool,
}

impl Hinge {
    /// Returns the world-space transform of the leaf for an opening from −1 to 1. Zero is closed,
    /// and 1 and −1 are rotations of 90° in opposite directions.
    pub fn swing(&self, opening: f32) -> Affine3A {
        let angle = if self.turns_left { FRAC_PI_2 } else { -FRAC_PI_2 } * opening;
        Affine3A::from_translation(self.point)
            * Affine3A::from_rotation_y(angle)
            * Affine3A::from_translation(-self.point)
    }
}
