//! Validates a treadmill's reports, and accumulates the distance travelled.
//!
//! A report that is inconsistent with the last accepted one is held as an outlier. If the next
//! report agrees with the accepted one, the outlier was noise. If it agrees with the outlier, the
//! board has restarted or the signal had a long gap, and counting resumes from the outlier.
//!
//! Of a `Burst` of reports without timestamps, only the newest counts. Each is used as soon as it
//! arrives, and is undone if another follows.
//!
//! All travel that is left out of the total passes through `Odometer::discard`, which counts a gap.

use super::burst::Burst;
use super::motion::{MotionEstimate, PositionTracker, Silence};
use super::plausibility::{MAX_SPEED, Plausibility, Received};
use super::{BeltSample, ConnectionState, Step, seconds_between};
use crate::TreadmillSettings;
use crate::protocol::{Measurement, Position, Reading, Report};
use std::time::{Duration, Instant};

/// The number of inconsistent treadmill reports in a row at which the signal is marked as
/// implausible, which stops the walker.
const MAX_OUTLIERS: u32 = 5;
/// How long belt travel is discarded after the treadmill's reports have contradicted each other or
/// implied an impossible speed.
const IMPLAUSIBLE_TIMEOUT: Duration = Duration::from_secs(1);
/// When the treadmill's signal is lost, the view coasts on and ends up ahead of the measured belt
/// position. For this many times that lead in further belt travel, a stop does not pull it back.
const OVERSHOOT_RECOVERY_FACTOR: f64 = 8.0;

/// How far the view coasted beyond the measured belt position when the signal was last lost.
#[derive(Clone, Copy, Default)]
struct Overshoot {
    /// The total belt travel at that time, in metres.
    total_metres: f64,
    coasted_metres: f64,
}

/// Filters a treadmill's reports, and maintains the [`BeltSample`] that summarises them.
#[derive(Clone)]
pub struct Odometer {
    pub sample: BeltSample,
    checks: Plausibility,
    /// The latest accepted reading.
    last: Option<Received>,
    /// A reading from the treadmill that disagrees with the last accepted one, as after a jump in
    /// distance. It is held until the next reading confirms or refutes it.
    outlier: Option<Received>,
    consecutive_outliers: u32,
    /// The time until which belt travel is discarded, because the treadmill's reports contradicted
    /// each other or implied an impossible speed.
    implausible_until: Option<Instant>,
    /// Whether the treadmill's reports are a backlog, arriving in a burst after a long stall. Their
    /// belt travel is discarded, so that the view does not leap forward.
    is_draining: bool,
    /// Whether a gap has been counted and has not ended, so that more travel may be added to it.
    pub is_in_gap: bool,
    tracker: Option<PositionTracker>,
    overshoot: Overshoot,
    /// The latest burst of reports without timestamps, and the odometer as it was before it.
    burst: Option<(Burst, Box<Odometer>)>,
}

impl Odometer {
    pub fn new(settings: &TreadmillSettings) -> Self {
        let mut odometer = Self {
            sample: BeltSample { has_buttons: settings.has_buttons(), ..BeltSample::default() },
            checks: Plausibility::new(settings),
            last: None,
            outlier: None,
            consecutive_outliers: 0,
            implausible_until: None,
            is_draining: false,
            is_in_gap: false,
            tracker: None,
            overshoot: Overshoot::default(),
            burst: None,
        };
        odometer.connect();
        odometer
    }

    /// Returns the silence after which the signal counts as lost, given the rate of reports so far.
    pub fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.checks.rate.deadlines().timeout)
    }

    /// Records that the treadmill was connected. One that is silent while its belt is still counts
    /// as working at once, without waiting for a first report.
    pub fn connect(&mut self) {
        self.sample.connection = match self.checks.silence_is_rest {
            true => ConnectionState::Good,
            false => ConnectionState::Waiting,
        };
    }

    /// Records that the treadmill was disconnected.
    pub fn disconnect(&mut self, now: Instant) {
        (self.sample.connection, self.burst) = (ConnectionState::Unplugged, None);
        if self.last.is_some() && self.outlier.is_some() {
            // The reading that would confirm the outlier's travel may never come.
            self.discard(None);
        }
        if let Some((motion, (_, arrived))) = self.sample.motion.as_mut().zip(self.last) {
            let age = seconds_between(arrived, now);
            motion.disconnect(age);
            if motion.silence_means_rest(age) {
                self.sample.last_speed = 0.0;
            }
        }
    }

    /// Updates the belt's measured state, `self.sample`, with a decoded treadmill message.
    pub fn receive(&mut self, report: Report, arrived: Instant) {
        match report {
            Report::Reading(reading) => {
                let is_untimed = matches!(
                    reading.measurement,
                    Measurement::Position(Position { ticks: None, .. })
                );
                self.burst = is_untimed.then(|| self.rewind_burst((reading, arrived)));
                self.checks.burst_seconds = self.burst.as_ref().map_or(0.0, |it| it.0.seconds());
                self.checks.rate.observe(arrived);
                self.validate((reading, arrived));
            }
            Report::EmergencyStop => {
                self.checks.rate.observe(arrived);
                let stop = Reading::new(Measurement::Speed { speed: 0.0, total_metres: None });
                self.accept((stop, arrived), Step::default());
                self.sample.connection = ConnectionState::EmergencyStop;
                self.sample.last_speed = 0.0;
            }
            Report::WatchdogEnabled(_) | Report::Invalid => {}
        }
    }

    /// Undoes the reports that a new one replaces, if any. Returns the burst to which the new one
    /// belongs, and the odometer as it was before that burst.
    fn rewind_burst(&mut self, new @ (_, arrived): Received) -> (Burst, Box<Self>) {
        let Some((burst, mut before)) = self.burst.take() else {
            return (Burst::new(None, arrived), Box::new(self.clone()));
        };
        match burst.extended(arrived, &before.checks.rate) {
            Some(extended) => {
                // The very first burst has no earlier total from which to measure its travel.
                if before.last.or(before.outlier).is_none() {
                    let step = self.outlier.and_then(|old| self.checks.continuous_step(old, new));
                    before.sample.metres += step.unwrap_or_default().metres;
                }
                self.clone_from(&before);
                (extended, before)
            }
            None => (Burst::new(Some(burst), arrived), Box::new(self.clone())),
        }
    }

    /// Accepts a reading if it agrees with the last accepted one. Otherwise it is held as an
    /// outlier, which the next reading may confirm.
    fn validate(&mut self, new @ (reading, arrived): Received) {
        if let Some(last) = self.last
            && let Some(step) = self.checks.continuous_step(last, new)
            && self.checks.is_expected(last, new, step, self.speed())
        {
            return self.accept(new, step);
        }
        if let Some(outlier) = self.outlier.replace(new) {
            // The speeds on either side of a rest need not agree.
            let is_apart = arrived.saturating_duration_since(outlier.1) > self.timeout();
            if let Some(step) = self.checks.continuous_step(outlier, new)
                && (is_apart || self.checks.have_similar_speeds(outlier.0, reading))
            {
                return self.confirm(outlier, new, step);
            }
            // Readings that are too far apart to confirm each other still lose distance.
            if is_apart {
                self.discard(self.checks.missed_metres(self.last.unwrap_or(outlier), new));
                self.last = Some(new);
            }
        }
        self.consecutive_outliers = self.consecutive_outliers.saturating_add(1);
        if self.consecutive_outliers >= MAX_OUTLIERS {
            self.discard(None);
            self.mark_implausible(arrived);
        }
    }

    /// Continues from an outlier with which the `new` reading agrees. `step` is between the two.
    fn confirm(&mut self, outlier: Received, new: Received, step: Step) {
        if let Some(last) = self.last {
            let first = self.checks.continuous_step(last, outlier);
            match first.filter(|&first| !self.checks.is_jump(self.speed(), first, step)) {
                Some(first) => self.accept(outlier, first),
                None if self.checks.is_out_of_order(last.0, outlier.0) => return,
                None => {
                    self.discard(self.checks.missed_metres(last, outlier));
                    self.sample.last_report_time = Some(outlier.1);
                }
            }
        }
        self.accept(new, step);
    }

    fn mark_implausible(&mut self, now: Instant) {
        (self.sample.connection, self.implausible_until) =
            (ConnectionState::Implausible, Some(now + IMPLAUSIBLE_TIMEOUT));
    }

    fn speed(&self) -> f64 {
        self.sample.motion.map_or(0.0, |motion| motion.speed)
    }

    /// Records that belt travel was left out of the total, and its length in metres if it is known.
    /// Counts a gap unless one is under way, and restarts speed estimation.
    fn discard(&mut self, metres: Option<f64>) {
        self.sample.dropped_metres += metres.unwrap_or(0.0);
        self.tracker = None;
        if !std::mem::replace(&mut self.is_in_gap, true) {
            let coasted = self.sample.motion.map_or(0.0, |it| it.speed * it.deadlines.stopped);
            let coasted_metres = self.remaining_overshoot() + coasted;
            self.overshoot = Overshoot { total_metres: self.sample.metres, coasted_metres };
            self.sample.gaps += 1;
        }
    }

    /// Returns how far the view coasted past the measured belt position when the treadmill's signal
    /// was last lost, in metres. Returns 0 once the belt has run far enough to catch up.
    fn remaining_overshoot(&self) -> f64 {
        let Overshoot { total_metres, coasted_metres } = self.overshoot;
        let recovery = OVERSHOOT_RECOVERY_FACTOR * coasted_metres.abs();
        if (self.sample.metres - total_metres).abs() < recovery { coasted_metres } else { 0.0 }
    }

    /// Adds a validated reading's belt travel to the total, and updates the estimate of the belt's
    /// position and speed.
    fn accept(&mut self, new @ (reading, arrived): Received, mut step: Step) {
        let before = self.sample.last_report_time.replace(arrived);
        let elapsed = before.map_or(0.0, |before| seconds_between(before, arrived));
        (self.last, self.outlier, self.consecutive_outliers) = (Some(new), None, 0);
        self.is_draining &= elapsed < (step.seconds / 2.0).max(0.001);
        let is_implausible = self.implausible_until.is_some_and(|until| arrived < until);
        let resolution = self.sample.motion.map_or(0.0, |motion| motion.resolution);
        if is_implausible && step.metres.abs() > MAX_SPEED * step.seconds + resolution {
            self.mark_implausible(arrived);
        }
        if self.is_draining || is_implausible {
            self.discard(Some(std::mem::take(&mut step.metres)));
        }
        let timeout = self.checks.max_step_seconds();
        if elapsed > timeout && !self.checks.silence_is_rest {
            self.is_draining = true;
            self.discard(None);
        }
        if step.seconds > timeout {
            // The belt was at rest for most of that time.
            let rate = &self.checks.rate;
            step.seconds = if rate.is_slow() { rate.period() } else { timeout };
            self.tracker = None;
        }
        let mut motion = self.estimate(new, step);
        if is_implausible || motion.speed.abs() > MAX_SPEED {
            if !is_implausible {
                self.discard(Some(step.metres));
                self.mark_implausible(arrived);
            }
            (self.sample.connection, motion.speed) = (ConnectionState::Implausible, 0.0);
            motion.metres_before_rest = 0.0;
        } else {
            self.sample.metres += step.metres;
            (self.sample.connection, self.is_in_gap) = (ConnectionState::Good, self.is_draining);
            if !self.is_draining {
                self.sample.last_speed = motion.speed;
            }
        }
        (self.sample.buttons, self.sample.heading) = (reading.buttons, reading.heading);
        self.sample.motion = Some(motion);
    }

    /// Returns the estimate of the belt's motion after a reading that is `step` after the last.
    fn estimate(&mut self, (reading, arrived): Received, step: Step) -> MotionEstimate {
        let (total, rate) = (self.sample.metres + step.metres, &self.checks.rate);
        let mut motion = match reading.measurement {
            Measurement::Speed { speed, .. } => {
                let held = if self.checks.silence_is_rest { rate.deadlines().due } else { 0.0 };
                let motion = MotionEstimate::from_speed(arrived, total, speed, rate);
                MotionEstimate { metres_before_rest: speed * held, ..motion }
            }
            Measurement::Position(position) => self
                .tracker
                .get_or_insert_with(|| PositionTracker::new(arrived, position.ticks.is_some()))
                .update((arrived, total), step, self.checks.resolution(&position), rate),
        };
        let overshoot = self.remaining_overshoot();
        motion.rest_tolerance.behind += (-overshoot).max(0.0);
        motion.rest_tolerance.ahead += overshoot.max(0.0);
        MotionEstimate { silence: self.silence_after(&motion, step), ..motion }
    }

    /// Returns what it would mean if no report followed the one that gave `motion` and `step`.
    fn silence_after(&self, motion: &MotionEstimate, step: Step) -> Silence {
        // A distance sensor's last step shows a stop sooner than its fitted speed does.
        let step_speed = step.metres.abs().max(motion.resolution) / step.seconds;
        let could_stop = self.checks.could_stop_from(motion.speed)
            || motion.resolution > 0.0 && self.checks.could_stop_from(step_speed);
        match (self.checks.silence_is_rest, could_stop) {
            (false, _) => Silence::Fault,
            (true, true) => Silence::Rest,
            (true, false) => Silence::Doubtful,
        }
    }
}
