//! Recognises distance reports without timestamps that were held up on the way.
//!
//! The arrival time is the only clock of such a report. When several arrive together, it is right
//! only for the newest, whose running total also makes the others redundant.

use super::rate::{MIN_TIMEOUT_SECONDS, ReportRate};
use super::seconds_between;
use std::time::Instant;

/// The longest interval between reports that count as arriving together, in seconds.
const MAX_INTERVAL_SECONDS: f64 = 0.005;
/// The longest time that a batch or a backlog of reports takes to arrive, in seconds.
const MAX_DELIVERY_SECONDS: f64 = 0.1;
/// How far from its usual time a slow sensor's report must be to count as late or early, in
/// seconds.
const JITTER_SECONDS: f64 = 0.05;

/// A run of one or more reports, of which only the newest has a meaningful arrival time.
#[derive(Clone, Copy)]
pub struct Burst {
    /// The silence before the first report, in seconds.
    pause: f64,
    first: Instant,
    latest: Instant,
}

impl Burst {
    /// Begins a burst with a report that follows the `previous` burst.
    pub fn new(previous: Option<Self>, arrived: Instant) -> Self {
        let pause = previous.map_or(MIN_TIMEOUT_SECONDS, |it| seconds_between(it.latest, arrived));
        Self { pause, first: arrived, latest: arrived }
    }

    /// Returns the burst with one more report, or `None` if that report begins a new one. `rate`
    /// is the sensor's rate before the burst.
    pub fn extended(self, arrived: Instant, rate: &ReportRate) -> Option<Self> {
        let extended = Self { latest: arrived, ..self };
        // A burst is shorter than the pause before it, unlike a fast sensor's steady stream.
        let is_together = seconds_between(self.latest, arrived) < MAX_INTERVAL_SECONDS
            && extended.seconds() < self.pause.min(MAX_DELIVERY_SECONDS);
        let was_late =
            (rate.period() + JITTER_SECONDS..rate.deadlines().timeout).contains(&self.pause);
        let is_early = rate.is_slow() && extended.seconds() < rate.period() - JITTER_SECONDS;
        (is_together || was_late && is_early).then_some(extended)
    }

    /// Returns the time from the first report to the latest.
    pub fn seconds(&self) -> f64 {
        seconds_between(self.first, self.latest)
    }
}
