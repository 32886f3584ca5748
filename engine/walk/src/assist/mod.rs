//! Steering assistance for a walker on a treadmill, who has two buttons and cannot stop.
//!
//! On each step the assistance predicts where the walker is heading. If the way is clear, it
//! changes nothing. Otherwise it may shift the body sideways, turn it along a wall, and slow the
//! world.
//!
//! The design follows Reynolds, "Steering behaviors for autonomous characters" (1999): predict the
//! body's position, and correct it by *obstacle avoidance* (`funnel`), *wall following*
//! (`wall_following`) and *arrival* (`governor`). Reynolds sums steering forces on a vehicle that
//! faces the way it moves. Here the heading belongs to the walker, so direction, turn and speed are
//! decided separately, and the speed is the lowest of several limits. Each module names its other
//! sources.
//!
//! | Module | Its job |
//! |---|---|
//! | `cell`, `grid` | Reduce the triangles to cached floor heights and wall outlines |
//! | `probe`, `path` | Predict the body's path over those cells |
//! | `funnel` | Chooses the sideways shift whose path is best |
//! | `wall_following` | Turns the view along a wall |
//! | `course` | Turns the direction of travel toward the chosen path |
//! | `tight_turn` | Finds the speed at which the walker's own turn fits |
//! | `governor` | Moves the world's speed toward the lowest limit |
//! | `look_ahead` | Lists the chunks to load |
//!
//! Two-dimensional vectors hold world x and z. The assistance only proposes a move, and the body's
//! collision detection still applies to it.

mod cell;
mod course;
mod funnel;
mod governor;
mod grid;
mod look_ahead;
mod path;
mod probe;
mod record;
mod tight_turn;
mod wall_following;

pub use governor::MAX_BRAKING;
pub use look_ahead::LookAhead;
pub use record::Assistance;

use crate::ResidentChunks;
use course::{Course, STANDING_SPEED};
use funnel::{Funnel, Intent};
use glam::{Vec2, Vec3, Vec3Swizzles};
use governor::{Governor, planned_stop, speed_to_stop_in};
use grid::Grid;
use probe::Surroundings;
use tight_turn::TightTurn;
use wall_following::WallFollowing;

/// The distance from an obstacle at which the body's centre stops, in metres.
const STANDOFF: f32 = 0.7;
/// The distance from an obstacle at which the body's centre stops during a turn, in metres. It is
/// shorter, so that the world keeps moving through more of the turn.
const TURNING_STANDOFF: f32 = 0.58;
/// The path is predicted this many metres beyond the length of a planned stop.
const HORIZON_MARGIN: f32 = 1.5;
/// The highest speed for which the assistance looks far enough ahead, in metres per second.
const MAX_SPEED: f32 = 15.0;
/// Below this speed, in metres per second, a walker before an obstacle counts as blocked.
const BLOCKED_SPEED: f32 = 0.1;
/// Below this speed, in metres per second, a turn is nearly on the spot.
const PIVOTING_SPEED: f32 = 0.4;
/// The cosine of the largest angle, 60°, through which a route may redirect a moving body at once.
const MAX_REDIRECTION_COSINE: f32 = 0.5;

/// The belt's part of one simulation step, before any assistance.
#[derive(Clone, Copy)]
pub struct BeltMove {
    /// The position of the feet before the step.
    pub feet: Vec3,
    /// The horizontal unit vector in which a belt that runs forward moves the body.
    pub forward: Vec3,
    /// The distance that the belt has run, after gain, in metres. It is negative backward.
    pub metres: f32,
    /// The duration of the step.
    pub seconds: f32,
}

impl BeltMove {
    fn speed(&self) -> f32 {
        self.metres.abs() / self.seconds
    }

    /// Returns the direction in which the belt moves the body.
    fn heading(&self) -> Vec2 {
        if self.metres < 0.0 { -self.forward.xz() } else { self.forward.xz() }
    }
}

/// How the walker steers during one simulation step, and what the body is allowed to do.
#[derive(Clone, Copy)]
pub struct WalkerControl {
    /// The walker's own smooth turn rate, in radians per second to the left.
    pub turn_rate: f32,
    /// Whether the assistance may rotate the view.
    pub may_turn: bool,
    /// How much farther the body may walk stooped, in metres.
    pub stooping_metres: f32,
}

/// What keeps the walker from going on.
#[derive(Clone, Copy, PartialEq)]
enum Hindrance {
    /// An obstacle or an edge, before which the body has no room left.
    Obstacle,
    /// A part of the building that has yet to load, anywhere on the predicted path.
    Unloaded,
}

/// The state of the steering assistance.
#[derive(Default)]
pub struct Assist {
    pub record: Assistance,
    pub look_ahead: LookAhead,
    grid: Grid,
    /// The plan along the walker's heading.
    funnel: Funnel,
    /// The plan along a wall, while that wall deflects the body from its heading.
    along_wall: Funnel,
    wall_following: WallFollowing,
    tight_turn: TightTurn,
    course: Course,
    governor: Governor,
    /// Whether the belt ran backward in the last step.
    is_backward: bool,
}

impl Assist {
    /// Assists a walker who steers. Returns the body's displacement by the belt, and the turn rate
    /// to add, in radians per second to the left.
    pub fn steer(
        &mut self,
        world: &ResidentChunks,
        belt: &BeltMove,
        control: &WalkerControl,
    ) -> (Vec3, f32) {
        let (heading, seconds) = (belt.heading(), belt.seconds);
        self.tight_turn.observe(control.turn_rate, self.governor.speed(), seconds);
        if seconds <= 0.0 {
            return (self.displacement(belt), 0.0);
        }
        self.begin_step(world, belt);
        let (limit, hindrance) =
            if belt.metres == 0.0 { (0.0, None) } else { self.plan(world, belt, control) };
        let speed = self.govern(belt, limit);
        self.record.is_blocked =
            hindrance == Some(Hindrance::Obstacle) && speed < BLOCKED_SPEED.min(belt.speed());
        self.record.is_waiting_for_chunks =
            hindrance == Some(Hindrance::Unloaded) && speed < belt.speed();

        let sideways = speed * seconds * self.course.drift.sin();
        self.funnel.advance(sideways);
        self.along_wall.advance(sideways);
        self.record.shifted_metres += sideways.abs();
        let turn_rate = if control.may_turn {
            self.wall_following.turn(belt.feet.xz(), heading, speed, seconds)
        } else {
            self.wall_following.stop_turning();
            0.0
        };
        self.record.turned += turn_rate * seconds;
        (self.displacement(belt), turn_rate)
    }

    /// Assists a walker on a guided route, and returns the body's displacement by the belt. The
    /// route moves the body by `per_metre` for each metre of belt, and stops after `metres_left`.
    pub fn follow(
        &mut self,
        world: &ResidentChunks,
        belt: &BeltMove,
        per_metre: Vec3,
        metres_left: f32,
    ) -> Vec3 {
        if belt.seconds > 0.0 {
            self.begin_step(world, belt);
            let (wanted, fraction) = (per_metre.xz() * belt.metres.signum()).normalize_and_length();
            let mut limit = (belt.speed() * fraction).min(speed_to_stop_in(metres_left));
            let is_smooth = self.governor.speed() < BLOCKED_SPEED
                || wanted.dot(self.course.direction) > MAX_REDIRECTION_COSINE;
            if fraction > 0.0 && is_smooth {
                self.course.direction = wanted;
            } else {
                limit = 0.0;
            }
            self.govern(belt, limit);
        }
        self.course.drift = 0.0;
        (self.record.is_blocked, self.record.is_waiting_for_chunks) = (false, false);
        self.wall_following = WallFollowing::default();
        self.course.direction.extend(0.0).xzy() * belt.metres.abs() * self.record.speed_fraction
    }

    /// Records a step of `seconds` in which the walk is paused.
    pub fn pause(&mut self, world: &ResidentChunks, feet: Vec3, seconds: f32) {
        self.look_ahead.step(world, feet, Vec3::ZERO, seconds);
        self.governor.pause(seconds);
        self.wall_following.stop_turning();
    }

    /// Records that collision detection or missing geometry has held the body to `speed`.
    pub fn hold_to(&mut self, speed: f32) {
        self.governor.hold_to(speed);
    }

    /// Forgets the body's motion, for a step that is not assisted. The running totals are kept.
    pub fn disengage(&mut self) {
        (self.wall_following, self.tight_turn, self.course, self.governor) = Default::default();
        self.record.speed_fraction = 1.0;
        (self.record.is_blocked, self.record.is_waiting_for_chunks) = (false, false);
        self.look_ahead.clear();
    }

    /// Brings the caches up to date for a step in which time passes.
    fn begin_step(&mut self, world: &ResidentChunks, belt: &BeltMove) {
        self.grid.begin_step(world);
        let ahead = belt.heading().extend(0.0).xzy() * horizon(belt.speed());
        self.look_ahead.step(world, belt.feet, ahead, belt.seconds);
        // A belt that reverses has passed through rest.
        let is_backward = belt.metres < 0.0;
        if std::mem::replace(&mut self.is_backward, is_backward) != is_backward {
            self.governor = Governor::default();
        }
    }

    /// Chooses the direction of this step. Returns the speed limit, and what stands in the way.
    fn plan(
        &mut self,
        world: &ResidentChunks,
        belt: &BeltMove,
        control: &WalkerControl,
    ) -> (f32, Option<Hindrance>) {
        let surroundings = &mut Surroundings { world, grid: &mut self.grid };
        let start = &surroundings.probe(belt.feet, control.stooping_metres);
        let (heading, belt_speed) = (belt.heading(), belt.speed().min(MAX_SPEED));
        let speed = self.governor.speed().min(belt_speed);

        let metres = horizon(belt_speed);
        let intent = &Intent {
            turn: self.tight_turn.side(),
            is_u_turn: self.tight_turn.is_u_turn(),
            turned_back: self.tight_turn.turned_back(),
            is_pivoting: speed < PIVOTING_SPEED,
            direction: if speed < STANDING_SPEED { Vec2::ZERO } else { self.course.direction },
        };
        self.funnel.plan(surroundings, (start, heading), metres, intent);
        let may_enter = !self.tight_turn.is_too_fast(speed);
        self.wall_following.observe(&self.funnel, heading, speed * belt.seconds, may_enter);
        let (path, along) = match self.wall_following.deflect(start.at, heading, speed) {
            Some(along) => {
                self.along_wall.plan(surroundings, (start, along), metres, intent);
                (&self.along_wall.path, along)
            }
            None => (&self.funnel.path, heading),
        };
        self.course.steer(surroundings, (start, heading), path, speed, belt.seconds);

        let standoff = if control.turn_rate == 0.0 { STANDOFF } else { TURNING_STANDOFF };
        // The limit must still hold after this step's own move.
        let stride = speed.max(STANDING_SPEED) * belt.seconds;
        let reach = planned_stop(belt_speed) + stride;
        let free = surroundings.free_distance(start, self.course.direction, reach);
        let metres = free.min(path.stopping_distance(start, along, standoff)) - stride;
        let is_at_stairs = start.is_on_stairs() || path.starts_at_stairs();
        let turning =
            self.tight_turn.speed_limit(surroundings, (start, heading), belt_speed, is_at_stairs);
        let limit = speed_to_stop_in(metres).min(turning).min(self.course.speed_limit());
        let hindrance = match path.blocker {
            Some(blocker) if blocker.is_unloaded => Some(Hindrance::Unloaded),
            _ => (metres < planned_stop(BLOCKED_SPEED) * 2.0).then_some(Hindrance::Obstacle),
        };
        (limit, hindrance)
    }

    /// Moves the world's speed toward `limit`, records what is withheld, and returns the speed.
    fn govern(&mut self, belt: &BeltMove, limit: f32) -> f32 {
        let speed = self.governor.step(belt.speed(), limit, belt.seconds);
        let fraction = if speed < belt.speed() { speed / belt.speed() } else { 1.0 };
        self.record.speed_fraction = fraction;
        self.record.withheld_metres += f64::from(belt.metres.abs() * (1.0 - fraction));
        speed
    }

    /// Returns the belt's displacement at the current drift and speed. With neither, it equals the
    /// unassisted displacement exactly.
    fn displacement(&self, belt: &BeltMove) -> Vec3 {
        let forward = Vec2::from_angle(self.course.drift).rotate(belt.forward.xz());
        forward.extend(0.0).xzy() * (belt.metres * self.record.speed_fraction)
    }
}

/// Returns how far ahead the path is predicted at `speed`, in metres.
fn horizon(speed: f32) -> f32 {
    planned_stop(speed.min(MAX_SPEED)) + HORIZON_MARGIN
}
