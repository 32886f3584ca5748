//! Measures the step between two of a treadmill's readings, and judges whether a belt could have
//! moved like that.

use super::rate::ReportRate;
use super::{Step, seconds_between};
use crate::protocol::{Measurement, Position, Reading};
use crate::settings::TimeUnit;
use crate::{Protocol, TreadmillSettings};
use std::time::Instant;

/// The highest believable belt speed, in metres per second.
pub const MAX_SPEED: f64 = 10.0;
/// The value at which a treadmill's timestamp and distance counter wrap to zero: 2³².
const COUNTER_MODULUS: f64 = 4_294_967_296.0;
/// The highest believable belt speed implied by two consecutive position reports, in metres per
/// second. A faster jump is rejected.
const MAX_STEP_SPEED: f64 = 12.0;
/// The largest change in reported speed that is accepted without a second report to confirm it, in
/// metres per second.
const MAX_SPEED_CHANGE: f64 = 0.4;
/// The same limit for a slow sensor. It is higher because the belt has longer to change its speed,
/// and because a confirmation takes long.
const MAX_SLOW_SPEED_CHANGE: f64 = 2.0;
/// The largest expected variation in the delay of a fast sensor's reports, in seconds.
const MAX_JITTER_SECONDS: f64 = 0.05;
/// How far a reported belt position may be from the predicted one, in metres, before allowances for
/// resolution and jitter are added.
const POSITION_TOLERANCE_METRES: f64 = 0.01;
/// Some treadmills send nothing while the belt is still. If a fast one resumes with more new travel
/// than this, in metres, its silence is taken to have been a lost signal and not a rest.
const MAX_START_METRES: f64 = 0.15;
/// The highest speed from which a belt is expected to stop between two reports of a fast sensor, in
/// metres per second.
const MAX_SUDDEN_STOP_SPEED: f64 = 0.4;
/// The usual deceleration of a stopping belt, in metres per second squared.
const STOP_DECELERATION: f64 = 1.0;

/// A reading from a treadmill, and its arrival time.
pub type Received = (Reading, Instant);

/// The units and the report rate of a treadmill, by which its readings are judged.
#[derive(Clone)]
pub struct Plausibility {
    metres_per_count: f64,
    /// The unit of the device's timestamps, in seconds.
    seconds_per_tick: f64,
    /// Whether the treadmill stops sending while its belt is still, so that silence is not a fault.
    pub silence_is_rest: bool,
    pub rate: ReportRate,
    /// How long the reports that the current one replaces had been arriving, in seconds.
    pub burst_seconds: f64,
}

impl Plausibility {
    pub fn new(settings: &TreadmillSettings) -> Self {
        let is_text = settings.protocol == Protocol::Text;
        let time_unit = if is_text { settings.time_unit } else { TimeUnit::Microseconds };
        Self {
            metres_per_count: settings.metres_per_count,
            seconds_per_tick: time_unit.seconds(),
            silence_is_rest: settings.is_silent_at_rest(),
            rate: ReportRate::default(),
            burst_seconds: 0.0,
        }
    }

    /// Returns the smallest change that a position report can show, in metres.
    pub fn resolution(&self, position: &Position) -> f64 {
        position.resolution * self.metres_per_count.abs()
    }

    /// Returns the time and distance between two readings, or `None` if no belt could move like
    /// that. A reported speed is taken to hold until the next one.
    fn step(&self, (from, before): Received, (to, arrived): Received) -> Option<Step> {
        let elapsed = seconds_between(before, arrived);
        match (from.measurement, to.measurement) {
            (Measurement::Speed { speed: from, .. }, Measurement::Speed { speed: to, .. }) => {
                let step = Step { seconds: elapsed, metres: from * elapsed };
                (from.abs().max(to.abs()) <= MAX_SPEED).then_some(step)
            }
            (Measurement::Position(from), Measurement::Position(to)) => {
                let timed = self.board_seconds(&from, &to);
                let change = to.count - from.count;
                let metres = (change - (change / COUNTER_MODULUS).round() * COUNTER_MODULUS)
                    * self.metres_per_count;
                let max_metres = MAX_STEP_SPEED * timed.unwrap_or(elapsed + MAX_JITTER_SECONDS);
                (metres.abs() <= max_metres + 2.0 * self.resolution(&to))
                    .then_some(Step { seconds: timed.unwrap_or(elapsed), metres })
            }
            _ => None,
        }
    }

    /// Returns the seconds between two readings by the treadmill's clock, if it sends its time.
    fn board_seconds(&self, from: &Position, to: &Position) -> Option<f64> {
        Some((to.ticks? - from.ticks?).rem_euclid(COUNTER_MODULUS) * self.seconds_per_tick)
    }

    /// Returns the step between two readings if it is possible and the signal was unbroken. Some
    /// treadmills are silent at rest, so their pauses count as breaks only if the belt moved far.
    pub fn continuous_step(&self, from: Received, to: Received) -> Option<Step> {
        let max_start_metres = MAX_START_METRES.max(MAX_SLOW_SPEED_CHANGE * self.rate.max_period());
        let step = self.step(from, to)?;
        if step.seconds <= self.max_step_seconds() {
            return Some(step);
        }
        let (metres, is_rest) = match (from.0.measurement, to.0.measurement) {
            (Measurement::Speed { speed: before, .. }, Measurement::Speed { speed: after, .. }) => {
                let is_rest = match reported_metres(from, to) {
                    // The total is in whole metres, and covers both the stop and the start.
                    Some(metres) => metres <= 1.0 + max_start_metres,
                    None => self.could_stop_from(before) || self.could_stop_from(after),
                };
                (before * self.rate.deadlines().due, is_rest)
            }
            _ => (step.metres, step.metres.abs() <= max_start_metres),
        };
        (self.silence_is_rest && is_rest).then_some(Step { metres, ..step })
    }

    /// Returns the longest time between two accepted readings in which the signal was unbroken.
    pub fn max_step_seconds(&self) -> f64 {
        self.rate.deadlines().timeout + self.burst_seconds
    }

    /// Returns whether an ordinary stop could leave `speed` as the last one that is measured. A
    /// slow sensor measures the mean over its period, which is higher.
    pub fn could_stop_from(&self, speed: f64) -> bool {
        speed.abs() < MAX_SUDDEN_STOP_SPEED + STOP_DECELERATION * self.rate.period() / 2.0
    }

    /// Returns whether a reading needs no confirmation, given the one before it and the belt's
    /// `speed`. A timestamp must not advance faster than the host's clock. A position must be near
    /// where the speed would put it, unless it comes from a fast sensor with timestamps.
    pub fn is_expected(&self, from: Received, to: Received, step: Step, speed: f64) -> bool {
        // A treadmill that is silent at rest sends nothing that could confirm a stop.
        let position = match to.0.measurement {
            Measurement::Speed { speed: 0.0, .. } if self.silence_is_rest => return true,
            Measurement::Speed { .. } => return self.have_similar_speeds(from.0, to.0),
            Measurement::Position(position) => position,
        };
        let is_last = self.silence_is_rest && step.metres == 0.0;
        let is_slow = self.rate.is_slow();
        let jitter = MAX_JITTER_SECONDS.max(if is_slow { self.rate.period() / 2.0 } else { 0.0 });
        let tolerance = POSITION_TOLERANCE_METRES
            + 1.5 * self.resolution(&position)
            + speed.abs() * MAX_JITTER_SECONDS.max(self.rate.period()) / 2.0
            + if is_slow { MAX_SLOW_SPEED_CHANGE * step.seconds } else { 0.0 };
        let is_near = (step.metres - speed * step.seconds).abs() <= tolerance;
        step.seconds <= seconds_between(from.1, to.1) + jitter
            && (is_near || is_last || position.ticks.is_some() && !is_slow)
    }

    /// Returns false if both readings are speeds, and the second is a sudden change from the first.
    pub fn have_similar_speeds(&self, from: Reading, to: Reading) -> bool {
        let limit = if self.rate.is_slow() { MAX_SLOW_SPEED_CHANGE } else { MAX_SPEED_CHANGE };
        match (from.measurement, to.measurement) {
            (Measurement::Speed { speed: from, .. }, Measurement::Speed { speed: to, .. }) => {
                (to - from).abs() <= limit
            }
            _ => true,
        }
    }

    /// Returns whether `step` is a jump in a slow sensor's total, as when its board restarts. It is
    /// one if it fits neither the belt's `speed` before it nor the `next` step.
    pub fn is_jump(&self, speed: f64, step: Step, next: Step) -> bool {
        let speeds = [speed, next.metres / next.seconds];
        let [slower, faster] = [f64::min, f64::max].map(|pick| pick(speeds[0], speeds[1]));
        let expected = slower - MAX_SLOW_SPEED_CHANGE..=faster + MAX_SLOW_SPEED_CHANGE;
        self.rate.is_slow()
            && step.metres.abs() > MAX_START_METRES
            && !expected.contains(&(step.metres / step.seconds))
    }

    /// Returns whether the timestamp of `reading` is slightly earlier than that of `last`. That
    /// indicates a corrupt timestamp, not a restart of the board.
    pub fn is_out_of_order(&self, last: Reading, reading: Reading) -> bool {
        let (Measurement::Position(last), Measurement::Position(position)) =
            (last.measurement, reading.measurement)
        else {
            return false;
        };
        let seconds_early = self.board_seconds(&position, &last);
        seconds_early.is_some_and(|seconds| seconds <= 2.0 * MAX_JITTER_SECONDS)
    }

    /// Returns how far the belt ran during a gap between two readings, in metres, if it is known.
    pub fn missed_metres(&self, from: Received, to: Received) -> Option<f64> {
        let elapsed = seconds_between(from.1, to.1);
        if let Some(metres) = reported_metres(from, to) {
            return Some(metres);
        }
        // Without a clock, a total that has fallen toward zero is the only sign of a restart.
        if let Measurement::Position(before) = from.0.measurement
            && let Measurement::Position(after @ Position { ticks: None, .. }) = to.0.measurement
            && after.count.abs() < before.count.abs()
        {
            return None;
        }
        // After a restart the board's clock disagrees with ours, or its total jumps with no pause.
        let step = self.step(from, to).filter(|step| (step.seconds - elapsed).abs() < 1.0)?;
        (step.seconds > self.rate.deadlines().timeout).then_some(step.metres)
    }
}

/// Returns the belt travel between two speed readings by the treadmill's own total, in metres, if
/// it has one and the change is believable.
fn reported_metres(from: Received, to: Received) -> Option<f64> {
    let total = |reading: Reading| match reading.measurement {
        Measurement::Speed { total_metres, .. } => total_metres,
        Measurement::Position(_) => None,
    };
    let metres = total(to.0)? - total(from.0)?;
    (0.0..=MAX_SPEED * seconds_between(from.1, to.1)).contains(&metres).then_some(metres)
}
