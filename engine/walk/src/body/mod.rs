//! The walker: an upright cylinder that slides along walls, takes stairs and falls.

mod obstacles;
mod settings;
mod stance;
mod steering;

use crate::Resident;
use crate::route::{Course, Guide};
use glam::{Quat, Vec3};
use obstacles::Obstacles;
use promenade_world::{Bounds, ChunkId, Figure, Start};

use steering::Steering;

pub use settings::{Turning, WalkerSettings};
pub use stance::Stance;

const RADIUS: f32 = Figure::RADIUS;
const HEIGHT: f32 = Figure::HEIGHT;
const STOOPED_HEIGHT: f32 = Figure::STOOPED_HEIGHT;
const STEP: f32 = Figure::STEP;
/// Stooping is allowed for this far after a stair.
const STOOPING_METRES: f32 = 1.0;
/// A move is made in parts this long, so that no wall can be jumped.
const LONGEST_PART: f32 = RADIUS / 3.0;
/// More than this in one step is a fault or a stall. The rest is dropped, since it would lurch.
const LONGEST_MOVE: f32 = 2.0;
/// A move that leaves the body this much deeper in something is not made.
const SQUEEZE: f32 = 0.005;
const GRAVITY: f32 = 9.81;
const FASTEST_FALL: f32 = 8.0;
/// The time constant with which the eyes follow the feet over a step.
const EASING_SECONDS: f32 = 0.12;
/// The picture fades between these distances of the head from a wall that it leans toward.
const FADE_FROM: f32 = 0.16;
const FADED_AT: f32 = 0.07;
/// A smaller lean has no direction to speak of, and a longer one is a walk across the laboratory.
const MIN_LEAN: f32 = 0.04;
const LONGEST_LEAN: f32 = 3.0;

/// What the person is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Intent {
    /// The belt's running total, in metres. It carries the body along its heading.
    pub belt: f64,
    /// In multiples of the walking speed, in the body's own frame, where −Z is its heading.
    pub stride: Vec3,
    /// In multiples of the turning speed, to the left.
    pub turn: f32,
    /// With no gravity, and through walls.
    pub is_flying: bool,
    /// Nobody is looking, so the body stays where it is whatever the belt does.
    pub is_paused: bool,
}

pub struct Body {
    settings: WalkerSettings,
    stance: Stance,
    fall_speed: f32,
    /// How far the eyes still are above where the feet would put them.
    lag: f32,
    /// How far the eyes are lowered to clear what is overhead.
    stoop: f32,
    metres_since_stair: f32,
    obstacles: Obstacles,
    around_head: Obstacles,
    steering: Steering,
}

impl Body {
    pub fn new(Start { feet, heading }: Start, settings: WalkerSettings) -> Self {
        let stance = Stance {
            feet,
            eyes: feet + Vec3::Y * settings.eye_height,
            heading,
            ..Stance::default()
        };
        Self {
            settings,
            stance,
            fall_speed: 0.0,
            lag: 0.0,
            stoop: 0.0,
            metres_since_stair: f32::MAX,
            obstacles: Obstacles::default(),
            around_head: Obstacles::default(),
            steering: Steering::default(),
        }
    }

    pub fn stance(&self) -> Stance {
        self.stance
    }

    /// The chunks around the body. Until they are all in memory it stays where it is.
    pub fn needed(&self) -> &[ChunkId] {
        self.obstacles.needed()
    }

    /// With a guide, whatever goes forward goes along its route, and nothing else moves or turns the body.
    pub fn step(
        &mut self,
        world: &Resident,
        intent: &Intent,
        guide: Option<&mut Guide>,
        seconds: f32,
    ) {
        if intent.is_paused {
            self.stance.belt = intent.belt;
        }
        let paused = Intent { belt: intent.belt, is_flying: intent.is_flying, ..Intent::default() };
        let (intent, seconds) = if intent.is_paused { (&paused, 0.0) } else { (intent, seconds) };
        let run = (intent.belt - self.stance.belt) as f32;
        let strode = intent.stride * self.settings.speed * seconds;
        let (wish, turn_rate) = match guide {
            Some(guide) => self.guided(guide, run - strode.z, seconds),
            None => self.steered(intent.turn, strode + Vec3::NEG_Z * run, seconds),
        };
        let (before, wish) = (self.stance, wish.clamp_length_max(LONGEST_MOVE));
        if intent.is_flying {
            (self.stance.feet, self.fall_speed) = (before.feet + wish, 0.0);
            self.stoop_by(0.0);
            self.obstacles.forget();
        } else {
            self.walk(world, wish.with_y(0.0), seconds);
        }
        self.lag *= (-seconds / EASING_SECONDS).exp();

        let feet = self.stance.feet;
        let eyes = feet + Vec3::Y * (self.settings.eye_height - self.stoop + self.lag);
        let moved = eyes - before.eyes;
        // Only a run well above the rounding of a position tells which way the belt takes the body.
        let (by_belt, per_belt_metre) = match run.abs() > 1e-4 && strode == Vec3::ZERO {
            true => (moved.with_y(0.0), (moved.with_y(0.0) / run).clamp_length_max(1.0)),
            false => (Vec3::ZERO, Vec3::ZERO),
        };
        self.stance = Stance {
            feet,
            eyes,
            heading: (before.heading + turn_rate * seconds) % std::f32::consts::TAU,
            belt: intent.belt,
            per_belt_metre,
            // Being pushed clear of something is no movement to carry on with.
            velocity: (moved - by_belt)
                .with_y(0.0)
                .clamp_length_max(strode.length())
                .with_y(moved.y)
                / seconds.max(0.001),
            turn_rate,
        };
    }

    /// These two make any snap, and give the move in the world and the rate of turn.
    fn steered(&mut self, turn: f32, stride: Vec3, seconds: f32) -> (Vec3, f32) {
        let (turn_rate, snap) = self.steering.step(turn, &self.settings, seconds);
        self.stance.heading += snap;
        (Quat::from_rotation_y(self.stance.heading + turn_rate * seconds / 2.0) * stride, turn_rate)
    }

    fn guided(&mut self, guide: &mut Guide, forward: f32, seconds: f32) -> (Vec3, f32) {
        let (pose, speed) = ((self.stance.feet, self.stance.heading), forward / seconds.max(1e-4));
        let Course { way, turn_rate, snap } = guide.steer(pose, speed, &self.settings, seconds);
        self.stance.heading += snap;
        (way * forward, turn_rate)
    }

    /// Teleports the eyes, ignoring obstacles. The next step starts from rest there.
    pub fn place(&mut self, eyes: Vec3, heading: f32, velocity: Vec3) {
        let feet = eyes - Vec3::Y * self.settings.eye_height;
        // The belt's total is kept, or the next step would take all of it for new movement.
        let belt = self.stance.belt;
        self.stance = Stance { feet, eyes, heading, velocity, belt, ..Stance::default() };
        (self.fall_speed, self.lag, self.stoop) = (0.0, 0.0, 0.0);
        self.obstacles.forget();
    }

    /// From 0 for a head that is clear, to 1 for one that leans through a wall, or so near one that
    /// the near plane would cut it. `lean` is from the eyes of a head held straight.
    pub fn head_penetration(&mut self, world: &Resident, lean: Vec3) -> f32 {
        let (way, length) = lean.normalize_and_length();
        let (from, reach) = (self.stance.eyes, length.min(LONGEST_LEAN) + FADE_FROM);
        if length < MIN_LEAN {
            return 0.0;
        }
        self.around_head.gather(world, &Bounds::around([from, from + way * reach]));
        let left = self.around_head.reach(from, way) - length.min(LONGEST_LEAN);
        ((FADE_FROM - left) / (FADE_FROM - FADED_AT)).clamp(0.0, 1.0)
    }

    fn walk(&mut self, world: &Resident, wish: Vec3, seconds: f32) {
        let feet = self.stance.feet;
        // It reaches further only ahead, so one can always back away from a chunk that never comes.
        let (below, above) = (feet - Vec3::Y * FASTEST_FALL * seconds, feet + Vec3::Y * HEIGHT);
        let climb = Vec3::Y * wish.length();
        let around = Bounds::around([below, above, below + wish - climb, above + wish + climb]);
        if !self.obstacles.gather(world, &around.grown(2.0 * RADIUS.max(STEP))) {
            return;
        }
        let parts = (wish.length() / LONGEST_PART).ceil().max(1.0);
        for _ in 0..parts as usize {
            self.advance(wish / parts);
        }
        self.fall(seconds, world.index().bounds.min.y - STEP);
        let headroom = self.obstacles.headroom(self.stance.feet).filter(|_| self.height() < HEIGHT);
        self.stoop_by(headroom.map_or(0.0, |headroom| HEIGHT - headroom));
    }

    fn height(&self) -> f32 {
        if self.stoop > 0.0 || self.metres_since_stair < STOOPING_METRES {
            STOOPED_HEIGHT
        } else {
            HEIGHT
        }
    }

    fn stoop_by(&mut self, stoop: f32) {
        self.lag += stoop - std::mem::replace(&mut self.stoop, stoop);
    }

    fn advance(&mut self, part: Vec3) {
        let from = self.stance.feet;
        let mut to = self.obstacles.pushed_clear(from + part, self.height());
        if self.fall_speed == 0.0 {
            to.y = self.obstacles.floor(to, to.y - STEP, to.y + STEP).unwrap_or(to.y);
        }
        // A step up or down brings new things level with the body.
        let is_stair = (to.y - from.y).abs() >= Figure::MIN_RISER;
        let height = if is_stair { STOOPED_HEIGHT } else { self.height() };
        if to.y != from.y {
            to = self.obstacles.pushed_clear(to, height);
        }
        // One who starts inside something may still walk out of it.
        if self.obstacles.depth(to, height) <= SQUEEZE
            || self.obstacles.depth(from, height) > SQUEEZE
        {
            self.metres_since_stair =
                if is_stair { 0.0 } else { self.metres_since_stair + to.distance(from) };
            self.lag += from.y - to.y;
            self.stance.feet = to;
        }
    }

    /// `lowest` catches one who has walked off the edge of the ground.
    fn fall(&mut self, seconds: f32, lowest: f32) {
        let feet = self.stance.feet;
        let speed = (self.fall_speed + GRAVITY * seconds).min(FASTEST_FALL);
        let below = feet.y - speed * seconds;
        let floor = self.obstacles.floor(feet, below - SQUEEZE, feet.y + STEP);
        match floor.or((below <= lowest).then_some(lowest)) {
            Some(floor) => {
                self.lag -= (floor - feet.y).clamp(0.0, STEP);
                (self.stance.feet.y, self.fall_speed) = (floor, 0.0);
            }
            None => (self.stance.feet.y, self.fall_speed) = (below, speed),
        }
    }
}
