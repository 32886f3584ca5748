//! From the board's clock to ours. A line can only be late, so the least delay of the recent ones
//! is the truest (Moon, Skelly and Towsley, 1999). A short window follows any skew without a fit.

use super::seconds_between;
use std::time::{Duration, Instant};

/// On the board's clock. It holds several of a USB adapter's bunches.
const BUCKET_SECONDS: f64 = 0.1;

pub struct Clock {
    origin: Instant,
    bucket_began: f64,
    /// Our time less the board's: the least in the last bucket, and in this one.
    offsets: [f64; 2],
}

impl Clock {
    pub fn new(origin: Instant) -> Self {
        Self { origin, bucket_began: f64::NEG_INFINITY, offsets: [f64::INFINITY; 2] }
    }

    /// When a line was sent, given the board's time in it.
    pub fn sent(&mut self, board: f64, arrived: Instant) -> Instant {
        if board - self.bucket_began > BUCKET_SECONDS {
            (self.bucket_began, self.offsets) = (board, [self.offsets[1], f64::INFINITY]);
        }
        let offset = seconds_between(self.origin, arrived) - board;
        self.offsets[1] = self.offsets[1].min(offset);
        let delay = offset - self.offsets[0].min(self.offsets[1]);
        arrived.checked_sub(Duration::from_secs_f64(delay.min(super::SILENCE))).unwrap_or(arrived)
    }
}
