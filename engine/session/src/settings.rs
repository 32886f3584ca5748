//! The settings that stay fixed for the whole of a walk.

use glam::Vec2;
use promenade_walk::{CullMode, WalkerSettings};
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Settings {
    pub walker: WalkerSettings,
    pub cull_mode: CullMode,
    /// Whether each cull is widened by a margin (the guard band) in case the head moves before the
    /// frame is drawn. It is on by default, and only a benchmark turns it off.
    pub has_guard_band: bool,
    /// Fixed positions for the doors, one each: 0 is closed, and ±1 is fully open either way. With
    /// the default of `None`, doors open as the walker approaches.
    pub fixed_doors: Option<Vec<f32>>,
    pub has_treadmill: bool,
    /// The width and length of the treadmill's walking area, in metres. The default is 0.5 by 1.4.
    pub belt_size: Vec2,
    /// Whether steering assistance eases the treadmill's motion at walls, doorways and tight turns.
    /// It is on by default.
    pub is_assisted: bool,
    /// The walk ends this long after its first frame. With the default of `None` there is no limit.
    pub time_limit: Option<Duration>,
    /// Whether frames go on after the time limit until a treadmill's belt has stopped. The default
    /// is false.
    pub waits_for_belt: bool,
    /// The metres that the walker moves for each metre that the treadmill runs. The default is 1.
    pub gain: f64,
    /// A function that reads a steady clock, used only to time each cull. The default returns zero.
    pub stopwatch: fn() -> Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            walker: WalkerSettings::default(),
            cull_mode: CullMode::default(),
            has_guard_band: true,
            fixed_doors: None,
            has_treadmill: false,
            belt_size: Vec2::new(0.5, 1.4),
            is_assisted: true,
            time_limit: None,
            waits_for_belt: false,
            gain: 1.0,
            stopwatch: || Duration::ZERO,
        }
    }
}
