//! Slows the world while the walker turns, until their turning circle fits the space around them.

use super::path::{COMFORTABLE_CLEARANCE, STEP};
use super::probe::{Probe, Surroundings};
use glam::Vec2;
use std::f32::consts::PI;

/// A turn that has covered this many radians is expected to go on for a whole U-turn. A shorter one
/// is expected to go on for much less, so that a brief correction does not slow the world.
const COMMITTED_ANGLE: f32 = 30_f32.to_radians();
/// A walker who has turned through this many radians is taken to be going back the way they came.
const TURNED_BACK_ANGLE: f32 = 155_f32.to_radians();
/// A walker counts as having just turned back for this many metres after the turn.
const TURNED_BACK_METRES: f32 = 0.8;
/// The longest time for which a turn is expected to go on, in seconds.
const MAX_EXPECTED_SECONDS: f32 = 3.0;
/// A turn alone never slows the world below this speed, in metres per second.
const MIN_SPEED: f32 = 0.25;
/// A turn never slows the world below this speed on a staircase, in metres per second. At the
/// default turn speed it gives a radius of 0.57 m, which follows a spiral staircase. A slower
/// walker would pivot to face its central post.
const MIN_STAIR_SPEED: f32 = 0.6;
/// A body that exceeds the turn's speed limit by this many metres per second is too fast for it.
const MAX_EXCESS_SPEED: f32 = 0.6;
/// The number of times that the range of speeds is halved in the search for one that fits.
const BISECTIONS: usize = 5;

/// The walker's own smooth turn.
#[derive(Default)]
pub struct TightTurn {
    /// The turn rate, in radians per second to the left.
    rate: f32,
    /// The angle turned since the turn began, in radians.
    angle: f32,
    /// The lowest speed limit of the turn so far, in metres per second, if it has had one.
    limit: Option<f32>,
    /// The side of the last turn that passed [`TURNED_BACK_ANGLE`], and the metres walked since.
    turned_back: Option<(f32, f32)>,
}

impl TightTurn {
    /// Records that the walker turns at `rate`, in radians per second to the left, for `seconds`,
    /// while the body moves at `speed`.
    pub fn observe(&mut self, rate: f32, speed: f32, seconds: f32) {
        let continues = rate * self.rate > 0.0;
        self.angle = if continues { self.angle } else { 0.0 } + rate.abs() * seconds;
        self.rate = rate;
        self.limit = self.limit.filter(|_| continues && self.angle < PI);
        self.turned_back = match self.turned_back {
            _ if self.angle > TURNED_BACK_ANGLE => Some((self.side(), 0.0)),
            Some((side, metres)) if rate == 0.0 && metres < TURNED_BACK_METRES => {
                Some((side, metres + speed * seconds))
            }
            _ => None,
        };
    }

    /// Returns the side that the walker is turning to: 1 for left, −1 for right, and 0 for neither.
    pub fn side(&self) -> f32 {
        if self.rate == 0.0 { 0.0 } else { self.rate.signum() }
    }

    /// Returns whether the turn has passed a right angle.
    pub fn is_u_turn(&self) -> bool {
        self.angle > PI / 2.0
    }

    /// Returns the side to which the walker has just turned back the way they came: 1 for left, −1
    /// for right, and 0 if they have not.
    pub fn turned_back(&self) -> f32 {
        self.turned_back.map_or(0.0, |(side, _)| side)
    }

    /// Returns whether `speed` is still far above the speed at which the turn fits. A doorway that
    /// the heading sweeps over is then no place to enter.
    pub fn is_too_fast(&self, speed: f32) -> bool {
        self.limit.is_some_and(|limit| speed > limit + MAX_EXCESS_SPEED)
    }

    /// Returns the highest speed at which the rest of the turn fits, in metres per second, or
    /// infinity if it fits at `belt_speed`. The limit does not rise during a U-turn, or a glimpse
    /// through a doorway would hurry the walker into it. `is_at_stairs` raises the lowest limit.
    pub fn speed_limit(
        &mut self,
        surroundings: &mut Surroundings,
        from: (&Probe, Vec2),
        belt_speed: f32,
        is_at_stairs: bool,
    ) -> f32 {
        let limit = self.fitting_speed(surroundings, from, belt_speed);
        if is_at_stairs { limit.max(MIN_STAIR_SPEED) } else { limit }
    }

    /// Lowers the limit until the rest of the turn fits, and returns it.
    fn fitting_speed(
        &mut self,
        surroundings: &mut Surroundings,
        from: (&Probe, Vec2),
        belt_speed: f32,
    ) -> f32 {
        let speed = self.limit.map_or(belt_speed, |limit| limit.min(belt_speed));
        if self.rate == 0.0 || speed <= MIN_SPEED || self.fits(surroundings, from, speed) {
            return self.limit.unwrap_or(f32::INFINITY);
        }
        let (mut slow, mut fast) = (MIN_SPEED, speed);
        for _ in 0..BISECTIONS {
            let middle = slow.midpoint(fast);
            *if self.fits(surroundings, from, middle) { &mut slow } else { &mut fast } = middle;
        }
        *self.limit.insert(slow)
    }

    /// Returns whether the arc that the turn is expected to follow at `speed` is clear.
    fn fits(
        &self,
        surroundings: &mut Surroundings,
        (start, mut heading): (&Probe, Vec2),
        speed: f32,
    ) -> bool {
        let angle = PI * (self.angle / COMMITTED_ANGLE).min(1.0).powi(2);
        let metres = speed * (angle / self.rate.abs()).min(MAX_EXPECTED_SECONDS);
        let half_turn = Vec2::from_angle(-self.rate * STEP / speed / 2.0);
        let (mut probe, clearance) = (*start, COMFORTABLE_CLEARANCE.min(start.clearance - 0.02));
        let is_clear = (0..(metres / STEP) as usize).all(|_| {
            let chord = half_turn.rotate(heading);
            heading = half_turn.rotate(chord);
            probe = surroundings.step(&probe, probe.at + chord * STEP);
            probe.clearance >= clearance
        });
        // An arc that bends round an obstacle has left the room through a doorway.
        let (chord, metres) = (probe.at - start.at).normalize_and_length();
        is_clear && surroundings.free_distance(start, chord, metres).is_infinite()
    }
}
