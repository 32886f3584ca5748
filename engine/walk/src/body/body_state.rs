//! A snapshot of the body's pose and velocity, which the draw thread extrapolates to each frame.

use crate::Assistance;
use glam::Vec3;

/// The position, heading and velocity of the body, in world space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BodyState {
    /// The centre of the base of the body.
    pub feet: Vec3,
    /// The midpoint between the eyes when the head is upright and not leaning.
    pub eyes: Vec3,
    /// The yaw of the body, in radians. Zero faces −Z, and positive angles turn left.
    pub heading: f32,
    /// The total distance that the treadmill belt had run when this state was recorded, in metres.
    pub(super) belt: f64,
    /// The displacement of the body for each metre that the treadmill's belt runs.
    pub(super) per_belt_metre: Vec3,
    /// The velocity from all causes other than the treadmill, in metres per second.
    pub(super) velocity: Vec3,
    /// The rate of smooth turning, in radians per second to the left. Snap turns are excluded.
    pub turn_rate: f32,
    /// What the steering assistance has changed so far.
    pub assistance: Assistance,
}

impl BodyState {
    /// The draw thread extrapolates the body's last simulated pose by at most this time.
    const MAX_EXTRAPOLATION_SECONDS: f32 = 0.02;
    /// The farthest that extrapolation may move the body horizontally, in metres. Extrapolation
    /// ignores collisions, so the limit is well below the body's radius.
    pub const MAX_EXTRAPOLATION_METRES: f64 = 0.05;

    /// Predicts the body's state `seconds` later, when the treadmill has run `belt` metres in
    /// total.
    pub fn extrapolated(&self, seconds: f32, belt: f64) -> Self {
        let seconds = seconds.min(Self::MAX_EXTRAPOLATION_SECONDS);
        let belt_delta = (belt - self.belt)
            .clamp(-Self::MAX_EXTRAPOLATION_METRES, Self::MAX_EXTRAPOLATION_METRES);
        let horizontal = self.velocity.with_y(0.0) * seconds;
        let shift = horizontal.clamp_length_max(Self::MAX_EXTRAPOLATION_METRES as f32)
            + Vec3::Y * self.velocity.y * seconds
            + self.per_belt_metre * belt_delta as f32;
        let heading = self.heading + self.turn_rate * seconds;
        Self {
            feet: self.feet + shift.with_y(0.0),
            eyes: self.eyes + shift,
            heading,
            belt,
            ..*self
        }
    }

    /// Returns the body's total velocity for a given treadmill speed. Both are in metres per
    /// second.
    pub fn velocity(&self, belt_speed: f32) -> Vec3 {
        self.velocity + self.per_belt_metre * belt_speed
    }
}
