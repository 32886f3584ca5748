//! An upright box, and when it meets something as it moves.
//!
//! The test is that of separating axes (Gottschalk, Lin and Manocha, "OBBTree", 1996), with a time for
//! each axis at which the two begin and cease to overlap along it.

use crate::ray::{Ray, Triangle};
use glam::{DQuat, DVec3};
use promenade_world::DBounds;

/// In metres. What goes no deeper into a box only touches it, so that places can be whole millimetres.
pub const PLAY: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub centre: DVec3,
    /// In radians. Its back faces −z before it is turned.
    pub yaw: f64,
    pub size: DVec3,
}

impl Block {
    pub fn standing(foot: DVec3, yaw: f64, size: DVec3) -> Self {
        Self { centre: foot + DVec3::Y * size.y / 2.0, yaw, size }
    }

    pub fn foot(&self) -> DVec3 {
        self.centre - DVec3::Y * self.size.y / 2.0
    }

    fn turn(&self) -> DQuat {
        DQuat::from_rotation_y(self.yaw)
    }

    pub fn back(&self) -> DVec3 {
        self.turn() * DVec3::NEG_Z
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self { centre: self.centre + by, ..*self }
    }

    /// How far it reaches from its centre along a direction.
    pub fn reach(&self, way: DVec3) -> f64 {
        (self.turn().inverse() * way).abs().dot(self.size) / 2.0
    }

    fn local(&self) -> DBounds {
        DBounds::new(-self.size / 2.0, self.size / 2.0)
    }

    /// Bit n of a corner's number is set at the far end of axis n.
    pub fn corners(&self) -> [DVec3; 8] {
        self.local().corners().map(|corner| self.centre + self.turn() * corner)
    }

    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners())
    }

    /// Where a ray from outside enters it, and the normal there.
    pub fn cast(&self, ray: Ray) -> Option<(f64, DVec3)> {
        let undo = self.turn().inverse();
        let local = Ray { origin: undo * (ray.origin - self.centre), way: undo * ray.way };
        let (enters, leaves) = local.span(&self.local());
        let side = local.at(enters) / self.size;
        let axis = side.abs().max_position();
        let normal = self.turn() * DVec3::AXES[axis] * side[axis].signum();
        (0.0..=leaves).contains(&enters).then_some((enters, normal))
    }
}

/// Something convex that a box must stay out of.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Triangle(Triangle),
    Block(Block),
}

/// The distances along a way between which two things overlap. They never do if it is empty.
#[derive(Clone, Copy)]
struct Meeting {
    begins: f64,
    ends: f64,
}

impl Meeting {
    const ALWAYS: Self = Self { begins: f64::NEG_INFINITY, ends: f64::INFINITY };

    /// On one axis they overlap while the box has gone between `low` and `high` along it.
    fn narrow(&mut self, low: f64, high: f64, speed: f64) {
        if speed.abs() > 1e-12 {
            self.begins = self.begins.max((low / speed).min(high / speed));
            self.ends = self.ends.min((low / speed).max(high / speed));
        } else if low >= 0.0 || high <= 0.0 {
            self.ends = f64::NEG_INFINITY;
        }
    }
}

impl Obstacle {
    pub fn overlaps(&self, block: &Block) -> bool {
        let [_, core] = self.meetings(block, DVec3::ZERO);
        core.begins < core.ends
    }

    /// How far a box can go before it touches this, if it would then go into it.
    pub fn stops(&self, block: &Block, way: DVec3) -> Option<f64> {
        let [whole, core] = self.meetings(block, way);
        (core.begins.max(0.0) < core.ends).then_some(whole.begins.max(0.0))
    }

    /// For the whole box, and for the box less its play.
    fn meetings(&self, block: &Block, way: DVec3) -> [Meeting; 2] {
        let undo = block.turn().inverse();
        let local = |point: DVec3| undo * (point - block.centre);
        let (half, way, mut meetings) = (block.size / 2.0, undo * way, [Meeting::ALWAYS; 2]);
        let halves = [half, (half - PLAY).max(half / 2.0)];
        let mut along = |corners: &[DVec3], axis: DVec3| {
            let Some(axis) = (axis.length_squared() > 1e-18).then(|| axis.normalize()) else {
                return;
            };
            let heights = corners.iter().map(|corner| corner.dot(axis));
            let (low, high) =
                heights.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
            for (meeting, half) in meetings.iter_mut().zip(halves) {
                meeting.narrow(
                    low - half.dot(axis.abs()),
                    high + half.dot(axis.abs()),
                    way.dot(axis),
                );
            }
        };
        match self {
            Self::Triangle(triangle) => {
                let corners @ [a, b, c] = triangle.map(local);
                let edges = [b - a, c - b, a - c];
                let crossed =
                    edges.into_iter().flat_map(|edge| DVec3::AXES.map(|axis| axis.cross(edge)));
                let axes = DVec3::AXES.into_iter().chain([edges[0].cross(edges[1])]).chain(crossed);
                axes.for_each(|axis| along(&corners, axis));
            }
            Self::Block(other) => {
                let (corners, back) = (other.corners().map(local), undo * other.back());
                DVec3::AXES
                    .into_iter()
                    .chain([back, back.cross(DVec3::Y)])
                    .for_each(|axis| along(&corners, axis));
            }
        }
        meetings
    }
}
