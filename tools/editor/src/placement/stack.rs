use super::OrientedBox;
use glam::{DQuat, DVec3};

/// The box of a piece, and then those of whatever stands on it. They move as one.
#[derive(Clone, Debug)]
pub struct Stack(pub Vec<OrientedBox>);

impl Stack {
    pub fn base(&self) -> &OrientedBox {
        &self.0[0]
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self(self.0.iter().map(|obb| obb.moved(by)).collect())
    }

    /// About the carrier, until that has this yaw.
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
