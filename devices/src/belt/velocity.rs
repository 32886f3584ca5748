//! Estimates the belt's speed by fitting a least-squares line to recent encoder edges, the moments
//! at which the count changed.
//!
//! The method is from Merry, van de Molengraft and Steinbuch, "Velocity and acceleration estimation
//! for optical incremental encoders" (2010). We depart from it in two ways. Edge times are known
//! only to within one report. And the fit restarts after two outliers in a row, so that a long
//! window does not slow the response to a change of speed.

use super::Step;
use std::collections::VecDeque;

/// The belt's speed is fitted to a sliding window of encoder readings. An old reading is dropped
/// only if the rest still cover this many encoder counts.
const MIN_COUNTS: f64 = 10.0;
/// The belt's speed is fitted to a sliding window of encoder readings. Old readings are dropped
/// once the rest cover this many seconds, or `TARGET_COUNTS` encoder counts.
const TARGET_SECONDS: f64 = 0.2;
/// The belt's speed is fitted to a sliding window of encoder readings. Old readings are dropped
/// once the rest cover this many encoder counts, or `TARGET_SECONDS`.
const TARGET_COUNTS: f64 = 60.0;
/// The time without an encoder pulse after which the belt is always taken to be at rest, in
/// seconds.
const MAX_COUNT_SECONDS: f64 = 1.5;
/// The belt is taken to be at rest once the wait for an encoder pulse is this many times longer
/// than the belt's speed predicts. The margin allows for unevenly spaced pulses.
const OVERDUE_FACTOR: f64 = 1.6;
/// An encoder reading is an outlier if it misses the line fitted to recent readings by more than
/// one encoder count plus this many metres.
const OUTLIER_METRES: f64 = 0.002;
/// The spread in time, in seconds, below which encoder readings are too close together to fit a
/// speed to. Reports without timestamps can be this close when they arrive in one burst.
const MIN_SPREAD_SECONDS: f64 = 0.002;

/// Estimates a treadmill belt's position and speed from successive readings of its total travel.
#[derive(Clone)]
pub struct VelocityEstimator {
    /// The shortest history of encoder readings that is kept for fitting the speed, in seconds.
    min_window: f64,
    has_timestamps: bool,
    /// The recent moments at which the encoder's count changed, as `(seconds, metres)`, oldest
    /// first. The belt's speed is fitted to them.
    edges: VecDeque<(f64, f64)>,
    /// The time of the latest report in which the encoder's count changed, in seconds.
    last_change: f64,
    /// The direction in which the encoder last moved: 1 for forward and −1 for backward.
    direction: f64,
    /// An encoder reading, as `(seconds, metres)`, that is far from the predicted position. It is
    /// held until the next one shows whether the speed has really changed.
    outlier: Option<(f64, f64)>,
    /// The line fitted to recent belt positions over time, as a point `(seconds, metres)` and a
    /// slope in metres per second.
    line: ((f64, f64), f64),
}

impl VelocityEstimator {
    /// Creates a speed estimator. If the device sends no timestamps, arrival times are used
    /// instead. They have far more jitter, so the speed is fitted over a longer time.
    pub fn new(has_timestamps: bool) -> Self {
        let min_window = if has_timestamps { 0.06 } else { 0.4 };
        Self {
            min_window,
            has_timestamps,
            edges: VecDeque::new(),
            last_change: 0.0,
            direction: 1.0,
            outlier: None,
            line: Default::default(),
        }
    }

    /// Returns the estimated speed, in metres per second.
    pub fn speed(&self) -> f64 {
        self.line.1
    }

    /// Returns the estimated belt position at a time on the treadmill's clock.
    pub fn metres_at(&self, seconds: f64) -> f64 {
        let ((time, metres), speed) = self.line;
        metres + speed * (seconds - time)
    }

    /// Adds a report of `total` metres of belt travel at `now` seconds on the treadmill's clock.
    /// `step` is the change since the previous report, and `resolution` is the metres in one
    /// encoder count.
    pub fn update(&mut self, (now, total): (f64, f64), step: Step, resolution: f64) {
        // An encoder resting on an edge may chatter across it, so ignore one count backward.
        let counts_advanced = self
            .edges
            .back()
            .map_or(f64::INFINITY, |last| (total - last.1) * self.direction / resolution);
        if step.metres == 0.0 || (-1.5..0.5).contains(&counts_advanced) {
            let elapsed = now - self.last_change;
            let jitter = if self.has_timestamps { 0.0 } else { 0.03 };
            if (elapsed - jitter) * self.speed().abs() > OVERDUE_FACTOR * resolution
                || elapsed > MAX_COUNT_SECONDS
            {
                self.keep_last_edge();
                (self.line, self.outlier) = (((now, total), 0.0), None);
            }
            return;
        }
        let counts = (step.metres.abs() / resolution).max(1.0);
        let since_edge = step.seconds.min(self.min_window) / (2.0 * counts);
        if now - self.last_change > MAX_COUNT_SECONDS || self.speed() == 0.0 && counts > 1.5 {
            self.edges.clear();
            let before = (now - step.seconds - since_edge, total - step.metres);
            self.edges.extend((counts > 1.5).then_some(before));
        }
        let edge = (now - since_edge, total);
        let is_outlier = self.has_timestamps
            && (self.metres_at(edge.0) - total).abs() > resolution + OUTLIER_METRES;
        match self.outlier.take() {
            // This may be a corrupt report that passed its checksum. Wait for the next one.
            None if is_outlier && self.speed() != 0.0 => return self.outlier = Some(edge),
            Some(first) if is_outlier => {
                self.edges.clear();
                self.edges.push_back(first);
            }
            _ if self.edges.back().is_some_and(|last| (total - last.1) * self.speed() < 0.0) => {
                self.keep_last_edge()
            }
            _ => {}
        }
        self.direction =
            (total - self.edges.back().map_or(total - step.metres, |last| last.1)).signum();
        self.edges.push_back(edge);
        self.last_change = now;
        while self.edges.get(1).is_some_and(|&(time, metres)| {
            let (seconds, counts) = (now - time, (total - metres).abs() / resolution);
            seconds >= self.min_window
                && counts >= MIN_COUNTS
                && (seconds >= TARGET_SECONDS || counts >= TARGET_COUNTS)
        }) {
            self.edges.pop_front();
        }
        self.fit();
    }

    fn keep_last_edge(&mut self) {
        self.edges.drain(..self.edges.len().saturating_sub(1));
    }

    /// Fits a line to the recent encoder readings by least squares. Its slope is the belt's speed.
    fn fit(&mut self) {
        let (count, (first_time, first_metres)) = (self.edges.len() as f64, self.edges[0]);
        let points =
            || self.edges.iter().map(|(time, metres)| (time - first_time, metres - first_metres));
        let (time, metres) =
            points().fold((0.0, 0.0), |sum, (t, m)| (sum.0 + t / count, sum.1 + m / count));
        let sum_tt: f64 = points().map(|(t, _)| (t - time).powi(2)).sum();
        let sum_tm: f64 = points().map(|(t, m)| (t - time) * (m - metres)).sum();
        let speed = if sum_tt > MIN_SPREAD_SECONDS.powi(2) { sum_tm / sum_tt } else { 0.0 };
        self.line = ((first_time + time, first_metres + metres), speed);
    }
}
