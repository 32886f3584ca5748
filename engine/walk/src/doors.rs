//! Doors open as the walker comes near, away from the walker, and shut again behind.

use glam::Vec3;
use promenade_world::{Door, DoorState};

/// A door starts to open within the first distance, and to shut beyond the second.
pub const OPEN_WITHIN: f32 = 1.7;
const SHUT_BEYOND: f32 = 2.0;
/// Quick enough to be out of the way of someone at 2 m/s.
const SECONDS_TO_OPEN: f32 = 0.7;
/// A door that is kept shut gives way within this distance, which is an arm's length.
const PUSHED_WITHIN: f32 = 0.6;
const WAIST_HEIGHT: f32 = 1.0;

/// All the doors of a world, as they move.
pub struct Doors {
    swings: Vec<Swing>,
    openings: Vec<f32>,
}

impl Doors {
    /// With nobody near.
    pub fn at_rest(doors: &[Door]) -> Self {
        let openings = doors.iter().map(|door| f32::from(door.state == DoorState::Open));
        Self { swings: vec![Swing::default(); doors.len()], openings: openings.collect() }
    }

    /// How far each is open: 0 is shut, and 1 and −1 are fully open to either side.
    pub fn openings(&self) -> &[f32] {
        &self.openings
    }

    pub(crate) fn openings_mut(&mut self) -> &mut [f32] {
        &mut self.openings
    }

    pub fn step(&mut self, doors: &[Door], feet: Vec3, seconds: f32) {
        for ((door, swing), opening) in doors.iter().zip(&mut self.swings).zip(&mut self.openings) {
            let opens_within = match door.state {
                DoorState::Automatic => OPEN_WITHIN,
                DoorState::Shut => PUSHED_WITHIN,
                DoorState::Open | DoorState::Locked => continue,
            };
            swing.step(door, feet, opens_within, seconds);
            *opening = swing.opening();
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Swing {
    /// From 0, shut, to 1.
    progress: f32,
    /// Which way it swings. This changes only while it is shut.
    side: f32,
    is_opening: bool,
}

impl Swing {
    fn step(&mut self, door: &Door, feet: Vec3, opens_within: f32, seconds: f32) {
        let waist = feet + Vec3::Y * WAIST_HEIGHT;
        let away = door.bounds.nearest(waist) - waist;
        let reach = if self.is_opening { SHUT_BEYOND } else { opens_within };
        self.is_opening = away.length() < reach && away.y.abs() < WAIST_HEIGHT / 2.0;
        if self.progress == 0.0 {
            self.side = (door.bounds.centre() - waist).dot(door.through).signum();
        }
        let change = if self.is_opening { seconds } else { -seconds } / SECONDS_TO_OPEN;
        self.progress = (self.progress + change).clamp(0.0, 1.0);
    }

    /// From −1 to 1, eased at both ends.
    fn opening(&self) -> f32 {
        self.side * self.progress.powi(2) * (3.0 - 2.0 * self.progress)
    }
}
