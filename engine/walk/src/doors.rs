//! Doors open as the walker comes near, away from the walker, and shut again behind.

use glam::Vec3;
use promenade_world::Door;

/// A door starts to open within the first distance, and to shut beyond the second.
pub const OPEN_WITHIN: f32 = 1.7;
const SHUT_BEYOND: f32 = 2.0;
/// Quick enough to be out of the way of someone at 2 m/s.
const SECONDS_TO_OPEN: f32 = 0.7;
const WAIST_HEIGHT: f32 = 1.0;

#[derive(Clone, Copy, Default)]
pub struct DoorState {
    /// From 0, shut, to 1.
    progress: f32,
    /// Which way it swings. This changes only while it is shut.
    side: f32,
    is_opening: bool,
}

impl DoorState {
    pub fn step(&mut self, door: &Door, feet: Vec3, seconds: f32) {
        let waist = feet + Vec3::Y * WAIST_HEIGHT;
        let away = door.bounds.nearest(waist) - waist;
        let reach = if self.is_opening { SHUT_BEYOND } else { OPEN_WITHIN };
        self.is_opening = away.length() < reach && away.y.abs() < WAIST_HEIGHT / 2.0;
        if self.progress == 0.0 {
            self.side = (door.bounds.centre() - waist).dot(door.through).signum();
        }
        let change = if self.is_opening { seconds } else { -seconds } / SECONDS_TO_OPEN;
        self.progress = (self.progress + change).clamp(0.0, 1.0);
    }

    /// From −1 to 1, eased at both ends.
    pub fn opening(&self) -> f32 {
        self.side * self.progress.powi(2) * (3.0 - 2.0 * self.progress)
    }
}
