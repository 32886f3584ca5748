//! A simulated person on a treadmill, who follows a marked route with the two handle buttons.
//!
//! The person looks at the route a little way ahead, misjudges its direction, and holds the button
//! on that side until it seems to be straight ahead. Each decision takes effect after a reaction
//! delay. They do not anticipate that delay, see no walls, and never stop or slow the belt.

use fastrand::Rng;
use glam::{Vec3, Vec3Swizzles};
use promenade_walk::BodyState;
use promenade_world::heading_of;
use std::collections::VecDeque;
use std::f32::consts::{PI, TAU};

/// The time from seeing something to pressing or releasing a button, in seconds.
const REACTION_SECONDS: f32 = 0.3;
/// The standard deviation of the error in the direction that the person aims for, in radians.
const AIMING_ERROR: f32 = 10_f32.to_radians();
/// The time for which each aiming error lasts, in seconds.
const ERROR_SECONDS: f32 = 1.0;
/// The person presses no button while their aim seems to be within this many radians.
const TOLERANCE: f32 = 10_f32.to_radians();
/// The person aims at the point this many metres ahead along the route.
const LOOK_AHEAD_METRES: f32 = 1.2;
/// The number of points of the route, beyond the last nearest one, among which the person looks for
/// their place on it.
const SEARCH_POINTS: usize = 8;

/// A person who follows a route.
pub struct Person {
    random: Rng,
    route: Vec<Vec3>,
    /// The index of the point of the route that is nearest to the person.
    place: usize,
    error: f32,
    seconds_to_new_error: f32,
    /// The decisions that have not taken effect yet, oldest first.
    decisions: VecDeque<f32>,
}

impl Person {
    pub fn new(seed: u64) -> Self {
        let (route, place, error, seconds_to_new_error, decisions) = Default::default();
        Self { random: Rng::with_seed(seed), route, place, error, seconds_to_new_error, decisions }
    }

    /// Shows the person a new route, as points on the floor.
    pub fn follow(&mut self, route: impl Iterator<Item = Vec3>) {
        (self.route, self.place) = (route.collect(), 0);
    }

    /// Returns the points of the route from the person's place to the point that they aim at.
    pub fn route_ahead(&self) -> &[Vec3] {
        let (rest, mut metres) = (&self.route[self.place..], 0.0);
        let within = rest.array_windows().take_while(|[from, to]| {
            let is_short = metres < LOOK_AHEAD_METRES;
            metres += from.xz().distance(to.xz());
            is_short
        });
        &rest[..=within.count()]
    }

    /// Returns the true angle from the body's heading to the point that the person aims at, in
    /// radians to the left.
    pub fn bearing(&self, body: &BodyState) -> f32 {
        let ahead = self.route_ahead();
        (heading_of(ahead[ahead.len() - 1] - body.feet) - body.heading + PI).rem_euclid(TAU) - PI
    }

    /// Lets the person watch for `seconds`. Returns the button that they hold: 1 for left, −1 for
    /// right, and 0 for neither.
    pub fn steer(&mut self, body: &BodyState, seconds: f32) -> f32 {
        let near = self.place..self.route.len().min(self.place + SEARCH_POINTS);
        let distance = |&point: &usize| self.route[point].distance(body.feet).to_bits();
        self.place = near.min_by_key(distance).unwrap_or(self.place);
        self.seconds_to_new_error -= seconds;
        if self.seconds_to_new_error <= 0.0 {
            // This is the Box–Muller transform.
            let radius = (-2.0 * (1.0 - self.random.f32()).ln()).sqrt();
            self.error = AIMING_ERROR * radius * (TAU * self.random.f32()).cos();
            self.seconds_to_new_error = ERROR_SECONDS;
        }
        let angle = self.bearing(body) + self.error;
        self.decisions.push_back(if angle.abs() > TOLERANCE { angle.signum() } else { 0.0 });
        let is_due = self.decisions.len() as f32 * seconds > REACTION_SECONDS;
        self.decisions.pop_front_if(|_| is_due).unwrap_or(0.0)
    }
}
