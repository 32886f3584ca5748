use super::Block;
use glam::{DQuat, DVec3};

/// The box of a piece, and then those of whatever stands on it. They move as one.
#[derive(Clone, Debug)]
pub struct Load(pub Vec<Block>);

impl Load {
    pub fn carrier(&self) -> &Block {
        &self.0[0]
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self(self.0.iter().map(|block| block.moved(by)).collect())
    }

    /// About the carrier, until that has this yaw.
    pub fn facing(&self, yaw: f64) -> Self {
        let (pivot, angle) = (self.carrier().centre, yaw - self.carrier().yaw);
        let turned = |block: &Block| Block {
            centre: pivot + DQuat::from_rotation_y(angle) * (block.centre - pivot),
            yaw: block.yaw + angle,
            ..*block
        };
        Self(self.0.iter().map(turned).collect())
    }
}
