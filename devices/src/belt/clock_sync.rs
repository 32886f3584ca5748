//! Converts the board's timestamps to host time.
//!
//! Transmission can only delay a message, so the smallest recent difference between arrival time
//! and timestamp is the best estimate of the clock offset (Moon, Skelly and Towsley, 1999). We do
//! not fit a line to estimate clock skew: taking the minimum over a short window tracks it instead.

use super::seconds_between;
use std::time::{Duration, Instant};

/// The span of board time over which each minimum offset is taken, in seconds. USB adapters deliver
/// data in bursts, and a bucket covers several of them.
const BUCKET_SECONDS: f64 = 0.1;

/// A running estimate of the offset between the board's clock and the host's.
pub struct ClockSync {
    origin: Instant,
    /// The board time at which the current bucket started, in seconds.
    bucket_start: f64,
    /// The minimum of host time minus board time in the previous and current buckets, in seconds.
    min_offsets: [f64; 2],
}

impl ClockSync {
    pub fn new(origin: Instant) -> Self {
        Self { origin, bucket_start: f64::NEG_INFINITY, min_offsets: [f64::INFINITY; 2] }
    }

    /// Updates the estimate with a message's timestamp and arrival time, and returns the host time
    /// at which the message was sent.
    pub fn send_time(&mut self, board_seconds: f64, arrived: Instant) -> Instant {
        if board_seconds - self.bucket_start > BUCKET_SECONDS {
            (self.bucket_start, self.min_offsets) =
                (board_seconds, [self.min_offsets[1], f64::INFINITY]);
        }
        let offset = seconds_between(self.origin, arrived) - board_seconds;
        self.min_offsets[1] = self.min_offsets[1].min(offset);
        let delay = offset - self.min_offsets[0].min(self.min_offsets[1]);
        arrived
            .checked_sub(Duration::from_secs_f64(delay.min(super::MAX_GAP_SECONDS)))
            .unwrap_or(arrived)
    }
}
