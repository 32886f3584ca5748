//! The settings that stay fixed for the whole of a walk.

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
            gain: 1.0,
            stopwatch: || Duration::ZERO,
        }
    }
}
