//! The continuous inputs of a walk: the treadmill's belt, the keys and the thumbsticks.

use glam::{Quat, Vec3};
use promenade_walk::MoveInput;
use promenade_world::{View, yaw_and_pitch};

/// The state of every input device at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Input {
    pub belt: Belt,
    /// The turn asked for by the treadmill's handle buttons, from −1 for right to 1 for left.
    pub handle_turn: f32,
    pub keys: Locomotion,
    pub gamepad: Locomotion,
}

/// The treadmill's belt, predicted for the moment at which the next frame will be seen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Belt {
    /// The total distance that the belt has run. It falls when the belt runs backwards.
    pub metres: f64,
    /// The belt's speed, in metres per second.
    pub speed: f64,
    pub status: BeltStatus,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BeltStatus {
    /// There is no treadmill.
    #[default]
    Absent,
    /// The treadmill has not sent its first report.
    Waiting,
    Good,
    /// The treadmill has fallen silent, or has been unplugged.
    Lost,
    /// The treadmill reports a speed that no belt can have.
    Implausible,
    EmergencyStop,
}

/// The movement that keys or thumbsticks ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Locomotion {
    /// The velocity to the right, upwards and backwards, in multiples of the walking speed.
    pub velocity: Vec3,
    /// The rate of turn to the left, in multiples of the turning speed.
    pub turn: f32,
}

impl Input {
    /// Combines all input devices into one movement. The treadmill moves the body along its
    /// heading, which leaves the head free to look around. Keys and sticks move the body where the
    /// head looks.
    pub(crate) fn move_input(
        &self,
        controllers: Locomotion,
        head: &View,
        gain: f64,
        is_flying: bool,
    ) -> MoveInput {
        let all = [self.keys, self.gamepad, controllers];
        // Someone on a belt grips its handles, and may be squeezing a controller against them.
        let used = if self.belt.status == BeltStatus::Absent { &all[..] } else { &all[..1] };
        let velocity: Vec3 = used.iter().map(|each| each.velocity).sum();
        let level = Quat::from_rotation_y(yaw_and_pitch(head.orientation()).0);
        let facing = if is_flying { head.orientation() } else { level };
        MoveInput {
            is_assisted: false,
            belt_direction: None,
            belt: self.belt.metres * gain,
            velocity: facing * velocity.with_y(0.0) + Vec3::Y * velocity.y,
            turn: self.handle_turn + used.iter().map(|each| each.turn).sum::<f32>(),
            is_flying,
            is_paused: false,
        }
    }
}
