//! Converts the timestamps from a treadmill's microcontroller board to the host computer's time.
//!
//! Transmission can only delay a message, so the smallest recent difference between arrival time
//! and timestamp is the best estimate of the clock offset (Moon, Skelly and Towsley, 1999). We do
//! not fit a line to estimate clock skew: taking the minimum over a short window tracks it instead.

use super::seconds_between;
use std::time::{Duration, Instant};

/// The offset between the treadmill's clock and the host's is estimated from the least delayed
/// message in the last two periods ("buckets") of this many seconds. A period spans several of the
/// bursts in which a USB adapter delivers data.
const BUCKET_SECONDS: f64 = 0.1;

/// A running estimate of the offset between the treadmill's clock and the host computer's.
#[derive(Clone)]
pub struct ClockSync {
    origin: Instant,
    /// The time on the treadmill's clock, in seconds, at which the current "bucket" began. A bucket
    /// is a period of `BUCKET_SECONDS` in which we look for the least delayed message.
    bucket_start: f64,
    /// The smallest value of a message's arrival time minus its timestamp, in seconds, in the
    /// previous and the current period of `BUCKET_SECONDS`. The lower of the two is taken as the
    /// offset between the treadmill's clock and the host's.
    min_offsets: [f64; 2],
}

impl ClockSync {
    pub fn new(origin: Instant) -> Self {
        Self { origin, bucket_start: f64::NEG_INFINITY, min_offsets: [f64::INFINITY; 2] }
    }

    /// Updates the estimated clock offset with a treadmill message's timestamp and arrival time,
    /// and returns the host time at which the message was sent.
    pub fn send_time(&mut self, board_seconds: f64, arrived: Instant) -> Instant {
        if board_seconds - self.bucket_start > BUCKET_SECONDS {
            (self.bucket_start, self.min_offsets) =
                (board_seconds, [self.min_offsets[1], f64::INFINITY]);
        }
        let offset = seconds_between(self.origin, arrived) - board_seconds;
        self.min_offsets[1] = self.min_offsets[1].min(offset);
        let delay = offset - self.min_offsets[0].min(self.min_offsets[1]);
        arrived
            .checked_sub(Duration::from_secs_f64(delay.min(super::rate::MIN_TIMEOUT_SECONDS)))
            .unwrap_or(arrived)
    }
}
