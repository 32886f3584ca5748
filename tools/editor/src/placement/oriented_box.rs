//! An upright box, and when it meets something as it moves.
//!
//! The test is that of separating axes (Gottschalk, Lin and Manocha, "OBBTree", 1996), with a time for
//! each axis at which the two begin and cease to overlap along it.

use crate::ray::{Ray, Triangle};
use glam::{DQuat, DVec3};
use promenade_world::DBounds;

/// In metres. What goes no deeper into a box only touches it, so that places can be whole millimetres.
pub const TOLERANCE: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrientedBox {
    pub centre: DVec3,
    /// In radians. Its back faces −z before it is turned.
    pub yaw: f64,
    pub size: DVec3,
}

impl OrientedBox {
    pub fn standing(bottom_centre: DVec3, yaw: f64, size: DVec3) -> Self {
        Self { centre: bottom_centre + DVec3::Y * size.y / 2.0, yaw, size }
    }

    pub fn bottom_centre(&self) -> DVec3 {
        self.centre - DVec3::Y * self.size.y / 2.0
    }

    fn rotation(&self) -> DQuat {
        DQuat::from_rotation_y(self.yaw)
    }

    pub fn back(&self) -> DVec3 {
        self.rotation() * DVec3::NEG_Z
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self { centre: self.centre + by, ..*self }
    }

    /// How far it reaches from its centre along a direction.
    pub fn half_extent(&self, direction: DVec3) -> f64 {
        (self.rotation().inverse() * direction).abs().dot(self.size) / 2.0
    }

    fn local(&self) -> DBounds {
        DBounds::new(-self.size / 2.0, self.size / 2.0)
    }

    /// Bit n of a corner's number is set at the far end of axis n.
    pub fn corners(&self) -> [DVec3; 8] {
        self.local().corners().map(|corner| self.centre + self.rotation() * corner)
    }

    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners())
    }

    /// Where a ray from outside enters it, and the normal there.
    pub fn cast(&self, ray: Ray) -> Option<(f64, DVec3)> {
        let to_local = self.rotation().inverse();
        let local = Ray {
            origin: to_local * (ray.origin - self.centre),
            direction: to_local * ray.direction,
        };
        let (enters, leaves) = local.intersect_box(&self.local());
        let side = local.at(enters) / self.size;
        let axis = side.abs().max_position();
        let normal = self.rotation() * DVec3::AXES[axis] * side[axis].signum();
        (0.0..=leaves).contains(&enters).then_some((enters, normal))
    }
}

/// Something convex that a box must stay out of.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Triangle(Triangle),
    Box(OrientedBox),
}

/// The distances along a way between which two things overlap. They never do if it is empty.
#[derive(Clone, Copy)]
struct Interval {
    start: f64,
    end: f64,
}

impl Interval {
    const ALWAYS: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY };

    /// On one axis they overlap while the box has gone between `low` and `high` along it.
    fn narrow(&mut self, low: f64, high: f64, speed: f64) {
        if speed.abs() > 1e-12 {
            self.start = self.start.max((low / speed).min(high / speed));
            self.end = self.end.min((low / speed).max(high / speed));
        } else if low >= 0.0 || high <= 0.0 {
            self.end = f64::NEG_INFINITY;
        }
    }
}

impl Obstacle {
    pub fn overlaps(&self, obb: &OrientedBox) -> bool {
        let [_, shrunk] = self.overlap_intervals(obb, DVec3::ZERO);
        shrunk.start < shrunk.end
    }

    /// How far a box can go before it touches this, if it would then go into it.
    pub fn sweep(&self, obb: &OrientedBox, direction: DVec3) -> Option<f64> {
        let [full, shrunk] = self.overlap_intervals(obb, direction);
        (shrunk.start.max(0.0) < shrunk.end).then_some(full.start.max(0.0))
    }

    /// For the whole box, and for the box less its play.
    fn overlap_intervals(&self, obb: &OrientedBox, direction: DVec3) -> [Interval; 2] {
        let to_local = obb.rotation().inverse();
        let local = |point: DVec3| to_local * (point - obb.centre);
        let (half, direction, mut intervals) =
            (obb.size / 2.0, to_local * direction, [Interval::ALWAYS; 2]);
        let halves = [half, (half - TOLERANCE).max(half / 2.0)];
        let mut test_axis = |corners: &[DVec3], axis: DVec3| {
            let Some(axis) = (axis.length_squared() > 1e-18).then(|| axis.normalize()) else {
                return;
            };
            let heights = corners.iter().map(|corner| corner.dot(axis));
            let (low, high) =
                heights.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
            for (interval, half) in intervals.iter_mut().zip(halves) {
                interval.narrow(
                    low - half.dot(axis.abs()),
                    high + half.dot(axis.abs()),
                    direction.dot(axis),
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
                axes.for_each(|axis| test_axis(&corners, axis));
            }
            Self::Box(other) => {
                let (corners, back) = (other.corners().map(local), to_local * other.back());
                DVec3::AXES
                    .into_iter()
                    .chain([back, back.cross(DVec3::Y)])
                    .for_each(|axis| test_axis(&corners, axis));
            }
        }
        intervals
    }
}
