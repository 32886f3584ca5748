//! Estimates the belt's motion from a treadmill's reports.
//!
//! `odometer` rejects bad reports and sums the rest. It uses `velocity` to estimate the speed, and
//! `clock_sync` to convert the board's timestamps to host time. `smoothing` turns the estimate into
//! the motion that is displayed. The current time is always passed in, so tests can simulate it.

mod clock_sync;
mod odometer;
mod smoothing;
#[cfg(test)]
mod tests;
mod velocity;

pub(crate) use odometer::Odometer;
pub use smoothing::{BeltSmoother, SmoothedBelt};

use crate::Buttons;
use std::fmt;
use std::time::Instant;

/// A treadmill that sends no report for longer than this, in seconds, has lost its signal. The view
/// has stopped moving by then, and the belt's travel during the gap is discarded.
const MAX_GAP_SECONDS: f64 = 0.25;

/// The state of the connection to a treadmill.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ConnectionState {
    /// No treadmill is in use.
    #[default]
    None,
    /// The serial port is open, but no valid report has come from the treadmill yet.
    Waiting,
    /// Valid reports are arriving, or the device is one that sends nothing while the belt is still.
    Good,
    /// No valid report has come from the treadmill for a quarter of a second.
    Silent,
    /// The serial device has been disconnected.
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
    /// The number of times so far that the treadmill's signal was lost for over a quarter of a
    /// second, or that its microcontroller restarted.
    pub gaps: u32,
    /// The arrival time of the latest accepted report, or `None` before the first.
    pub last_report_time: Option<Instant>,
    pub(crate) connection: ConnectionState,
    buttons: Buttons,
    motion: Option<MotionEstimate>,
}

/// A constant-velocity estimate of the belt's motion, with the parameters for smoothing it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct MotionEstimate {
    /// The moment at which the belt had this estimate's position and speed.
    time: Instant,
    /// The estimated belt position, in metres.
    metres: f64,
    /// The estimated belt speed, in metres per second.
    speed: f64,
    /// How far the displayed belt position may come to rest behind and ahead of the measured one,
    /// in metres. The slack keeps the view from sliding back after a stop.
    rest_tolerance: [f64; 2],
    /// The time constant of the low-pass filter on the displayed belt speed, in seconds. It is
    /// longer for a treadmill that measures its motion coarsely.
    time_constant: f64,
    /// The smallest belt travel that the treadmill can report, in metres. It is 0 if the treadmill
    /// reports only speed.
    resolution: f64,
    /// The seconds after the treadmill's latest report at which its next one is overdue.
    late_after: f64,
    /// Whether the treadmill stops sending while its belt is still, so that silence is not a fault.
    silence_is_rest: bool,
}

/// Returns `to - from` in seconds, which is negative if `to` is earlier.
fn seconds_between(from: Instant, to: Instant) -> f64 {
    to.saturating_duration_since(from).as_secs_f64()
        - from.saturating_duration_since(to).as_secs_f64()
}
