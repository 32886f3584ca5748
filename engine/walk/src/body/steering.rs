//! Converts the turn input into smooth turning or snap turns.

use super::{Turning, WalkerSettings};

/// How long a turn input must be held before the first snap turn. Without the delay, pressing the
/// treadmill's left and right buttons together would turn the view if one made contact first.
const SNAP_DELAY_SECONDS: f32 = 0.07;
/// The interval at which snap turns repeat while the turn input is held.
const SNAP_REPEAT_SECONDS: f32 = 0.6;
/// The stick deflection, from 0 to 1, that triggers a snap turn.
const SNAP_THRESHOLD: f32 = 0.5;

/// The timer for snap turns.
#[derive(Default)]
pub struct Steering {
    held_seconds: f32,
}

impl Steering {
    /// Converts the input `turn`, held for `seconds`, into a smooth turn rate in radians per second
    /// and a snap turn angle in radians. All three are positive to the left.
    pub fn step(&mut self, turn: f32, settings: &WalkerSettings, seconds: f32) -> (f32, f32) {
        if settings.turning == Turning::Smooth {
            return (turn * settings.turn_speed.to_radians(), 0.0);
        }
        let snaps = |held: f32| ((held - SNAP_DELAY_SECONDS) / SNAP_REPEAT_SECONDS).floor();
        let before = snaps(self.held_seconds);
        self.held_seconds =
            if turn.abs() >= SNAP_THRESHOLD { self.held_seconds + seconds } else { 0.0 };
        let is_due = snaps(self.held_seconds) > before;
        (0.0, if is_due { settings.snap_angle.to_radians().copysign(turn) } else { 0.0 })
    }
}
