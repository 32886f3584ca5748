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
    /// The horizontal direction through the doorway. A door can swing either way, and a positive
    /// open amount (0 is closed, 1 is fully open) swings it in this direction.
    pub through: Vec3,
    /// The model object that this door is, as an index into the list of object names
    /// ([`WorldFile::names`](crate::WorldFile::names)).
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
    /// The door that the cluster moves with, as an index into
    /// [`Index::doors`](crate::Index::doors).
    pub door: u32,
    /// The hinge that the cluster rotates about as its door opens. With `None`, the cluster stays
    /// in place and fades out instead.
    pub hinge: Option<Hinge>,
}

/// The vertical axis that a door leaf rotates about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hinge {
    /// A point on the hinge's vertical axis, in world coordinates.
    pub point: Vec3,
    /// Whether the door leaf turns anticlockwise, seen from above, as its open amount goes from 0
    /// (closed) to 1 (fully open). A negative amount turns it the other way.
    pub turns_left: bool,
}

impl Hinge {
    /// Returns the world-space rotation of a door leaf about this hinge. An `opening` of 0 is
    /// closed, and 1 and −1 are rotations of 90° in opposite directions.
    pub fn swing(&self, opening: f32) -> Affine3A {
        let angle = if self.turns_left { FRAC_PI_2 } else { -FRAC_PI_2 } * opening;
        Affine3A::from_translation(self.point)
            * Affine3A::from_rotation_y(angle)
            * Affine3A::from_translation(-self.point)
    }
}
