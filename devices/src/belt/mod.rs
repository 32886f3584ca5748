//! From a device's reports to the motion of the belt.

mod clock;
mod follower;
mod odometer;
mod pace;
#[cfg(test)]
mod tests;

pub use follower::{Belt, Follower};
pub(crate) use odometer::Odometer;

use crate::Buttons;
use std::fmt;
use std::time::Instant;

/// By this many seconds with no report the world has stopped. What the belt runs then is dropped.
const SILENCE: f64 = 0.25;

/// The state of the link to a treadmill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LinkState {
    /// There is no treadmill.
    #[default]
    None,
    /// Nothing has been heard yet.
    Waiting,
    Good,
    Silent,
    Unplugged,
    /// The reports imply a speed that no belt has.
    Implausible,
    EmergencyStop,
}

impl fmt::Display for LinkState {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::None => "none",
            Self::Waiting => "waiting",
            Self::Good => "good",
            Self::Silent => "silent",
            Self::Unplugged => "unplugged",
            Self::Implausible => "implausible",
            Self::EmergencyStop => "emergency-stop",
        })
    }
}

/// All that is known of the belt, as of the last report. A [`Follower`] makes a motion of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BeltSample {
    /// The running total, less what was dropped. It falls when the belt runs backward.
    pub metres: f64,
    /// What the belt is known to have run during long gaps.
    pub dropped_metres: f64,
    /// Long gaps, and restarts of the board.
    pub gaps: u32,
    /// When the last report that counted arrived.
    pub heard: Option<Instant>,
    pub(crate) link: LinkState,
    buttons: Buttons,
    course: Option<Course>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Course {
    /// At this time the belt was at these metres, and had this speed.
    time: Instant,
    metres: f64,
    speed: f64,
    /// At rest it may be shown this far short of the total, or this far past.
    slack: [f64; 2],
    /// The time constant with which to take up a new speed: long where the reports are coarse.
    easing: f64,
    /// The metres of one count.
    resolution: f64,
    /// After these seconds the next report is late.
    patience: f64,
    silence_is_rest: bool,
}

fn seconds_between(from: Instant, to: Instant) -> f64 {
    to.saturating_duration_since(from).as_secs_f64()
        - from.saturating_duration_since(to).as_secs_f64()
}
