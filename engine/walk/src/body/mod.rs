//! The character controller. The walker's body is an upright cylinder that slides along walls,
//! climbs stairs and falls under gravity.

mod body_state;
mod obstacles;
mod settings;
mod steering;

use crate::ResidentChunks;
use crate::assist::{Assist, BeltMove, LookAhead, MAX_BRAKING, WalkerControl};
use crate::route::{Guide, SteeringCommand};
use glam::{Quat, Vec3, Vec3Swizzles};
use promenade_world::{BodyDimensions, Bounds, ChunkId, Start};
use steering::Steering;

pub use body_state::BodyState;
pub use obstacles::{FOOT_HALF_WIDTH, Obstacles};
pub use settings::{Turning, WalkerSettings};

const RADIUS: f32 = BodyDimensions::RADIUS;
const HEIGHT: f32 = BodyDimensions::HEIGHT;
const STOOPED_HEIGHT: f32 = BodyDimensions::STOOPED_HEIGHT;
const MAX_STEP_HEIGHT: f32 = BodyDimensions::MAX_STEP_HEIGHT;
/// For this many metres after each stair, the body collides as if stooped, so that it can pass
/// under a low ceiling above a staircase.
pub const STOOPING_METRES: f32 = 1.0;
/// The body may also stoop this many metres before a stair, since the flight above can hang lower
/// than its head at the top of a staircase.
pub const STAIR_REACH: f32 = 0.3;
/// The body moves only if the geometry within this many metres of its axis is loaded.
pub const COLLISION_MARGIN: f32 = 2.0 * RADIUS.max(MAX_STEP_HEIGHT);
/// The highest speed at which a body that touches an obstacle may swerve along it while it brakes,
/// in metres per second. It then stops within about a centimetre.
const MAX_CREEPING_SPEED: f32 = 0.2;
/// The maximum length of one collision substep, in metres. It is short enough that the body cannot
/// tunnel through a wall.
const MAX_SUBSTEP_LENGTH: f32 = RADIUS / 3.0;
/// The maximum distance that the body moves in one step, in metres. A longer move comes from a
/// fault or a stall, and is shortened to limit the jolt.
const MAX_MOVE_LENGTH: f32 = 2.0;
/// The depth to which the body may penetrate an obstacle, in metres. A move that would end deeper
/// is rejected.
const MAX_PENETRATION: f32 = 0.005;
/// A move may fall short by this many metres through rounding alone.
const MAX_ROUNDING_ERROR: f32 = 1e-4;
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
    /// The time since the last step that the body has spent being placed, in seconds.
    placed_seconds: f32,
    obstacles: Obstacles,
    head_obstacles: Obstacles,
    steering: Steering,
    assist: Assist,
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
            placed_seconds: 0.0,
            obstacles: Obstacles::default(),
            head_obstacles: Obstacles::default(),
            steering: Steering::default(),
            assist: Assist::default(),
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

    /// Returns the chunks that the steering assistance looks ahead into. The body does not wait for
    /// them.
    pub fn look_ahead(&self) -> &LookAhead {
        &self.assist.look_ahead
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
        self.skip_belt(move_input, seconds);
        if !move_input.is_assisted || move_input.is_flying {
            self.assist.disengage();
        } else if move_input.is_paused {
            self.assist.pause(world, self.body_state.feet, seconds);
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
            Some(guide) => self.guided(world, guide, move_input, seconds),
            None => self.steered(world, move_input, seconds),
        };
        let (before, displacement) =
            (self.body_state, displacement.clamp_length_max(MAX_MOVE_LENGTH));
        if move_input.is_flying {
            (self.body_state.feet, self.fall_speed) = (before.feet + displacement, 0.0);
            self.set_stoop(0.0);
            self.obstacles.clear_needed();
        } else {
            let is_assisted = move_input.is_assisted && input_offset == Vec3::ZERO;
            self.walk(world, displacement.with_y(0.0), is_assisted, seconds);
            let metres = self.body_state.feet.xz().distance(before.feet.xz());
            if is_assisted && metres < displacement.length() / 2.0 - MAX_ROUNDING_ERROR {
                let last_speed = before.per_belt_metre.length() * belt_delta.abs() / seconds;
                self.brake_along_obstacle(before.feet, last_speed, seconds);
            }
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
            assistance: self.assist.record,
        };
    }

    /// Discards the belt's travel that must not move the body: all of it in a pause, and otherwise
    /// the part that fell in the time for which the body was placed.
    fn skip_belt(&mut self, move_input: &MoveInput, seconds: f32) {
        let placed = std::mem::take(&mut self.placed_seconds);
        if move_input.is_paused {
            self.body_state.belt = move_input.belt;
        } else if placed > 0.0 {
            let travel = move_input.belt - self.body_state.belt;
            self.body_state.belt += travel * f64::from(placed / (placed + seconds));
        }
    }

    /// Returns the belt's part of a step in which the body faces `heading`.
    fn belt_move(&self, move_input: &MoveInput, heading: f32, seconds: f32) -> BeltMove {
        let angle = heading + move_input.belt_direction.unwrap_or(0.0);
        BeltMove {
            feet: self.body_state.feet,
            forward: Quat::from_rotation_y(angle) * Vec3::NEG_Z,
            metres: (move_input.belt - self.body_state.belt) as f32,
            seconds,
        }
    }

    /// Applies the user's own steering, making any snap turn at once. Returns the displacement in
    /// world space, and the smooth turn rate in radians per second.
    fn steered(
        &mut self,
        world: &ResidentChunks,
        move_input: &MoveInput,
        seconds: f32,
    ) -> (Vec3, f32) {
        let (turn_rate, snap) = self.steering.step(move_input.turn, &self.settings, seconds);
        self.body_state.heading += snap;
        let heading = self.body_state.heading + turn_rate * seconds / 2.0;
        let by_keys =
            Quat::from_rotation_y(heading) * (move_input.velocity * self.settings.speed * seconds);
        let belt = self.belt_move(move_input, heading, seconds);
        if !move_input.is_assisted || move_input.is_flying {
            return (by_keys + belt.forward * belt.metres, turn_rate);
        }
        let control = WalkerControl {
            turn_rate,
            // Someone who has chosen snap turns does not want the view to rotate smoothly.
            may_turn: move_input.turn == 0.0
                && move_input.belt_direction.is_none()
                && self.settings.turning == Turning::Smooth,
            stooping_metres: self.stooping_metres(),
        };
        let (by_belt, added_turn_rate) = self.assist.steer(world, &belt, &control);
        (by_keys + by_belt, turn_rate + added_turn_rate)
    }

    /// Steers automatically along a route, and applies any snap turn. Returns the displacement
    /// along the route, and the smooth turn rate in radians per second.
    fn guided(
        &mut self,
        world: &ResidentChunks,
        guide: &mut Guide,
        move_input: &MoveInput,
        seconds: f32,
    ) -> (Vec3, f32) {
        let BodyState { feet, heading, .. } = self.body_state;
        let belt = self.belt_move(move_input, heading, seconds);
        let by_keys = -move_input.velocity.z * self.settings.speed * seconds;
        let speed = (belt.metres + by_keys) / seconds.max(1e-4);
        let SteeringCommand { displacement: per_metre, turn_rate, snap } =
            guide.steer((feet, heading), speed, &self.settings, seconds);
        self.body_state.heading += snap;
        let by_belt = match move_input.is_assisted {
            true => self.assist.follow(world, &belt, per_metre, guide.metres_to_stop(speed)),
            false => per_metre * belt.metres,
        };
        (by_belt + per_metre * by_keys, turn_rate)
    }

    /// Returns how much farther the body may walk stooped, in metres.
    fn stooping_metres(&self) -> f32 {
        let overhead = if self.stoop > 0.0 { RADIUS } else { 0.0 };
        (STOOPING_METRES - self.metres_since_stair).max(overhead)
    }

    /// Teleports the body so that its eyes are at `eyes`, ignoring obstacles. Any fall or stoop
    /// ends. The body does not follow the belt for the next `seconds`.
    pub fn place(&mut self, eyes: Vec3, heading: f32, velocity: Vec3, seconds: f32) {
        let feet = eyes - Vec3::Y * self.settings.eye_height;
        self.assist.disengage();
        let (belt, assistance) = (self.body_state.belt, self.assist.record);
        self.body_state =
            BodyState { feet, eyes, heading, velocity, belt, assistance, ..BodyState::default() };
        self.placed_seconds += seconds;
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
    /// stays still if the geometry around it is not loaded. With `keeps_speed`, touching a wall
    /// changes the body's direction but not its speed.
    fn walk(
        &mut self,
        world: &ResidentChunks,
        displacement: Vec3,
        keeps_speed: bool,
        seconds: f32,
    ) {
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
        if !self.obstacles.gather(world, &around.grown(COLLISION_MARGIN)) {
            return;
        }
        let substeps = (displacement.length() / MAX_SUBSTEP_LENGTH).ceil().max(1.0);
        for _ in 0..substeps as usize {
            let (from, substep) = (self.body_state.feet, displacement / substeps);
            self.advance(substep);
            if keeps_speed {
                self.keep_speed(from, substep);
            }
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
        let is_pushed_upright = to != from + substep && self.height() == HEIGHT;
        if is_pushed_upright && self.obstacles.is_beside_stair(from, STAIR_REACH) {
            self.metres_since_stair = 0.0;
            to = self.obstacles.depenetrate(from + substep, self.height());
        }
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

    /// Finishes an assisted step from `from` that an obstacle has cut short, and tells the
    /// assistance its speed. A body that was creeping at `last_speed` brakes along the obstacle.
    fn brake_along_obstacle(&mut self, from: Vec3, last_speed: f32, seconds: f32) {
        let (direction, metres) = (self.body_state.feet - from).with_y(0.0).normalize_and_length();
        let braking_metres = (last_speed - MAX_BRAKING * seconds) * seconds;
        if last_speed < MAX_CREEPING_SPEED && (f32::MIN_POSITIVE..braking_metres).contains(&metres)
        {
            self.advance(direction * (braking_metres - metres));
        }
        self.assist.hold_to(self.body_state.feet.xz().distance(from.xz()) / seconds);
    }

    /// If a wall deflected the `substep` from `from`, restores the substep's length. A body that
    /// lost distance moves on along the wall. One that was pushed farther, as when a stair lifts it
    /// against a higher tread, is left to work its way clear over the next substeps.
    fn keep_speed(&mut self, from: Vec3, substep: Vec3) {
        let feet = self.body_state.feet;
        let (direction, metres) = (feet - from).with_y(0.0).normalize_and_length();
        let is_deflected = feet.xz() != (from + substep).xz();
        if is_deflected && metres > substep.length() {
            self.body_state.feet = (from + direction * substep.length()).with_y(feet.y);
        } else if is_deflected && metres >= substep.length() / 2.0 {
            self.advance(direction * (substep.length() - metres));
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
