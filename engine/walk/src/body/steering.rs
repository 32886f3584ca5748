//! Turns the heading, smoothly or in snaps.

use super::{Turning, WalkerSettings};

/// A snap waits this long, in case the other button is on its way down too. It then repeats.
const SNAP_DELAY_SECONDS: f32 = 0.07;
const SNAP_EVERY_SECONDS: f32 = 0.6;
/// How far a stick is pushed to snap.
const SNAP_PUSH: f32 = 0.5;

#[derive(Default)]
pub struct Steering {
    held_seconds: f32,
}

impl Steering {
    /// The radians a second of a smooth turn, and the radians of a snap.
    pub fn step(&mut self, turn: f32, settings: &WalkerSettings, seconds: f32) -> (f32, f32) {
        if settings.turning == Turning::Smooth {
            return (turn * settings.turn_speed.to_radians(), 0.0);
        }
        let snaps = |held: f32| ((held - SNAP_DELAY_SECONDS) / SNAP_EVERY_SECONDS).floor();
        let before = snaps(self.held_seconds);
        self.held_seconds = if turn.abs() >= SNAP_PUSH { self.held_seconds + seconds } else { 0.0 };
        let is_due = snaps(self.held_seconds) > before;
        (0.0, if is_due { settings.snap_angle.to_radians().copysign(turn) } else { 0.0 })
    }
}
