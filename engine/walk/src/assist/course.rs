//! The direction in which the body moves, which the assistance lets differ from its heading.
//!
//! The direction changes only to one in which the body can still brake to a stop in a straight
//! line. The last step's direction always qualifies, so no button press can force a collision.
//! This is the admissible velocity of Fox, Burgard and Thrun, "The dynamic window approach to
//! collision avoidance" (1997), with straight lines in place of arcs.

use super::governor::shortest_stop;
use super::path::{Path, STEP};
use super::probe::{Probe, Surroundings};
use glam::Vec2;
use std::f32::consts::FRAC_PI_2;

/// The body aims at the point this many metres along the planned path, if it can go straight there.
const AIM_METRES: f32 = 0.5;
/// The time constant with which the direction follows the planned path, in seconds.
const SMOOTHING_SECONDS: f32 = 0.1;
/// The greatest speed of the body across its heading, in metres per second.
const MAX_SIDEWAYS_SPEED: f32 = 0.7;
/// The greatest sideways acceleration with which the body follows a path, in metres per second
/// squared.
const MAX_SIDEWAYS_ACCELERATION: f32 = 2.0;
/// Below this speed, in metres per second, the body counts as standing, and may set off in any
/// direction.
pub const STANDING_SPEED: f32 = 0.02;
/// An angle to the heading that is below this many radians is dropped, so that the body returns to
/// following the belt exactly.
const NEGLIGIBLE_ANGLE: f32 = 0.002;
/// A moving body swings toward the obstacle that blocks its path only if it can still stop this
/// many metres from it. Staircases are exempt.
const MIN_STANDOFF: f32 = 0.56;
/// The number of times that the angle is halved in the search for a safe direction.
const BISECTIONS: usize = 5;

/// The body's direction of travel.
#[derive(Default)]
pub struct Course {
    /// The direction of the last step, as a unit vector in world x and z.
    pub direction: Vec2,
    /// The angle from the heading to that direction, in radians to the right.
    pub drift: f32,
    /// Whether the path doubles back, and an obstacle keeps the body from swinging round to it.
    must_stop: bool,
}

impl Course {
    /// Returns the highest speed that is comfortable at the current drift, in metres per second.
    pub fn speed_limit(&self) -> f32 {
        if self.must_stop { 0.0 } else { MAX_SIDEWAYS_SPEED / self.drift.sin().abs() }
    }

    /// Turns the direction toward `path`, as far as is smooth and safe at `speed`.
    pub fn steer(
        &mut self,
        surroundings: &mut Surroundings,
        (start, heading): (&Probe, Vec2),
        path: &Path,
        speed: f32,
        seconds: f32,
    ) {
        let wanted = heading.angle_to(aim(surroundings, start, path).unwrap_or(heading));
        let is_standing = speed < STANDING_SPEED;
        // The body turns with its heading only as far as that brings it nearer to the path.
        let unturned = heading.angle_to(self.direction.normalize_or(heading));
        self.drift = wanted.max(self.drift.min(unturned)).min(self.drift.max(unturned));
        let change = (wanted - self.drift) * (1.0 - (-seconds / SMOOTHING_SECONDS).exp());
        let max_change = MAX_SIDEWAYS_ACCELERATION * seconds / speed.max(STANDING_SPEED);
        self.drift =
            if is_standing { wanted } else { self.drift + change.clamp(-max_change, max_change) };
        if wanted.abs().max(self.drift.abs()) < NEGLIGIBLE_ANGLE {
            self.drift = 0.0;
        }
        let last = self.direction;
        self.direction = Vec2::from_angle(self.drift).rotate(heading);

        let metres = shortest_stop(speed) + speed * seconds;
        let mut is_safe = |direction: Vec2| {
            let keeps_standoff =
                path.blocker.filter(|blocker| !blocker.is_on_stairs).is_none_or(|blocker| {
                    let allowed = (blocker.distance(start.at) - MIN_STANDOFF) / metres;
                    blocker.approach(direction) <= allowed.max(blocker.approach(last) + 1e-5)
                });
            keeps_standoff && surroundings.free_distance(start, direction, metres).is_infinite()
        };
        let is_free = is_standing || is_safe(self.direction);
        self.must_stop = !is_free && (wanted - unturned).abs() > FRAC_PI_2;
        if is_free {
            return;
        }
        let (mut safe, mut not_safe) = (0.0_f32, last.angle_to(self.direction));
        for _ in 0..BISECTIONS {
            let middle = safe.midpoint(not_safe);
            let direction = Vec2::from_angle(middle).rotate(last);
            *if is_safe(direction) { &mut safe } else { &mut not_safe } = middle;
        }
        self.direction = Vec2::from_angle(safe).rotate(last).normalize_or(heading);
        self.drift = heading.angle_to(self.direction);
    }
}

/// Returns the direction to the farthest near point of `path` that can be reached in a straight
/// line, or to its first point if none can.
fn aim(surroundings: &mut Surroundings, start: &Probe, path: &Path) -> Option<Vec2> {
    let near = path.probes.iter().take((AIM_METRES / STEP).round() as usize);
    let mut chords = near.map(|probe| (probe.at - start.at).normalize_and_length());
    let first = chords.next()?;
    let reachable = chords.rev().find(|&(direction, metres)| {
        surroundings.free_distance(start, direction, metres).is_infinite()
    });
    Some(reachable.unwrap_or(first).0)
}
