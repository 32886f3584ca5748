//! Timing statistics for `bench`, `render` and `edit --measure`.

use serde::Serialize;
use std::fmt;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// Returns the time since this function was first called. It is the clock that times the culling.
pub fn stopwatch() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}

/// The mean, 99th percentile and maximum of a set of durations, in microseconds.
#[derive(Debug, Default, PartialEq, Serialize)]
pub struct TimingStats {
    mean: f64,
    p99: f64,
    pub max: f64,
}

impl TimingStats {
    /// Summarises durations given in microseconds. All the statistics of an empty set are 0.
    pub fn of(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        let Some(&max) = times.last() else { return Self::default() };
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        Self { mean, p99: times[(times.len() * 99).div_ceil(100) - 1], max }
    }
}

impl fmt::Display for TimingStats {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "mean {:.1} µs, p99 {:.1} µs, max {:.1} µs", self.mean, self.p99, self.max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_99th_percentile_is_by_nearest_rank() {
        let times = TimingStats::of((1..=200).rev().map(f64::from).collect());
        assert_eq!(times, TimingStats { mean: 100.5, p99: 198.0, max: 200.0 });
    }
}
