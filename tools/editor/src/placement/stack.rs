//! A piece of furniture together with everything that stands on it.

use super::OrientedBox;
use glam::{DQuat, DVec3};

/// The boxes of furniture that moves as one: the base piece first, then whatever stands on it.
#[derive(Clone, Debug)]
pub struct Stack(pub Vec<OrientedBox>);

impl Stack {
    pub fn base(&self) -> &OrientedBox {
        &self.0[0]
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self(self.0.iter().map(|obb| obb.moved(by)).collect())
    }

    /// Returns the stack of furniture rotated about the centre of its bottom piece, so that this
    /// piece has the given yaw, in radians.
    pub fn facing(&self, yaw: f64) -> Self {
        let (pivot, angle) = (self.base().centre, yaw - self.base().yaw);
        let turned = |obb: &OrientedBox| OrientedBox {
            centre: pivot + DQuat::from_rotation_y(angle) * (obb.centre - pivot),
            yaw: obb.yaw + angle,
            ..*obb
        };
        Self(self.0.iter().map(turned).collect())
    }
}
