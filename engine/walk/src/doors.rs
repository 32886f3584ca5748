//! Door animation. A door swings away from an approaching walker, and closes after they have
//! passed.

use glam::Vec3;
use promenade_world::{Door, DoorState};

/// The distance from the walker within which an automatic door starts to open, in metres.
pub const OPEN_DISTANCE: f32 = 1.7;
/// The distance from the walker beyond which a door starts to close, in metres.
const CLOSE_DISTANCE: f32 = 2.0;
/// The time that a door takes to open or close. It is short enough for a walker at 2 m/s.
const SECONDS_TO_OPEN: f32 = 0.7;
/// The distance within which the walker pushes open a door that does not open on approach
/// ([`DoorState::Shut`]), in metres. It is about an arm's length.
const PUSH_DISTANCE: f32 = 0.6;
/// The height above the feet from which distances to doors are measured, in metres.
const WAIST_HEIGHT: f32 = 1.0;

/// The animation state of all the doors in a world.
pub struct Doors {
    swings: Vec<Swing>,
    openings: Vec<f32>,
}

impl Doors {
    /// Creates the state in which every door is closed, except those that are always open.
    pub fn at_rest(doors: &[Door]) -> Self {
        let openings = doors.iter().map(|door| f32::from(door.state == DoorState::Open));
        Self { swings: vec![Swing::default(); doors.len()], openings: openings.collect() }
    }

    /// Returns how far each door is open. Zero is closed, and 1 and −1 are fully open in opposite
    /// directions.
    pub fn openings(&self) -> &[f32] {
        &self.openings
    }

    pub(crate) fn openings_mut(&mut self) -> &mut [f32] {
        &mut self.openings
    }

    /// Advances every door's animation by `seconds`, for a walker who stands at `feet`.
    pub fn step(&mut self, doors: &[Door], feet: Vec3, seconds: f32) {
        for ((door, swing), opening) in doors.iter().zip(&mut self.swings).zip(&mut self.openings) {
            let open_distance = match door.state {
                DoorState::Automatic => OPEN_DISTANCE,
                DoorState::Shut => PUSH_DISTANCE,
                DoorState::Open | DoorState::Locked => continue,
            };
            swing.step(door, feet, open_distance, seconds);
            *opening = swing.opening();
        }
    }
}

/// The animation state of one door.
#[derive(Clone, Copy, Default)]
struct Swing {
    /// The progress of the animation, from 0 when closed to 1 when fully open.
    progress: f32,
    /// The direction of the swing, as 1 or −1. It changes only while the door is closed.
    side: f32,
    is_opening: bool,
}

impl Swing {
    fn step(&mut self, door: &Door, feet: Vec3, open_distance: f32, seconds: f32) {
        let waist = feet + Vec3::Y * WAIST_HEIGHT;
        let to_door = door.bounds.nearest(waist) - waist;
        let threshold = if self.is_opening { CLOSE_DISTANCE } else { open_distance };
        self.is_opening = to_door.length() < threshold && to_door.y.abs() < WAIST_HEIGHT / 2.0;
        if self.progress == 0.0 {
            self.side = (door.bounds.centre() - waist).dot(door.through).signum();
        }
        let change = if self.is_opening { seconds } else { -seconds } / SECONDS_TO_OPEN;
        self.progress = (self.progress + change).clamp(0.0, 1.0);
    }

    /// Returns how far the door is open, from −1 to 1, with smoothstep easing.
    fn opening(&self) -> f32 {
        self.side * self.progress.powi(2) * (3.0 - 2.0 * self.progress)
    }
}
