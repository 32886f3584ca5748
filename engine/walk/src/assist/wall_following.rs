//! Turns the walker along a wall that they meet at a shallow angle.
//!
//! This is Reynolds's *wall following*, with a bounded turn rate in place of a steering force.
//! The view turns on the circular arc that ends parallel to the wall, so it never overshoots. The
//! approach is limited separately by a velocity damper (Faverjon and Tournassoud, "A local based
//! approach for path planning of manipulators with a high number of degrees of freedom", 1987),
//! which also works when the view may not turn.

use super::funnel::Funnel;
use super::governor::shortest_stop;
use super::path::{MAX_SLIDE_SINE, PARALLEL_SINE, Surface};
use glam::Vec2;

/// The distance from a wall at which the turn along it should end, in metres.
const TURN_CLEARANCE: f32 = 0.65;
/// The body does not approach a wall that it follows more closely than this, in metres.
const MIN_CLEARANCE: f32 = 0.52;
/// The body nears a wall no faster than would close the gap in this many metres plus the length of
/// the shortest stop. It can therefore stop short of the wall if the walker turns to it.
const DAMPING_METRES: f32 = 0.3;
/// The fastest turn that the assistance adds, in radians per second.
const MAX_TURN_RATE: f32 = 35_f32.to_radians();
/// The fastest change in the added turn rate, in radians per second squared.
const MAX_TURN_ACCELERATION: f32 = 120_f32.to_radians();
/// The time constant with which the added turn dies away at its end, in seconds.
const SETTLING_SECONDS: f32 = 0.3;
/// The tightest curve that the assistance steers, in radians per metre.
const MAX_CURVATURE: f32 = 1.2;
/// A wall is forgotten this many metres after a predicted path last slid along it.
const MEMORY_METRES: f32 = 3.0;

/// The wall that the walker is being turned along, if any.
#[derive(Default)]
pub struct WallFollowing {
    /// The wall is remembered, because the predicted path stops meeting it before the turn ends.
    wall: Option<Surface>,
    metres_since_seen: f32,
    /// The added turn rate, in radians per second to the left.
    turn_rate: f32,
}

impl WallFollowing {
    /// Updates the wall from a fresh plan along `heading`, after `metres` of travel. With
    /// `may_enter`, a wall is given up when the plan leads through an opening in it.
    pub fn observe(&mut self, funnel: &Funnel, heading: Vec2, metres: f32, may_enter: bool) {
        let seen = funnel.path.wall.or(funnel.wall);
        self.metres_since_seen = if seen.is_some() { 0.0 } else { self.metres_since_seen + metres };
        self.wall = seen.or(self.wall).filter(|wall| {
            self.metres_since_seen < MEMORY_METRES
                && (PARALLEL_SINE..=MAX_SLIDE_SINE).contains(&wall.approach(heading))
                && !(may_enter && funnel.path.crossing(wall).is_some())
        });
    }

    /// Returns the direction to take in place of `heading`, if that nears the wall too quickly.
    pub fn deflect(&self, at: Vec2, heading: Vec2, speed: f32) -> Option<Vec2> {
        let wall = self.wall?;
        let gap = (wall.distance(at) - MIN_CLEARANCE).max(0.0);
        let approach = gap / (DAMPING_METRES + shortest_stop(speed));
        (approach < wall.approach(heading)).then(|| {
            wall.tangent(heading) * (1.0 - approach * approach).sqrt() - wall.normal * approach
        })
    }

    /// Returns the turn rate to add for the next `seconds`, in radians per second to the left.
    pub fn turn(&mut self, at: Vec2, heading: Vec2, speed: f32, seconds: f32) -> f32 {
        let wanted = self.wall.map_or(0.0, |wall| {
            // Seen from above with x and z as the axes, a positive angle is to the right.
            let angle = wall.tangent(heading).angle_to(heading);
            let gap = (wall.distance(at) - TURN_CLEARANCE).max(1e-6);
            let curvature = ((1.0 - angle.cos()) / gap).min(MAX_CURVATURE);
            let rate = (curvature * speed).min(angle.abs() / SETTLING_SECONDS);
            rate.min(MAX_TURN_RATE).copysign(angle)
        });
        let change = MAX_TURN_ACCELERATION * seconds;
        self.turn_rate = wanted.clamp(self.turn_rate - change, self.turn_rate + change);
        self.turn_rate
    }

    /// Ends the added turn at once.
    pub fn stop_turning(&mut self) {
        self.turn_rate = 0.0;
    }
}
