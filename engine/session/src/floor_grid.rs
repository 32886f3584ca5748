//! Decides when a person on a treadmill sees the floor grid, and moves it with the belt.
//!
//! Legs that walk while the eyes see nothing move can cause a fall. So whenever the building does
//! not keep up with the belt, a horizon and a floor that does keep up appear in the same frame.

use crate::comfort::approach;
use crate::{Belt, BeltStatus};
use glam::{Vec2, Vec3, Vec3Swizzles};
use promenade_world::{FloorGrid, look};

/// The floor grid starts to appear when the building moves at less than this fraction of the speed
/// that the treadmill asks for.
const APPEARING_FRACTION: f32 = 0.85;
/// The floor grid is fully opaque when the building moves at less than this fraction of the speed
/// that the treadmill asks for.
const OPAQUE_FRACTION: f32 = 0.5;
/// The time in which the floor grid fades away once it is no longer needed, in seconds.
const FADE_OUT_SECONDS: f32 = 0.5;
/// The time in which the plain sky and floor behind the grid fade in or out fully, in seconds.
const BACKDROP_SECONDS: f32 = 0.4;
/// The opacity of the plain sky and floor while the walker is stopped or slowed by an obstacle. It
/// is low because the walker must see where to turn.
const BACKDROP_AT_OBSTACLE: f32 = 0.15;
/// The opacity of the plain sky and floor during a pause. It is high because a building that stands
/// still contradicts the moving floor.
const BACKDROP_IN_PAUSE: f32 = 0.7;

/// How the building responds to a treadmill's belt in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Building {
    /// The building is not drawn, because it is loading or the walk is over.
    Absent,
    /// The building is drawn, but the walk is paused.
    Paused,
    /// The walker is moving through the building at this speed, in metres of belt per second.
    Moving(f32),
}

/// Animates the floor grid from frame to frame.
pub struct GridAnimation {
    grid: FloorGrid,
    /// The best estimate of the belt's real speed, in metres per second.
    speed: f32,
    /// The seconds for which the building has been almost still while the belt ran.
    stalled_seconds: f32,
}

impl GridAnimation {
    pub fn new(eye_height: f32) -> Self {
        let grid = FloorGrid { opacity: 1.0, backdrop: 1.0, offset: Vec2::ZERO, eye_height };
        Self { grid, speed: 0.0, stalled_seconds: 0.0 }
    }

    /// Advances by `seconds`, and returns the grid to draw. `fade` is how much of the building must
    /// be hidden for another reason, from 0 to 1, as when the head is in a wall.
    pub fn step(&mut self, belt: &Belt, building: Building, fade: f32, seconds: f32) -> FloorGrid {
        self.speed = real_speed(belt, self.speed);
        let backwards = look(belt.heading.unwrap_or(0.0), 0.0) * Vec3::Z;
        let offset = self.grid.offset + backwards.xz() * self.speed * seconds;
        self.grid.offset = offset.rem_euclid(Vec2::splat(FloorGrid::PERIOD));

        let (needed, backdrop) = match building {
            Building::Absent => (1.0, 1.0),
            Building::Paused => (1.0, BACKDROP_IN_PAUSE),
            Building::Moving(speed) => {
                let needed = self.shortfall(speed);
                (needed, needed * BACKDROP_AT_OBSTACLE)
            }
        };
        let is_stalled =
            matches!(building, Building::Moving(speed) if speed < 0.1 * self.speed.abs());
        self.stalled_seconds =
            if is_stalled && needed > 0.0 { self.stalled_seconds + seconds } else { 0.0 };
        self.grid.opacity = needed.max(fade).max(self.grid.opacity - seconds / FADE_OUT_SECONDS);
        approach(&mut self.grid.backdrop, backdrop, seconds / BACKDROP_SECONDS);
        if building == Building::Absent {
            self.grid.backdrop = 1.0;
        }
        FloorGrid { backdrop: self.grid.backdrop.max(fade), ..self.grid }
    }

    /// Returns the seconds for which the building has been almost still while the belt ran.
    pub fn stalled_seconds(&self) -> f32 {
        self.stalled_seconds
    }

    /// Returns how far the building's speed falls short of the belt's, from 0 when it keeps up well
    /// enough to 1 when the grid must stand in for it entirely.
    fn shortfall(&self, building_speed: f32) -> f32 {
        if self.speed.abs() < Belt::MIN_RUNNING_SPEED as f32 {
            return 0.0;
        }
        let fraction = building_speed / self.speed.abs();
        ((APPEARING_FRACTION - fraction) / (APPEARING_FRACTION - OPAQUE_FRACTION)).clamp(0.0, 1.0)
    }
}

/// Estimates the belt's real speed, given the previous estimate. When reports stop, the displayed
/// speed falls to zero, but the belt most likely runs on at the speed that was last measured.
fn real_speed(belt: &Belt, previous: f32) -> f32 {
    let (displayed, measured) = (belt.speed as f32, belt.last_speed as f32);
    // As a belt speeds up, the measured speed leads the displayed one, which needs no grid.
    let held = match belt.status {
        BeltStatus::Lost | BeltStatus::Implausible => measured,
        _ => measured.clamp(-previous.abs(), previous.abs()),
    };
    if held.abs() > displayed.abs() { held } else { displayed }
}
