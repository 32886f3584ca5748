//! Tests the steering assistance on a simulated clock. Speeds and distances are measured from the
//! positions of the feet, and never taken from what the assistance reports.

mod open_space;
mod random;
mod stairs;
mod steering;
mod stopping;

use glam::DVec3;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_test_support::walker::{Speedometer, Walker};
use promenade_walk::{Assistance, ResidentChunks, Turning, WalkerSettings};
use std::sync::LazyLock;

/// The yaw that faces +x, in degrees.
const EAST: f64 = -90.0;
/// The hardest braking that the assistance may cause, in metres per second squared.
const MAX_BRAKING: f32 = 2.0;
/// The distances from an obstacle at which the body's centre may stop, in metres.
const STANDOFF: std::ops::RangeInclusive<f64> = 0.5..=0.9;

/// An empty room whose walls have their faces at 0.1 and 39.9 m along x and z.
static HALL: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([40.0, 40.0])));

fn snap_turns() -> WalkerSettings {
    WalkerSettings { turning: Turning::Snap, ..WalkerSettings::default() }
}

/// An assisted walker on a belt, and measurements of how they have moved.
struct Run {
    walker: Walker,
    /// The duration of a step, in seconds.
    tick: f32,
    speedometer: Speedometer,
    /// The position of the feet after each step.
    trail: Vec<DVec3>,
}

impl Run {
    fn new(baked: &Baked, feet: [f64; 3], yaw: f64) -> Self {
        Self::with_settings(baked.load_whole(), feet, yaw, WalkerSettings::default())
    }

    fn with_settings(
        world: ResidentChunks,
        feet: [f64; 3],
        yaw: f64,
        settings: WalkerSettings,
    ) -> Self {
        let mut walker = Walker::with_settings(world, feet, yaw, settings);
        walker.move_input.is_assisted = true;
        Self { walker, tick: 0.01, speedometer: Speedometer::default(), trail: Vec::new() }
    }

    /// Runs the belt for one step at `speed`, with the button `turn` held.
    fn step(&mut self, speed: f64, turn: f32) {
        self.walker.move_input.turn = turn;
        self.walker.move_input.belt += speed * f64::from(self.tick);
        self.walker.avatar.step(&self.walker.move_input, self.tick);
        self.speedometer.record(self.walker.avatar.body_state().feet, self.tick);
        self.trail.push(self.feet());
    }

    /// Runs the belt for `seconds` at `speed`, with the button `turn` held.
    fn belt(&mut self, speed: f64, turn: f32, seconds: f32) {
        (0..(seconds / self.tick).round() as usize).for_each(|_| self.step(speed, turn));
    }

    fn feet(&self) -> DVec3 {
        self.walker.feet()
    }

    /// Returns the body's yaw, in degrees from −180 to 180.
    fn yaw(&self) -> f64 {
        let yaw = self.walker.siting.yaw_to_source(self.walker.avatar.body_state().heading);
        (yaw + 180.0).rem_euclid(360.0) - 180.0
    }

    fn speed(&self) -> f32 {
        self.speedometer.speed.unwrap()
    }

    fn assistance(&self) -> Assistance {
        self.walker.avatar.body_state().assistance
    }

    /// Returns the least value that `measure` takes along the trail.
    fn least(&self, measure: impl Fn(DVec3) -> f64) -> f64 {
        self.trail.iter().map(|&feet| measure(feet)).fold(f64::INFINITY, f64::min)
    }

    /// Asserts that the world has neither slowed nor sped up abruptly.
    #[track_caller]
    fn assert_gentle(&self, case: impl std::fmt::Debug) {
        let Speedometer { braking, acceleration, .. } = self.speedometer;
        assert!(
            braking.max(acceleration) <= MAX_BRAKING,
            "{case:?}: braking of {braking} and acceleration of {acceleration}, by {}",
            self.feet()
        );
    }

    /// Asserts that the walker has come gently to rest, at a good distance `gap` from an obstacle.
    #[track_caller]
    fn assert_stopped(&self, gap: f64, case: impl std::fmt::Debug) {
        assert!(STANDOFF.contains(&gap), "{case:?}: {gap} m away, at {}", self.feet());
        assert!(self.speed() < 0.01 && self.assistance().is_blocked, "{case:?}: still moving");
        assert!(!self.assistance().is_waiting_for_chunks, "{case:?}");
        self.assert_gentle(case);
    }
}
