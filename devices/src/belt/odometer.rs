//! Validates a treadmill's reports, and accumulates the distance travelled.
//!
//! A report that is inconsistent with the last accepted one is held as an outlier. If the next
//! report agrees with the accepted one, the outlier was noise. If it agrees with the outlier, the
//! board has restarted or the signal had a long gap, and counting resumes from the outlier.

use super::clock_sync::ClockSync;
use super::velocity::{Step, VelocityEstimator};
use super::{BeltSample, ConnectionState, MAX_GAP_SECONDS, MotionEstimate, seconds_between};
use crate::protocol::{Position, Report};
use crate::settings::TimeUnit;
use crate::{Buttons, Protocol, TreadmillSettings};
use std::time::{Duration, Instant};

/// The value at which a treadmill's timestamp and distance counter wrap to zero: 2³².
const COUNTER_MODULUS: f64 = 4_294_967_296.0;
/// The highest believable belt speed, in metres per second.
const MAX_SPEED: f64 = 10.0;
/// The highest believable belt speed implied by two consecutive position reports, in metres per
/// second. A faster jump is rejected.
const MAX_STEP_SPEED: f64 = 12.0;
/// The largest change in reported speed that is accepted without a second report to confirm it, in
/// metres per second.
const MAX_SPEED_CHANGE: f64 = 0.4;
/// The number of inconsistent treadmill reports in a row at which the signal is marked as
/// implausible, which stops the walker.
const MAX_OUTLIERS: u32 = 5;
/// How long belt travel is discarded after the treadmill's reports have contradicted each other or
/// implied an impossible speed.
const IMPLAUSIBLE_TIMEOUT: Duration = Duration::from_secs(1);
/// The largest expected variation in the delay of reports, in seconds.
const MAX_JITTER_SECONDS: f64 = 0.05;
/// How far a reported belt position may be from the predicted one, in metres, before allowances for
/// resolution and jitter are added. It applies to treadmills that send no timestamps.
const POSITION_TOLERANCE_METRES: f64 = 0.01;
/// Some treadmills send nothing while the belt is still. If one resumes with more new travel than
/// this, in metres, its silence is taken to have been a lost signal and not a rest.
const MAX_START_METRES: f64 = 0.15;
/// The estimated belt position is held this many encoder counts behind the measured one. A coarse
/// encoder reveals a stop late, and the lag keeps the view from overshooting far meanwhile.
const LAG_COUNTS: f64 = 0.75;
/// How far from the measured belt position the displayed one may come to rest, in encoder counts.
const REST_TOLERANCE_COUNTS: f64 = 1.2;
/// The approximate time for which the view keeps moving after the treadmill's signal is lost, in
/// seconds.
const COASTING_SECONDS: f64 = 0.2;
/// When the treadmill's signal is lost, the view coasts on and ends up ahead of the measured belt
/// position. For this many metres of further belt travel, a stop does not pull the view back by
/// that lead.
const OVERSHOOT_RECOVERY_METRES: f64 = 2.0;

/// A decoded treadmill message and its arrival time.
type ReceivedReport = (Report, Instant);

/// The estimators of the treadmill's clock offset and belt speed, which restart after each signal
/// gap or fault.
struct Estimators {
    /// The time on the treadmill's clock since speed estimation last restarted, in seconds.
    board_seconds: f64,
    clock: ClockSync,
    velocity: VelocityEstimator,
}

/// Filters a treadmill's reports, and maintains the [`BeltSample`] that summarises them.
pub struct Odometer {
    metres_per_count: f64,
    /// The unit of the device's timestamps, in seconds.
    seconds_per_tick: f64,
    /// Whether the treadmill stops sending while its belt is still, so that silence is not a fault.
    pub silence_is_rest: bool,
    pub sample: BeltSample,
    /// The latest accepted report.
    last: Option<ReceivedReport>,
    /// A reading from the treadmill that disagrees with the last accepted one, as after a jump in
    /// distance. It is held until the next reading confirms or refutes it.
    outlier: Option<ReceivedReport>,
    consecutive_outliers: u32,
    /// The time until which belt travel is discarded, because the treadmill's reports contradicted
    /// each other or implied an impossible speed.
    implausible_until: Option<Instant>,
    /// Whether the treadmill's reports are a backlog, arriving in a burst after a long stall. Their
    /// belt travel is discarded, so that the view does not leap forward.
    pub is_draining: bool,
    estimators: Option<Estimators>,
    /// A moving average of the time between reports, in seconds.
    interval: f64,
    /// The total belt travel when the treadmill's signal was last lost, and the distance that the
    /// view then coasted beyond that point before it stopped. Both are in metres.
    overshoot: (f64, f64),
}

impl Odometer {
    pub fn new(settings: &TreadmillSettings) -> Self {
        let is_text = settings.protocol == Protocol::Text;
        let silence_is_rest =
            settings.protocol == Protocol::Janelia || is_text && settings.silence_is_rest;
        let mut odometer = Self {
            metres_per_count: settings.metres_per_count,
            seconds_per_tick: if is_text { settings.time_unit } else { TimeUnit::Microseconds }
                .seconds(),
            silence_is_rest,
            sample: BeltSample::default(),
            last: None,
            outlier: None,
            consecutive_outliers: 0,
            implausible_until: None,
            is_draining: false,
            estimators: None,
            interval: 0.0,
            overshoot: (0.0, 0.0),
        };
        odometer.set_plugged(true);
        odometer
    }

    /// Records that the treadmill's port was opened or disconnected. A treadmill that is silent
    /// while its belt is still counts as working at once, without waiting for a first report.
    pub fn set_plugged(&mut self, is_plugged: bool) {
        self.sample.connection = match (is_plugged, self.silence_is_rest) {
            (false, _) => ConnectionState::Unplugged,
            (true, false) => ConnectionState::Waiting,
            (true, true) => ConnectionState::Good,
        };
    }

    /// Updates the belt's measured state, `self.sample`, with a decoded treadmill message.
    pub fn receive(&mut self, report: Report, arrived: Instant) {
        match report {
            Report::Position(_) | Report::Speed(..) => self.validate((report, arrived)),
            Report::EmergencyStop => {
                let stop = Report::Speed(0.0, Buttons::default());
                self.accept((stop, arrived), Step { seconds: 0.0, metres: 0.0 });
                self.sample.connection = ConnectionState::EmergencyStop;
            }
            Report::WatchdogEnabled(_) | Report::Invalid => {}
        }
    }

    /// Accepts a treadmill's position or speed report if it agrees with the last accepted one.
    /// Otherwise the report is held as an outlier, which the next report may confirm.
    fn validate(&mut self, new @ (_, arrived): ReceivedReport) {
        let continuous_step = |from: Option<ReceivedReport>, to| {
            self.step(from?, to).filter(|step| self.is_continuous(step))
        };
        let is_expected = |step: &Step| self.is_expected(new, step);
        if let Some(step) = continuous_step(self.last, new).filter(is_expected) {
            return self.accept(new, step);
        }
        if let Some((outlier, step)) = self.outlier.zip(continuous_step(self.outlier, new)) {
            match continuous_step(self.last, outlier) {
                Some(first) => self.accept(outlier, first),
                None if self.is_out_of_order(outlier.0) => return self.outlier = Some(new),
                None => self.resynchronise(outlier),
            }
            return self.accept(new, step);
        }
        (self.outlier, self.consecutive_outliers) =
            (Some(new), self.consecutive_outliers.saturating_add(1));
        if self.consecutive_outliers >= MAX_OUTLIERS {
            self.mark_implausible(arrived);
        }
    }

    fn mark_implausible(&mut self, now: Instant) {
        (self.sample.connection, self.implausible_until) =
            (ConnectionState::Implausible, Some(now + IMPLAUSIBLE_TIMEOUT));
    }

    fn speed(&self) -> f64 {
        self.sample.motion.map_or(0.0, |motion| motion.speed)
    }

    /// Returns whether a report is believable, given the last accepted one. A timestamp must not
    /// advance faster than the host's clock, and a position without a timestamp must be near where
    /// the belt's speed would put it.
    fn is_expected(&self, (report, arrived): ReceivedReport, step: &Step) -> bool {
        let Report::Position(position @ Position { ticks: None, .. }) = report else {
            let elapsed = self.last.map_or(0.0, |(_, before)| seconds_between(before, arrived));
            return step.seconds <= elapsed + MAX_JITTER_SECONDS;
        };
        let speed = self.speed();
        let tolerance = POSITION_TOLERANCE_METRES
            + 1.5 * self.resolution(&position)
            + speed.abs() * MAX_JITTER_SECONDS / 2.0;
        (step.metres - speed * step.seconds).abs() <= tolerance
    }

    /// Returns whether a report's timestamp is slightly earlier than the last accepted one. That
    /// indicates a corrupt timestamp, not a restart of the board.
    fn is_out_of_order(&self, report: Report) -> bool {
        let (Some((Report::Position(last), _)), Report::Position(position)) = (self.last, report)
        else {
            return false;
        };
        let ticks = last
            .ticks
            .zip(position.ticks)
            .map(|(last, ticks)| (last - ticks).rem_euclid(COUNTER_MODULUS));
        ticks.is_some_and(|ticks| ticks * self.seconds_per_tick <= 2.0 * MAX_JITTER_SECONDS)
    }

    /// Returns the time and distance between two reports, or `None` if no belt could move like
    /// that.
    fn step(&self, (from, before): ReceivedReport, (to, arrived): ReceivedReport) -> Option<Step> {
        let elapsed = seconds_between(before, arrived);
        match (from, to) {
            (Report::Speed(from, _), Report::Speed(to, _)) => {
                let is_possible = (to - from).abs() <= MAX_SPEED_CHANGE && to.abs() <= MAX_SPEED;
                is_possible.then_some(Step { seconds: elapsed, metres: from * elapsed })
            }
            (Report::Position(from), Report::Position(to)) => {
                let ticks = from
                    .ticks
                    .zip(to.ticks)
                    .map(|(from, to)| (to - from).rem_euclid(COUNTER_MODULUS));
                let seconds = ticks.map_or(elapsed, |ticks| ticks * self.seconds_per_tick);
                let change = to.count - from.count;
                let metres = (change - (change / COUNTER_MODULUS).round() * COUNTER_MODULUS)
                    * self.metres_per_count;
                let max_metres =
                    MAX_STEP_SPEED * (seconds + ticks.map_or(MAX_JITTER_SECONDS, |_| 0.0));
                (metres.abs() <= max_metres + 2.0 * self.resolution(&to))
                    .then_some(Step { seconds, metres })
            }
            _ => None,
        }
    }

    /// Returns the smallest change that a position report can show, in metres.
    fn resolution(&self, position: &Position) -> f64 {
        position.resolution * self.metres_per_count.abs()
    }

    /// Returns whether the treadmill's signal was unbroken between two reports that are `step`
    /// apart. Some treadmills are silent at rest, so their long pauses count as breaks only if the
    /// belt moved far meanwhile.
    fn is_continuous(&self, step: &Step) -> bool {
        step.seconds <= MAX_GAP_SECONDS
            || self.silence_is_rest && step.metres.abs() <= MAX_START_METRES
    }

    /// Resumes measuring belt travel from a report that follows a signal gap or a restart of the
    /// treadmill's microcontroller, and records the travel that was missed.
    fn resynchronise(&mut self, resumed @ (report, arrived): ReceivedReport) {
        let Some(last @ (_, before)) = self.last else { return };
        let elapsed = seconds_between(before, arrived);
        if matches!(report, Report::Position(_)) || elapsed > MAX_GAP_SECONDS {
            // After a restart the board's clock disagrees with ours, and the distance is unknown.
            let missed =
                self.step(last, resumed).filter(|step| (step.seconds - elapsed).abs() < 1.0);
            self.sample.dropped_metres += missed.map_or(0.0, |step| step.metres);
            self.count_gap();
        }
        self.sample.last_report_time = Some(arrived);
    }

    /// Records that the treadmill's signal was lost, and restarts speed estimation. The view coasts
    /// on briefly without a signal, so the distance that it overshot is recorded too.
    fn count_gap(&mut self) {
        self.overshoot =
            (self.sample.metres, self.remaining_overshoot() + self.speed() * COASTING_SECONDS);
        (self.sample.gaps, self.estimators) = (self.sample.gaps + 1, None);
    }

    /// Returns how far the view coasted past the measured belt position when the treadmill's signal
    /// was last lost, in metres. Returns 0 once the belt has run `OVERSHOOT_RECOVERY_METRES`
    /// further, by which time it has caught up.
    fn remaining_overshoot(&self) -> f64 {
        let (at, metres) = self.overshoot;
        if (self.sample.metres - at).abs() < OVERSHOOT_RECOVERY_METRES { metres } else { 0.0 }
    }

    /// Adds a validated report's belt travel to the total, and updates the estimate of the belt's
    /// position and speed.
    fn accept(&mut self, new @ (report, arrived): ReceivedReport, mut step: Step) {
        let elapsed = self
            .sample
            .last_report_time
            .replace(arrived)
            .map_or(0.0, |last_report_time| seconds_between(last_report_time, arrived));
        (self.last, self.outlier, self.consecutive_outliers) = (Some(new), None, 0);
        self.is_draining &= elapsed < (step.seconds / 2.0).max(0.001);
        let is_implausible = self.implausible_until.is_some_and(|until| arrived < until);
        if self.is_draining || is_implausible {
            self.sample.dropped_metres += std::mem::take(&mut step.metres);
            self.estimators = None;
        }
        if elapsed > MAX_GAP_SECONDS && !self.silence_is_rest {
            self.is_draining = true;
            self.count_gap();
        }
        if step.seconds > MAX_GAP_SECONDS {
            (self.estimators, step.seconds) = (None, MAX_GAP_SECONDS);
        }
        self.interval += (elapsed.min(0.1) - self.interval) / 8.0;
        self.sample.metres += step.metres;
        self.sample.connection =
            if is_implausible { ConnectionState::Implausible } else { ConnectionState::Good };

        let mut motion = MotionEstimate {
            time: arrived,
            metres: self.sample.metres,
            speed: 0.0,
            // Speed reports do not say exactly where the belt stopped, so allow a metre.
            rest_tolerance: [1.0; 2],
            time_constant: 0.1,
            resolution: 0.0,
            late_after: (2.5 * self.interval).clamp(0.04, 0.13),
            silence_is_rest: self.silence_is_rest,
        };
        match report {
            Report::Position(position) => self.estimate_from_position(&mut motion, &position, step),
            Report::Speed(speed, buttons) => (motion.speed, self.sample.buttons) = (speed, buttons),
            _ => {}
        }
        if motion.speed.abs() > MAX_SPEED {
            self.mark_implausible(arrived);
            self.sample.metres -= step.metres;
        }
        motion.speed *= f64::from(self.sample.connection == ConnectionState::Good);
        self.sample.motion = Some(motion);
    }

    /// Updates the estimates of the clock offset and the belt's speed with a position report, and
    /// writes the results to `motion`.
    fn estimate_from_position(
        &mut self,
        motion: &mut MotionEstimate,
        position: &Position,
        step: Step,
    ) {
        let (resolution, overshoot) = (self.resolution(position), self.remaining_overshoot());
        let new_estimators = || Estimators {
            board_seconds: 0.0,
            clock: ClockSync::new(motion.time),
            velocity: VelocityEstimator::new(position.ticks.is_some()),
        };
        let Estimators { board_seconds, clock, velocity } =
            self.estimators.get_or_insert_with(new_estimators);
        *board_seconds += step.seconds;
        velocity.update((*board_seconds, self.sample.metres), step, resolution);

        (self.sample.buttons, motion.resolution) = (position.buttons, resolution);
        (motion.time, motion.speed) =
            (clock.send_time(*board_seconds, motion.time), velocity.speed());
        motion.metres =
            velocity.metres_at(*board_seconds) - (LAG_COUNTS * resolution).copysign(motion.speed);
        motion.rest_tolerance = [-overshoot, overshoot]
            .map(|overshoot| REST_TOLERANCE_COUNTS * resolution + overshoot.max(0.0));
        let min_time_constant = if position.ticks.is_some() { 0.012 } else { 0.04 };
        let speed = if motion.speed == 0.0 { 1.0 } else { motion.speed.abs() };
        motion.time_constant = (resolution / speed / 2.0).clamp(min_time_constant, 0.15);
    }
}
