//! Planar mirrors, and the sequences of mirrors that a sightline reflects off.

use crate::{Bounds, Plane};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// The maximum number of reflections along one sightline. A mirror that is seen after this many
/// reflections is drawn in its plain colour.
pub const MAX_REFLECTIONS: usize = 3;

/// A planar mirror.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mirror {
    pub plane: Plane,
    pub bounds: Bounds,
    /// Whether both sides reflect. A one-sided mirror reflects only what is in front of its plane.
    pub is_two_sided: bool,
    /// The linear RGB factor by which the reflected image is multiplied.
    pub tint: Vec3,
}

/// The indices of the mirrors that a sightline reflects off, in order from the eye. The default
/// path is empty, and means a direct view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReflectionPath([Option<u32>; MAX_REFLECTIONS]);

impl ReflectionPath {
    /// Returns this sequence of mirrors with one more appended, or `None` if it already has
    /// [`MAX_REFLECTIONS`] mirrors.
    pub fn then(mut self, mirror: u32) -> Option<Self> {
        *self.0.iter_mut().find(|entry| entry.is_none())? = Some(mirror);
        Some(self)
    }

    /// Returns the indices of the mirrors, in order from the eye.
    pub fn mirrors(self) -> impl Iterator<Item = u32> {
        self.0.into_iter().flatten()
    }
}
