//! Slows the world while the walker turns, until their turning circle fits the space around them.

use super::path::{COMFORTABLE_CLEARANCE, STEP};
use super::probe::{Probe, Surroundings};
use glam::Vec2;
use std::f32::consts::PI;

/// A turn is expected to go on for this many times the angle that it has covered, up to a U-turn.
/// A brief correction therefore does not slow the world.
const EXPECTED_TURN_FACTOR: f32 = 2.0;
/// The longest time for which a turn is expected to go on, in seconds.
const MAX_EXPECTED_SECONDS: f32 = 3.0;
/// A turn alone never slows the world below this speed, in metres per second.
const MIN_SPEED: f32 = 0.3;
/// The number of times that the range of speeds is halved in the search for one that fits.
const BISECTIONS: usize = 5;

/// The walker's own smooth turn.
#[derive(Default)]
pub struct TightTurn {
    /// The turn rate, in radians per second to the left.
    rate: f32,
    /// The angle turned since the turn began, in radians.
    angle: f32,
}

impl TightTurn {
    /// Records that the walker turns at `rate`, in radians per second to the left, for `seconds`.
    pub fn observe(&mut self, rate: f32, seconds: f32) {
        let continues = rate * self.rate > 0.0;
        self.angle = if continues { self.angle } else { 0.0 } + rate.abs() * seconds;
        self.rate = rate;
    }

    /// Returns the highest speed at which the rest of the turn fits, in metres per second, or
    /// infinity if it fits at `belt_speed`.
    pub fn speed_limit(
        &self,
        surroundings: &mut Surroundings,
        from: (&Probe, Vec2),
        belt_speed: f32,
    ) -> f32 {
        if self.rate == 0.0 || belt_speed <= MIN_SPEED || self.fits(surroundings, from, belt_speed)
        {
            return f32::INFINITY;
        }
        let (mut slow, mut fast) = (MIN_SPEED, belt_speed);
        for _ in 0..BISECTIONS {
            let middle = slow.midpoint(fast);
            *if self.fits(surroundings, from, middle) { &mut slow } else { &mut fast } = middle;
        }
        slow
    }

    fn fits(
        &self,
        surroundings: &mut Surroundings,
        (start, mut heading): (&Probe, Vec2),
        speed: f32,
    ) -> bool {
        let angle = (self.angle * EXPECTED_TURN_FACTOR).min(PI);
        let metres = speed * (angle / self.rate.abs()).min(MAX_EXPECTED_SECONDS);
        let half_turn = Vec2::from_angle(-self.rate * STEP / speed / 2.0);
        let (mut probe, clearance) = (*start, COMFORTABLE_CLEARANCE.min(start.clearance - 0.02));
        (0..(metres / STEP) as usize).all(|_| {
            let chord = half_turn.rotate(heading);
            heading = half_turn.rotate(chord);
            probe = surroundings.step(&probe, probe.at + chord * STEP);
            probe.clearance >= clearance
        })
    }
}
