//! The continuous inputs of a walk: the treadmill's belt, the keys and the thumbsticks.

use crate::Buttons;
use glam::{Quat, Vec3};
use promenade_walk::MoveInput;
use promenade_world::{View, yaw_and_pitch};

/// The state of every input device at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Input {
    pub belt: Belt,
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
    /// The speed that was last measured, in metres per second. Unlike `speed`, it does not fall to
    /// zero when the treadmill's signal is lost.
    pub last_speed: f64,
    /// The direction of walking on an omnidirectional treadmill, in radians to the left. It is
    /// `None` on an ordinary one.
    pub heading: Option<f32>,
    /// The buttons on the treadmill's handles, or `None` if it has none.
    pub buttons: Option<Buttons>,
    pub status: BeltStatus,
}

impl Belt {
    /// A belt that is slower than this counts as at rest, in metres per second.
    pub(crate) const MIN_RUNNING_SPEED: f64 = 0.05;

    /// Returns whether the belt is running, or was running when its signal was lost.
    pub fn may_be_running(&self) -> bool {
        self.speed.abs().max(self.last_speed.abs()) >= Self::MIN_RUNNING_SPEED
    }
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

impl BeltStatus {
    /// Returns whether the treadmill has stopped working normally.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Lost | Self::Implausible | Self::EmergencyStop)
    }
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
    /// head looks. `sticks` are those of a headset's controllers.
    pub(crate) fn move_input(&self, sticks: Locomotion, head: &View, is_flying: bool) -> MoveInput {
        let (mut velocity, mut turn) = (self.keys.velocity, self.keys.turn);
        if self.belt.status == BeltStatus::Absent {
            velocity += self.gamepad.velocity + sticks.velocity;
        }
        // Someone who steers with the handles may be squeezing a controller against them.
        if self.belt.buttons.is_none() {
            turn += self.gamepad.turn + sticks.turn;
        }
        let level = Quat::from_rotation_y(yaw_and_pitch(head.orientation()).0);
        let facing = if is_flying { head.orientation() } else { level };
        MoveInput {
            belt_direction: self.belt.heading,
            velocity: facing * velocity.with_y(0.0) + Vec3::Y * velocity.y,
            turn,
            is_flying,
            ..MoveInput::default()
        }
    }
}
