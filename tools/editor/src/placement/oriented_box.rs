//! Upright oriented bounding boxes, with overlap and sweep tests.
//!
//! The tests use the separating axis theorem (Gottschalk, Lin and Manocha, "OBBTree", 1996). We
//! extend it to a moving box by finding, for each axis, the interval of travel over which the
//! projections overlap.

use crate::ray::{Ray, Triangle};
use glam::{DQuat, DVec3};
use promenade_world::DBounds;

/// The penetration depth, in metres, up to which a box only counts as touching. It allows positions
/// to be rounded to whole millimetres.
pub const TOLERANCE: f64 = 0.001;

/// A box that is rotated about the vertical axis only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrientedBox {
    pub centre: DVec3,
    /// The rotation about the vertical axis, in radians. At zero, the box's back faces −z.
    pub yaw: f64,
    /// The box's full width, height and depth, in metres.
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

    /// Returns the outward unit normal of the box's back face.
    pub fn back(&self) -> DVec3 {
        self.rotation() * DVec3::NEG_Z
    }

    pub fn moved(&self, by: DVec3) -> Self {
        Self { centre: self.centre + by, ..*self }
    }

    /// Returns the distance that the box extends from its centre along a unit direction.
    pub fn half_extent(&self, direction: DVec3) -> f64 {
        (self.rotation().inverse() * direction).abs().dot(self.size) / 2.0
    }

    fn local(&self) -> DBounds {
        DBounds::new(-self.size / 2.0, self.size / 2.0)
    }

    /// Returns the corners. Bit n of a corner's index is set if the corner is at the positive end
    /// of the box's axis n.
    pub fn corners(&self) -> [DVec3; 8] {
        self.local().corners().map(|corner| self.centre + self.rotation() * corner)
    }

    pub fn bounds(&self) -> DBounds {
        DBounds::around(self.corners())
    }

    /// Returns the distance at which a ray enters the box, and the normal there. A ray that starts
    /// inside the box misses it.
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

/// A convex shape that a box must not overlap.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Triangle(Triangle),
    Box(OrientedBox),
}

/// The range of distances travelled over which a moving box overlaps an obstacle. They never
/// overlap if the range is empty.
#[derive(Clone, Copy)]
struct Interval {
    start: f64,
    end: f64,
}

impl Interval {
    const ALWAYS: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY };

    /// One step of a swept separating axis test: keeps only the travel distances at which a moving
    /// box and an obstacle overlap on one axis. They do while the box's displacement on that axis
    /// is between `low` and `high`. `speed` is that displacement per metre travelled.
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
    /// Returns whether a box penetrates the obstacle by more than [`TOLERANCE`].
    pub fn overlaps(&self, obb: &OrientedBox) -> bool {
        let [_, shrunk] = self.overlap_intervals(obb, DVec3::ZERO);
        shrunk.start < shrunk.end
    }

    /// Returns how far a box can move in a direction before it touches the obstacle. Returns `None`
    /// if the box would miss the obstacle or only graze it.
    pub fn sweep(&self, obb: &OrientedBox, direction: DVec3) -> Option<f64> {
        let [full, shrunk] = self.overlap_intervals(obb, direction);
        (shrunk.start.max(0.0) < shrunk.end).then_some(full.start.max(0.0))
    }

    /// Returns the range of distances along `direction` over which a moving box overlaps this
    /// obstacle: first for the full box, then for the box shrunk by [`TOLERANCE`].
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
            let projections = corners.iter().map(|corner| corner.dot(axis));
            let (low, high) = projections
                .fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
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
