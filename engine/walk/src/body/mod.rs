//! The character controller. The walker's body is an upright cylinder that slides along walls,
//! climbs stairs and falls under gravity.

mod body_state;
mod obstacles;
mod settings;
mod steering;

use crate::ResidentChunks;
use crate::route::{Guide, SteeringCommand};
use glam::{Quat, Vec3};
use obstacles::Obstacles;
use promenade_world::{BodyDimensions, Bounds, ChunkId, Start};
use steering::Steering;

pub use body_state::BodyState;
pub use settings::{Turning, WalkerSettings};

const RADIUS: f32 = BodyDimensions::RADIUS;
const HEIGHT: f32 = BodyDimensions::HEIGHT;
const STOOPED_HEIGHT: f32 = BodyDimensions::STOOPED_HEIGHT;
const MAX_STEP_HEIGHT: f32 = BodyDimensions::MAX_STEP_HEIGHT;
/// For this many metres after each stair, the body collides as if stooped, so that it can pass
/// under a low ceiling above a staircase.
const STOOPING_METRES: f32 = 1.0;
/// The maximum length of one collision substep, in metres. It is short enough that the body cannot
/// tunnel through a wall.
const MAX_SUBSTEP_LENGTH: f32 = RADIUS / 3.0;
/// The maximum distance that the body moves in one step, in metres. A longer move comes from a
/// fault or a stall, and is shortened to limit the jolt.
const MAX_MOVE_LENGTH: f32 = 2.0;
/// The depth to which the body may penetrate an obstacle, in metres. A move that would end deeper
/// is rejected.
const MAX_PENETRATION: f32 = 0.005;
/// The acceleration of a fall, in metres per second squared.
const GRAVITY: f32 = 9.81;
/// The terminal speed of a fall, in metres per second.
const MAX_FALL_SPEED: f32 = 8.0;
/// The time constant with which the eyes catch up after the feet step up or down.
const EASING_SECONDS: f32 = 0.12;
/// The view starts to fade to black when the user leans their head this close to a wall, in metres.
const FADE_START_DISTANCE: f32 = 0.16;
/// The view is fully black when the user leans their head this close to a wall, in metres.
const FADE_END_DISTANCE: f32 = 0.07;
/// The view fades when the head leans into a wall, but only if the head is at least this many
/// metres from its upright position. A shorter lean has no reliable direction.
const MIN_LEAN: f32 = 0.04;
/// The head's offset from its upright position is clamped to this many metres when testing whether
/// it leans into a wall. A larger offset means that the user has walked across their real room.
const MAX_LEAN: f32 = 3.0;

/// The movement inputs for one simulation step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MoveInput {
    /// The total distance that the treadmill belt has run, in metres. Each increase moves the body
    /// forward along its heading.
    pub belt: f64,
    /// The velocity from the keys or sticks, in multiples of the walking speed. It is in the body's
    /// local space, where −Z is forward.
    pub velocity: Vec3,
    /// The turn input, in multiples of the turning speed. Positive values turn left.
    pub turn: f32,
    /// Whether the body ignores gravity and collisions.
    pub is_flying: bool,
    /// Whether the walk is paused. A paused body stays still even if the treadmill runs.
    pub is_paused: bool,
    /// Whether steering assistance applies to the belt's motion. The default is false.
    pub is_assisted: bool,
    /// The direction in which an omnidirectional treadmill moves the body, in radians to the left
    /// of its heading. The view does not turn with it, and the assistance never rotates the view.
    /// It is `None` for an ordinary treadmill.
    pub belt_direction: Option<f32>,
}

/// The walker's body, which moves in response to input and collides with the world.
pub struct Body {
    settings: WalkerSettings,
    body_state: BodyState,
    fall_speed: f32,
    /// The height of the eyes above their resting position, in metres. It absorbs sudden changes of
    /// height and decays to zero, which smooths the view on stairs.
    eye_offset: f32,
    /// The distance by which the eyes are lowered to clear an overhead obstacle, in metres.
    stoop: f32,
    metres_since_stair: f32,
    /// Whether the body was placed since the last step, so that it has not followed the belt.
    was_placed: bool,
    obstacles: Obstacles,
    head_obstacles: Obstacles,
    steering: Steering,
}

impl Body {
    pub fn new(Start { feet, heading }: Start, settings: WalkerSettings) -> Self {
        let body_state = BodyState {
            feet,
            eyes: feet + Vec3::Y * settings.eye_height,
            heading,
            ..BodyState::default()
        };
        Self {
            settings,
            body_state,
            fall_speed: 0.0,
            eye_offset: 0.0,
            stoop: 0.0,
            metres_since_stair: f32::MAX,
            was_placed: false,
            obstacles: Obstacles::default(),
            head_obstacles: Obstacles::default(),
            steering: Steering::default(),
        }
    }

    pub fn body_state(&self) -> BodyState {
        self.body_state
    }

    /// Returns the chunks that collision detection needs. The body does not move until all of them
    /// are in memory.
    pub fn needed(&self) -> &[ChunkId] {
        self.obstacles.needed()
    }

    /// Advances the body by `seconds`.
    ///
    /// If `guide` is given, the forward input moves the body along the guide's route, and the
    /// sideways and turn inputs are ignored.
    pub fn step(
        &mut self,
        world: &ResidentChunks,
        move_input: &MoveInput,
        guide: Option<&mut Guide>,
        seconds: f32,
    ) {
        if std::mem::take(&mut self.was_placed) || move_input.is_paused {
            self.body_state.belt = move_input.belt;
        }
        let paused = MoveInput {
            belt: move_input.belt,
            is_flying: move_input.is_flying,
            ..MoveInput::default()
        };
        let (move_input, seconds) =
            if move_input.is_paused { (&paused, 0.0) } else { (move_input, seconds) };
        let belt_delta = (move_input.belt - self.body_state.belt) as f32;
        let input_offset = move_input.velocity * self.settings.speed * seconds;
        let (displacement, turn_rate) = match guide {
            Some(guide) => self.guided(guide, belt_delta - input_offset.z, seconds),
            None => {
                let along = Quat::from_rotation_y(move_input.belt_direction.unwrap_or(0.0));
                let offset = input_offset + along * Vec3::NEG_Z * belt_delta;
                self.steered(move_input.turn, offset, seconds)
            }
        };
        let (before, displacement) =
            (self.body_state, displacement.clamp_length_max(MAX_MOVE_LENGTH));
        if move_input.is_flying {
            (self.body_state.feet, self.fall_speed) = (before.feet + displacement, 0.0);
            self.set_stoop(0.0);
            self.obstacles.clear_needed();
        } else {
            self.walk(world, displacement.with_y(0.0), seconds);
        }
        self.eye_offset *= (-seconds / EASING_SECONDS).exp();

        let feet = self.body_state.feet;
        let eyes = feet + Vec3::Y * (self.settings.eye_height - self.stoop + self.eye_offset);
        let moved = eyes - before.eyes;
        // The belt's direction can be measured only from a move well above rounding error.
        let (by_belt, per_belt_metre) = match belt_delta.abs() > 1e-4 && input_offset == Vec3::ZERO
        {
            true => (moved.with_y(0.0), (moved.with_y(0.0) / belt_delta).clamp_length_max(1.0)),
            false => (Vec3::ZERO, Vec3::ZERO),
        };
        self.body_state = BodyState {
            feet,
            eyes,
            heading: (before.heading + turn_rate * seconds) % std::f32::consts::TAU,
            belt: move_input.belt,
            per_belt_metre,
            // The speed is limited to the input's, so that depenetration is not extrapolated.
            velocity: (moved - by_belt)
                .with_y(0.0)
                .clamp_length_max(input_offset.length())
                .with_y(moved.y)
                / seconds.max(0.001),
            turn_rate,
            assistance: before.assistance,
        };
    }

    /// Applies the user's own steering input `turn`, making any snap turn at once. Returns the
    /// movement `offset` rotated from the body's space into world space, and the smooth turn rate
    /// in radians per second.
    fn steered(&mut self, turn: f32, offset: Vec3, seconds: f32) -> (Vec3, f32) {
        let (turn_rate, snap) = self.steering.step(turn, &self.settings, seconds);
        self.body_state.heading += snap;
        (
            Quat::from_rotation_y(self.body_state.heading + turn_rate * seconds / 2.0) * offset,
            turn_rate,
        )
    }

    /// Steers automatically along a route, and applies any snap turn. Returns the displacement that
    /// moves `forward` metres along the route, and the smooth turn rate in radians per second.
    fn guided(&mut self, guide: &mut Guide, forward: f32, seconds: f32) -> (Vec3, f32) {
        let (pose, speed) =
            ((self.body_state.feet, self.body_state.heading), forward / seconds.max(1e-4));
        let SteeringCommand { displacement: direction, turn_rate, snap } =
            guide.steer(pose, speed, &self.settings, seconds);
        self.body_state.heading += snap;
        (direction * forward, turn_rate)
    }

    /// Teleports the body so that its eyes are at `eyes`, ignoring obstacles. Any fall or stoop
    /// ends, and the belt's travel up to the next step is ignored.
    pub fn place(&mut self, eyes: Vec3, heading: f32, velocity: Vec3) {
        let feet = eyes - Vec3::Y * self.settings.eye_height;
        let BodyState { belt, assistance, .. } = self.body_state;
        self.body_state =
            BodyState { feet, eyes, heading, velocity, belt, assistance, ..BodyState::default() };
        self.was_placed = true;
        (self.fall_speed, self.eye_offset, self.stoop) = (0.0, 0.0, 0.0);
        self.obstacles.clear_needed();
    }

    /// Returns how far the head has leaned into a wall. The result is 0 when the head is clear, and
    /// 1 when it is beyond the wall or close enough for the near plane to clip the wall. `lean` is
    /// the head's offset from its upright position, along the world's axes.
    pub fn head_penetration(&mut self, world: &ResidentChunks, lean: Vec3) -> f32 {
        let (direction, length) = lean.normalize_and_length();
        let (from, reach) = (self.body_state.eyes, length.min(MAX_LEAN) + FADE_START_DISTANCE);
        if length < MIN_LEAN {
            return 0.0;
        }
        self.head_obstacles.gather(world, &Bounds::around([from, from + direction * reach]));
        let clearance = self.head_obstacles.raycast(from, direction) - length.min(MAX_LEAN);
        ((FADE_START_DISTANCE - clearance) / (FADE_START_DISTANCE - FADE_END_DISTANCE))
            .clamp(0.0, 1.0)
    }

    /// Moves the body horizontally with collisions, and then applies gravity and stooping. The body
    /// stays still if the geometry around it is not loaded.
    fn walk(&mut self, world: &ResidentChunks, displacement: Vec3, seconds: f32) {
        let feet = self.body_state.feet;
        // The box is extended only in the direction of travel, so the walker can always back away
        // from a chunk that never loads.
        let (below, above) = (feet - Vec3::Y * MAX_FALL_SPEED * seconds, feet + Vec3::Y * HEIGHT);
        let climb = Vec3::Y * displacement.length();
        let around = Bounds::around([
            below,
            above,
            below + displacement - climb,
            above + displacement + climb,
        ]);
        if !self.obstacles.gather(world, &around.grown(2.0 * RADIUS.max(MAX_STEP_HEIGHT))) {
            return;
        }
        let substeps = (displacement.length() / MAX_SUBSTEP_LENGTH).ceil().max(1.0);
        for _ in 0..substeps as usize {
            self.advance(displacement / substeps);
        }
        self.fall(seconds, world.index().bounds.min.y - MAX_STEP_HEIGHT);
        let headroom =
            self.obstacles.headroom(self.body_state.feet).filter(|_| self.height() < HEIGHT);
        self.set_stoop(headroom.map_or(0.0, |headroom| HEIGHT - headroom));
    }

    /// Returns the body's current collision height, in metres.
    fn height(&self) -> f32 {
        if self.stoop > 0.0 || self.metres_since_stair < STOOPING_METRES {
            STOOPED_HEIGHT
        } else {
            HEIGHT
        }
    }

    /// Sets how far the eyes are lowered under a low ceiling, in metres. They ease to the new
    /// height.
    fn set_stoop(&mut self, stoop: f32) {
        self.eye_offset += stoop - std::mem::replace(&mut self.stoop, stoop);
    }

    /// Moves the body by one substep, sliding along walls and following the floor.
    fn advance(&mut self, substep: Vec3) {
        let from = self.body_state.feet;
        let mut to = self.obstacles.depenetrate(from + substep, self.height());
        if self.fall_speed == 0.0 {
            to.y = self
                .obstacles
                .floor(to, to.y - MAX_STEP_HEIGHT, to.y + MAX_STEP_HEIGHT)
                .unwrap_or(to.y);
        }
        // At a new floor height the body may overlap other obstacles, so it is pushed clear again.
        let is_stair = (to.y - from.y).abs() >= BodyDimensions::MIN_RISER;
        let height = if is_stair { STOOPED_HEIGHT } else { self.height() };
        if to.y != from.y {
            to = self.obstacles.depenetrate(to, height);
        }
        // A body that starts inside an obstacle is allowed to walk out of it.
        if self.obstacles.penetration(to, height) <= MAX_PENETRATION
            || self.obstacles.penetration(from, height) > MAX_PENETRATION
        {
            self.metres_since_stair =
                if is_stair { 0.0 } else { self.metres_since_stair + to.distance(from) };
            self.eye_offset += from.y - to.y;
            self.body_state.feet = to;
        }
    }

    /// Applies gravity for `seconds`. The feet never fall below the height `lowest`, which catches
    /// a walker who steps off the edge of the ground.
    fn fall(&mut self, seconds: f32, lowest: f32) {
        let feet = self.body_state.feet;
        let speed = (self.fall_speed + GRAVITY * seconds).min(MAX_FALL_SPEED);
        let below = feet.y - speed * seconds;
        let floor = self.obstacles.floor(feet, below - MAX_PENETRATION, feet.y + MAX_STEP_HEIGHT);
        match floor.or((below <= lowest).then_some(lowest)) {
            Some(floor) => {
                self.eye_offset -= (floor - feet.y).clamp(0.0, MAX_STEP_HEIGHT);
                (self.body_state.feet.y, self.fall_speed) = (floor, 0.0);
            }
            None => (self.body_state.feet.y, self.fall_speed) = (below, speed),
        }
    }
}
