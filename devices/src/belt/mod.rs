//! Estimates the belt's motion from a treadmill's reports.
//!
//! `odometer` sums the reports that pass the checks in `plausibility`, and `rate` measures how
//! often they come. `burst` finds those that were held up. `motion` estimates the belt's motion
//! from them: with `velocity` and `clock_sync` for a fast sensor, and with `adaptive_window` for a
//! slow one. `smoothing` turns the estimate into the motion that is displayed. The current time is
//! always passed in, so tests can simulate it.

mod adaptive_window;
mod burst;
mod clock_sync;
mod motion;
mod odometer;
mod plausibility;
mod rate;
mod smoothing;
#[cfg(test)]
mod tests;
mod velocity;

pub(crate) use odometer::Odometer;
pub use smoothing::{BeltSmoother, SmoothedBelt};

use crate::Buttons;
use motion::MotionEstimate;
use std::fmt;
use std::time::Instant;

/// The state of the connection to a treadmill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ConnectionState {
    /// No treadmill is in use.
    #[default]
    None,
    /// The connection is open, but no valid report has come from the treadmill yet.
    Waiting,
    /// Valid reports are arriving, or the device is one that sends nothing while the belt is still.
    Good,
    /// No valid report has come from the treadmill for 2.5 of its usual intervals, and for at
    /// least a quarter of a second. A device that sends nothing while the belt is still has this
    /// state only if its belt was too fast to have stopped, and for no more than 10 seconds.
    Silent,
    /// The device has been disconnected.
    Unplugged,
    /// The treadmill's reports contradict each other, or imply an impossible belt speed.
    Implausible,
    /// The treadmill reports that its emergency stop is active.
    EmergencyStop,
}

impl fmt::Display for ConnectionState {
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

/// The treadmill belt's measured state as of the latest report. Pass it to a [`BeltSmoother`] to
/// get smooth motion for display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BeltSample {
    /// The total belt travel in metres, without any that was discarded during signal gaps and
    /// faults. Running backward reduces it.
    pub metres: f64,
    /// The belt travel, in metres, that did not move the walker because the treadmill's signal was
    /// lost or implausible at the time.
    pub dropped_metres: f64,
    /// The number of times so far that the treadmill's signal was lost or implausible, or that its
    /// microcontroller restarted.
    pub gaps: u32,
    /// The arrival time of the latest accepted report, or `None` before the first.
    pub last_report_time: Option<Instant>,
    pub(crate) connection: ConnectionState,
    has_buttons: bool,
    buttons: Buttons,
    /// The reported direction of walking, in radians to the left.
    heading: Option<f32>,
    /// The speed last measured from valid reports, in metres per second.
    last_speed: f64,
    motion: Option<MotionEstimate>,
}

impl BeltSample {
    /// Returns whether the treadmill's silence at `now` is taken to mean that its belt is still.
    pub(crate) fn is_resting_silently(&self, now: Instant) -> bool {
        let latest = self.motion.zip(self.last_report_time);
        latest.is_some_and(|(motion, time)| motion.silence_means_rest(seconds_between(time, now)))
    }
}

/// The time and the belt travel between two consecutive reports.
#[derive(Clone, Copy, Default)]
struct Step {
    seconds: f64,
    metres: f64,
}

/// Returns `to - from` in seconds, which is negative if `to` is earlier.
fn seconds_between(from: Instant, to: Instant) -> f64 {
    to.saturating_duration_since(from).as_secs_f64()
        - from.saturating_duration_since(to).as_secs_f64()
}
