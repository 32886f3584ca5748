use crate::Bounds;
use glam::{BVec3, Vec3};

/// The directions whose three parts have given signs. Both searches for sightlines take one octant
/// at a time: mirrored into the positive one, a sightline only ever goes up each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Octant(u8);

impl Octant {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self)
    }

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

    #[inline]
    pub fn signs(self) -> Vec3 {
        let is_negative = BVec3::from_array([0, 1, 2].map(|axis| self.is_negative(axis)));
        Vec3::select(is_negative, Vec3::NEG_ONE, Vec3::ONE)
    }

    #[inline]
    pub fn mirrored(self, bounds: &Bounds) -> Bounds {
        let (one, other) = (bounds.min * self.signs(), bounds.max * self.signs());
        Bounds::new(one.min(other), one.max(other))
    }

    /// Whether any of its directions goes the way of a normal.
    pub fn can_follow(self, normal: Vec3) -> bool {
        (normal * self.signs()).max_element() > 0.0
    }
}
