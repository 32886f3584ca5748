//! Limits the world's speed. It is the only place where the assistance changes that speed, so its
//! bounds on braking and acceleration hold whatever the rest of the assistance asks for.
//!
//! Stopping is Reynolds's *arrival* behaviour. His speed falls in proportion to the distance left,
//! and never quite reaches zero. Here it falls with the square root, which is constant braking.

/// The braking with which stops are planned, in metres per second squared.
const PLANNED_BRAKING: f32 = 1.2;
/// The hardest braking, in metres per second squared. It leaves room under the promised 2 m/s² for
/// an uneven belt.
pub const MAX_BRAKING: f32 = 1.7;
/// The acceleration with which the world regains the belt's speed, in metres per second squared.
const ACCELERATION: f32 = 1.7;

/// Returns the length of a planned stop from `speed`, in metres.
pub fn planned_stop(speed: f32) -> f32 {
    speed * speed / (2.0 * PLANNED_BRAKING)
}

/// Returns the length of the shortest stop from `speed`, in metres.
pub fn shortest_stop(speed: f32) -> f32 {
    speed * speed / (2.0 * MAX_BRAKING)
}

/// Returns the speed from which a planned stop takes `metres`, in metres per second.
pub fn speed_to_stop_in(metres: f32) -> f32 {
    (2.0 * PLANNED_BRAKING * metres.max(0.0)).sqrt()
}

/// The speed of the world, which follows the belt unless it is held back.
#[derive(Default)]
pub struct Governor {
    /// The world's speed in the last step, in metres per second.
    speed: f32,
    /// Whether that speed was below the belt's.
    is_limiting: bool,
}

impl Governor {
    /// Returns the world's speed in the last step, in metres per second.
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// Returns the world's speed for a step of `seconds`, which moves toward `limit` and never
    /// exceeds `belt_speed`. All speeds are in metres per second, and are not negative.
    pub fn step(&mut self, belt_speed: f32, limit: f32, seconds: f32) -> f32 {
        let slowest = self.speed - MAX_BRAKING * seconds;
        let fastest = if self.is_limiting { self.speed + ACCELERATION * seconds } else { limit };
        self.speed = limit.min(fastest).max(slowest).min(belt_speed);
        self.is_limiting = self.speed < belt_speed;
        self.speed
    }

    /// Records that something else has held the world to `speed`, from which it must ease back.
    pub fn hold_to(&mut self, speed: f32) {
        if speed < self.speed {
            (self.speed, self.is_limiting) = (speed, true);
        }
    }

    /// Brakes for `seconds` of a pause, so that the world eases back after a long pause but goes
    /// straight on after a dropped frame.
    pub fn pause(&mut self, seconds: f32) {
        self.hold_to((self.speed - MAX_BRAKING * seconds).max(0.0));
    }
}
