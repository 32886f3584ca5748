//! Measures how often a treadmill reports, and derives how long to wait for its next report.

use super::seconds_between;
use std::collections::VecDeque;
use std::time::Instant;

/// The shortest silence that counts as a lost signal, in seconds. It applies from 10 Hz up.
pub const MIN_TIMEOUT_SECONDS: f64 = 0.25;
/// The silence that counts as a lost signal, in report periods. One lost report is not enough.
const TIMEOUT_PERIODS: f64 = 2.5;
/// The longest report period, in seconds. It allows for jitter at 1 Hz.
const MAX_PERIOD_SECONDS: f64 = 1.2;
/// The expected jitter in the arrival times of a slow sensor's reports, in seconds.
pub const SLOW_JITTER_SECONDS: f64 = 0.06;
/// Reports that arrive closer together than this, in seconds, count as one burst.
const BURST_SECONDS: f64 = 0.001;
/// The number of recent intervals between reports from which the period is estimated.
const HISTORY_LENGTH: usize = 8;
/// Until this many intervals have been measured, the timeout is that of the slowest sensor.
const MIN_HISTORY_LENGTH: usize = 3;
/// A sensor counts as slow once its period is over the second of these, in seconds, and until it is
/// under the first. The hysteresis keeps jitter from switching between the two.
const SLOW_PERIOD_SECONDS: [f64; 2] = [0.115, 0.135];

/// What happens when no report follows the last one. Each field is the seconds since it arrived.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deadlines {
    /// The next report should have arrived. If a treadmill is silent at rest, its last reported
    /// speed holds until then.
    pub due: f64,
    /// The next report is overdue, and the view begins to slow down.
    pub late: f64,
    /// The view has stopped.
    pub stopped: f64,
    /// The signal counts as lost, and the belt's travel until the next report is discarded.
    pub timeout: f64,
}

/// A running estimate of the time between a treadmill's reports.
#[derive(Clone, Default)]
pub struct ReportRate {
    last_arrival: Option<Instant>,
    /// The recent intervals between reports, in seconds, newest first.
    intervals: VecDeque<f64>,
    period: f64,
    is_slow: bool,
}

impl ReportRate {
    /// Records the arrival of a report.
    pub fn observe(&mut self, arrived: Instant) {
        let interval = seconds_between(*self.last_arrival.get_or_insert(arrived), arrived);
        if interval < BURST_SECONDS {
            return;
        }
        self.last_arrival = Some(arrived);
        if interval > TIMEOUT_PERIODS * MAX_PERIOD_SECONDS {
            return;
        }
        self.intervals.push_front(interval.min(MAX_PERIOD_SECONDS));
        self.intervals.truncate(HISTORY_LENGTH);
        // The longest interval may be a gap, and a mean would be too short for reports in pairs.
        let mut sorted = Vec::from(self.intervals.clone());
        sorted.sort_by(f64::total_cmp);
        self.period = sorted[sorted.len().saturating_sub(2)];
        self.is_slow = self.period > SLOW_PERIOD_SECONDS[usize::from(!self.is_slow)];
    }

    /// Returns the usual time between reports, in seconds, or 0 before the second report.
    pub fn period(&self) -> f64 {
        self.period
    }

    /// Returns whether reports are so far apart that the belt's speed may change a lot between two.
    pub fn is_slow(&self) -> bool {
        self.is_slow
    }

    /// Returns the period once it is known, and until then that of the slowest sensor.
    pub fn max_period(&self) -> f64 {
        if self.intervals.len() >= MIN_HISTORY_LENGTH { self.period } else { MAX_PERIOD_SECONDS }
    }

    /// Returns how long to wait for the next report.
    pub fn deadlines(&self) -> Deadlines {
        let patience = TIMEOUT_PERIODS * self.max_period();
        let timeout = patience.max(MIN_TIMEOUT_SECONDS);
        // The view stops 30 ms before the timeout, and takes at least 90 ms to do so.
        let stopped = timeout - 0.03;
        let late = patience.clamp(0.04, stopped - (0.15 * timeout).max(0.09));
        Deadlines { due: late.min(self.max_period() + SLOW_JITTER_SECONDS), late, stopped, timeout }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    /// Returns the timeout, in milliseconds, after reports with the given intervals between them.
    fn timeout_after(milliseconds: &[u64]) -> f64 {
        let (mut rate, mut now) = (ReportRate::default(), Instant::now());
        for &interval in [0].iter().chain(milliseconds) {
            now += Duration::from_millis(interval);
            rate.observe(now);
        }
        (rate.deadlines().timeout * 1000.0).round()
    }

    #[test]
    fn the_timeout_follows_the_rate_and_ignores_one_gap_and_bursts() {
        let steady = [10, 100, 200, 500, 1000, 2000].map(|period| timeout_after(&[period; 5]));
        assert_eq!(steady, [250.0, 250.0, 500.0, 1250.0, 2500.0, 3000.0]);
        assert_eq!(timeout_after(&[10, 10, 10, 2000, 10]), 250.0);
        assert_eq!(timeout_after(&[1000, 1000, 1000, 0, 0, 0, 0, 0, 0, 0, 0, 0]), 2500.0);
        assert_eq!(timeout_after(&[20, 980, 20, 980, 20]), 2450.0);
    }

    #[test]
    fn a_sensor_is_given_the_longest_timeout_until_its_rate_is_known() {
        assert_eq!([&[][..], &[50], &[50, 1000]].map(timeout_after), [3000.0; 3]);
    }
}
