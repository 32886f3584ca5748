//! The choices that stay fixed for the whole of a session.

use promenade_walk::{CullMode, WalkerSettings};
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Settings {
    pub walker: WalkerSettings,
    pub cull_mode: CullMode,
    /// Whether each cull covers a margin around the view, for the head's movement before the frame
    /// is drawn. It is on by default, and only a benchmark turns it off.
    pub has_guard_band: bool,
    /// How far each door is held open, from −1 to 1. By default, doors open as the walker nears.
    pub fixed_doors: Option<Vec<f32>>,
    pub has_treadmill: bool,
    /// The metres that the walker moves for each metre of belt. The default is 1.
    pub gain: f64,
    /// Reads a steady clock, so that a snapshot can say how long its cull took. Nothing else
    /// depends on it, and the default always returns zero.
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
