//! Flat mirrors, and the runs of them that a sightline bounces off.

use crate::{Bounds, Plane};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// A mirror that is seen after this many others shows only its own colour.
pub const MAX_REFLECTIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mirror {
    pub plane: Plane,
    pub bounds: Bounds,
    /// Otherwise it reflects only what is in front of its plane.
    pub is_two_sided: bool,
    pub tint: Vec3,
}

/// The mirrors that something is seen by way of, from the eye on. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReflectionPath([Option<u32>; MAX_REFLECTIONS]);

impl ReflectionPath {
    /// None if that is one too many.
    pub fn then(mut self, mirror: u32) -> Option<Self> {
        *self.0.iter_mut().find(|place| place.is_none())? = Some(mirror);
        Some(self)
    }

    pub fn mirrors(self) -> impl Iterator<Item = u32> {
        self.0.into_iter().flatten()
    }
}
