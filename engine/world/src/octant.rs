//! The eight octants of direction space, which visibility searches handle one at a time.

use crate::Bounds;
use glam::{BVec3, Vec3};

/// The set of directions whose x, y and z components have a given combination of signs.
///
/// The PVS bake and the portal traversal handle rays one octant at a time. They mirror the scene so
/// that the rays point along +x, +y and +z, which lets the same tests serve all eight octants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Octant(u8);

impl Octant {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self)
    }

    /// Returns the octant's index, from 0 to 7. Bit *n* is set if the octant is negative on axis
    /// *n*.
    #[inline]
    pub fn number(self) -> usize {
        usize::from(self.0 & 7)
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 7)
    }

    #[inline]
    pub fn is_negative(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }

    /// Returns 1 or −1 for each axis, according to the sign of the octant's directions on that
    /// axis.
    #[inline]
    pub fn signs(self) -> Vec3 {
        let is_negative = BVec3::from_array([0, 1, 2].map(|axis| self.is_negative(axis)));
        Vec3::select(is_negative, Vec3::NEG_ONE, Vec3::ONE)
    }

    /// Returns `bounds` mirrored along each axis on which the octant's directions are negative.
    /// Rays in the octant can then be treated as if they pointed along +x, +y and +z.
    #[inline]
    pub fn mirrored(self, bounds: &Bounds) -> Bounds {
        let (one, other) = (bounds.min * self.signs(), bounds.max * self.signs());
        Bounds::new(one.min(other), one.max(other))
    }

    /// Returns whether any direction in the octant has a positive dot product with `normal`.
    pub fn can_follow(self, normal: Vec3) -> bool {
        (normal * self.signs()).max_element() > 0.0
    }
}
