//! Estimates the belt's position and speed from accepted readings, and chooses how to smooth them.
//!
//! A fast distance sensor is extrapolated to the display time. Doing so for a slow one would
//! overshoot a stop by a metre or more, and the view would then slide back. It is interpolated
//! instead: during each interval, the view covers the distance reported for the interval before.

use super::Step;
use super::adaptive_window::{AdaptiveWindow, Noise};
use super::clock_sync::ClockSync;
use super::rate::{Deadlines, MIN_TIMEOUT_SECONDS, ReportRate, SLOW_JITTER_SECONDS};
use super::velocity::VelocityEstimator;
use std::time::Instant;

/// The estimated belt position is held this many encoder counts behind the measured one. A coarse
/// encoder reveals a stop late, and the lag keeps the view from overshooting far meanwhile.
const LAG_COUNTS: f64 = 0.75;
/// How far from the measured belt position the displayed one may come to rest, in encoder counts.
const REST_TOLERANCE_COUNTS: f64 = 1.2;
/// How far beyond the position measured by a slow sensor the view may come to rest, in metres.
const SLOW_REST_TOLERANCE_METRES: f64 = 0.02;
/// A sensor that is silent at rest may fall silent because it has failed, or because its belt has
/// stopped dead. For this many seconds the first is assumed, which gives the operator time to act.
const MAX_DOUBTFUL_SILENCE_SECONDS: f64 = 10.0;

/// How far from the measured belt position the displayed one may come to rest, in metres. The slack
/// keeps the view from sliding back after a stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RestTolerance {
    pub behind: f64,
    pub ahead: f64,
}

/// What it means if no report follows the latest one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Silence {
    /// The signal is lost, because the treadmill reports even while its belt is still.
    Fault,
    /// The belt has stopped, because the treadmill is silent at rest and the belt was slow.
    Rest,
    /// The treadmill is silent at rest, but its belt was too fast for an ordinary stop.
    Doubtful,
}

/// A constant-velocity estimate of the belt's motion, with the parameters for smoothing it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MotionEstimate {
    /// The moment at which the view should have this estimate's position and speed.
    pub time: Instant,
    /// The estimated belt position, in metres.
    pub metres: f64,
    /// The estimated belt speed, in metres per second.
    pub speed: f64,
    pub rest_tolerance: RestTolerance,
    /// The belt travel after the latest report that will be counted if a rest follows, in metres.
    pub metres_before_rest: f64,
    /// The time constant of the low-pass filter on the displayed belt speed, in seconds. It is
    /// longer for a treadmill that measures its motion coarsely.
    pub time_constant: f64,
    /// The seconds by which the view is left to trail the estimate. If this equals `time_constant`,
    /// the filter covers as much extra distance at a stop as it missed at the start.
    pub filter_lag: f64,
    /// The time constant with which the view settles on a stopped belt's position, in seconds.
    pub settling_time_constant: f64,
    /// The time constant of the low-pass filter on the displayed heading, in seconds.
    pub heading_time_constant: f64,
    /// The smallest belt travel that the treadmill can report, in metres. It is 0 if the treadmill
    /// reports only speed.
    pub resolution: f64,
    /// The seconds for which the estimate interpolates before it passes the measured position, or
    /// `None` if it extrapolates from the start.
    pub interpolation_seconds: Option<f64>,
    pub deadlines: Deadlines,
    pub silence: Silence,
    /// Whether the view should stop at the measured position, because no report will follow.
    pub is_final: bool,
}

impl MotionEstimate {
    /// Returns the estimate for a treadmill that reported `speed` at `time`, when its belt had
    /// travelled `metres`.
    pub fn from_speed(time: Instant, metres: f64, speed: f64, rate: &ReportRate) -> Self {
        // The longer filter blends the steps in which a slow sensor reports a change of speed.
        let time_constant = if rate.is_slow() { 0.1 + 0.15 * rate.period() } else { 0.1 };
        Self {
            time,
            metres,
            speed,
            // A fast sensor's stop is believed only when confirmed, by which time the view is past.
            rest_tolerance: if rate.is_slow() {
                RestTolerance { behind: 0.0, ahead: SLOW_REST_TOLERANCE_METRES }
            } else {
                RestTolerance { behind: 1.0, ahead: 1.0 }
            },
            metres_before_rest: 0.0,
            time_constant,
            filter_lag: time_constant,
            settling_time_constant: 2.0 * time_constant,
            heading_time_constant: (rate.period() / 2.0).max(0.05),
            resolution: 0.0,
            interpolation_seconds: None,
            deadlines: rate.deadlines(),
            silence: Silence::Fault,
            is_final: false,
        }
    }

    /// Records that no report will follow the latest one, which arrived `age` seconds ago.
    pub fn disconnect(&mut self, age: f64) {
        // A view that has already passed the measured position must not return to it.
        self.is_final = self.interpolation_seconds.is_some_and(|seconds| age <= seconds);
        let Deadlines { late, stopped, .. } = &mut self.deadlines;
        let needless_wait = (*late - age.max(MIN_TIMEOUT_SECONDS)).max(0.0);
        if !self.is_final {
            (*late, *stopped) = (*late - needless_wait, *stopped - needless_wait);
        }
    }

    /// Returns whether the view should come to rest, `age` seconds after the latest report.
    pub fn is_at_rest(&self, age: f64) -> bool {
        let is_silent_at_rest = self.silence != Silence::Fault;
        self.speed == 0.0
            || match self.interpolation_seconds {
                Some(seconds) => age > seconds && (is_silent_at_rest || self.is_final),
                None if self.resolution == 0.0 => age > self.deadlines.due && is_silent_at_rest,
                // A view that was predicted at speed is well past the measured position.
                None => age > self.deadlines.late && self.silence == Silence::Rest,
            }
    }

    /// Returns whether a silence of `age` seconds is taken to mean that the belt is still.
    pub fn silence_means_rest(&self, age: f64) -> bool {
        match self.silence {
            Silence::Fault => false,
            Silence::Rest => age >= self.deadlines.timeout,
            Silence::Doubtful => age >= MAX_DOUBTFUL_SILENCE_SECONDS,
        }
    }
}

/// Estimates the belt's motion from a distance sensor. A new one is needed after each signal gap.
#[derive(Clone)]
pub struct PositionTracker {
    has_timestamps: bool,
    /// The time on the treadmill's clock since this tracker was created, in seconds.
    board_seconds: f64,
    clock: ClockSync,
    velocity: VelocityEstimator,
    window: AdaptiveWindow,
}

impl PositionTracker {
    pub fn new(now: Instant, has_timestamps: bool) -> Self {
        Self {
            has_timestamps,
            board_seconds: 0.0,
            clock: ClockSync::new(now),
            velocity: VelocityEstimator::new(has_timestamps),
            window: AdaptiveWindow::default(),
        }
    }

    /// Adds a reading of `total` metres that is `step` after the previous one, and returns the new
    /// estimate. `resolution` is the metres in one encoder count.
    pub fn update(
        &mut self,
        (arrived, total): (Instant, f64),
        step: Step,
        resolution: f64,
        rate: &ReportRate,
    ) -> MotionEstimate {
        // Both estimators are kept up to date, because a sensor's rate may change.
        self.board_seconds += step.seconds;
        self.velocity.update((self.board_seconds, total), step, resolution);
        self.window.push(step);
        let sent = self.clock.send_time(self.board_seconds, arrived);
        if rate.is_slow() {
            self.interpolate(arrived, total, resolution, rate)
        } else {
            self.extrapolate(sent, resolution, rate)
        }
    }

    fn interpolate(
        &self,
        arrived: Instant,
        total: f64,
        resolution: f64,
        rate: &ReportRate,
    ) -> MotionEstimate {
        let seconds = if self.has_timestamps { 0.0 } else { SLOW_JITTER_SECONDS };
        let speed = self.window.speed(rate.period() / 4.0, Noise { seconds, metres: resolution });
        // Trailing by the jitter as well keeps a wrong speed from carrying the view too far.
        let delay = rate.period() + seconds;
        MotionEstimate {
            resolution,
            interpolation_seconds: Some(delay),
            ..MotionEstimate::from_speed(arrived, total - speed * delay, speed, rate)
        }
    }

    fn extrapolate(&self, sent: Instant, resolution: f64, rate: &ReportRate) -> MotionEstimate {
        let speed = self.velocity.speed();
        let metres =
            self.velocity.metres_at(self.board_seconds) - (LAG_COUNTS * resolution).copysign(speed);
        let seconds_per_count = resolution / if speed == 0.0 { 1.0 } else { speed.abs() };
        let min_time_constant = if self.has_timestamps { 0.012 } else { 0.04 };
        let time_constant = (seconds_per_count / 2.0).clamp(min_time_constant, 0.15);
        let slack = REST_TOLERANCE_COUNTS * resolution;
        MotionEstimate {
            rest_tolerance: RestTolerance { behind: slack, ahead: slack },
            time_constant,
            filter_lag: 0.0,
            settling_time_constant: 5.0 * time_constant,
            resolution,
            ..MotionEstimate::from_speed(sent, metres, speed, rate)
        }
    }
}
