//! Turns irregular belt measurements into smooth motion for display.
//!
//! The displayed belt moves at the estimated speed, plus a small proportional correction toward the
//! position predicted for the display time. It therefore neither lags nor loses distance, and never
//! jumps. When reports stop arriving, the speed fades to zero.

use super::rate::Deadlines;
use super::{BeltSample, ConnectionState, MotionEstimate, seconds_between};
use crate::Buttons;
use std::f32::consts::{PI, TAU};
use std::time::{Duration, Instant};

/// The longest time step with which the displayed belt motion is integrated, in seconds.
const STEP_SECONDS: f64 = 0.002;
/// The most time by which one update advances the displayed belt motion, in seconds. After a longer
/// stall the remaining distance is made up gradually, not in one jump.
const MAX_ADVANCE_SECONDS: f64 = 0.15;
/// The displayed belt position is pulled toward the measured one with a time constant of this many
/// seconds for each m/s of belt speed. A slow belt is thus corrected sooner, and little error
/// remains at a stop.
const CORRECTION_SECONDS_PER_SPEED: f64 = 0.5;
/// The longest time constant for pulling the displayed belt position toward the measured one, in
/// seconds.
const MAX_CORRECTION_SECONDS: f64 = 0.7;
/// The time constant for correcting the displayed belt position is at least this many times the one
/// for smoothing the displayed speed. A faster correction could oscillate.
const MIN_CORRECTION_TIME_CONSTANTS: f64 = 8.0;
/// To correct an error in the displayed position, the displayed speed may differ from the belt's by
/// this fraction of the belt's speed, plus `CORRECTION_SPEED_ALLOWANCE`.
const MAX_CORRECTION_FRACTION: f64 = 0.25;
/// To correct an error in the displayed position, the displayed speed may differ from the belt's by
/// this many metres per second, plus `MAX_CORRECTION_FRACTION` of the belt's speed.
const CORRECTION_SPEED_ALLOWANCE: f64 = 0.1;
/// An error of up to two encoder counts in the displayed belt position is corrected at no more than
/// this fraction of the belt's speed. So small an error may be only uneven encoder pulses.
const MAX_FINE_CORRECTION_FRACTION: f64 = 0.015;
/// The time constant with which the displayed position settles on a stopped belt's, in seconds.
const SETTLING_SECONDS: f64 = 0.2;
/// After the belt stops, the view glides to its final position under a speed limit that shrinks
/// with the remaining distance. The limit never falls below this value, in metres per second.
const MIN_SETTLING_LIMIT: f64 = 0.03;
/// After the belt stops, the view glides to its final position no faster than this, in metres per
/// second.
const MAX_SETTLING_LIMIT: f64 = 0.4;
/// The time that the view takes to regain the belt's speed when a lost treadmill signal returns, in
/// seconds.
const FADE_IN_SECONDS: f64 = 0.18;

/// The smoothed state of the belt, predicted for the time at which a frame is displayed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SmoothedBelt {
    /// The total belt travel to display, in metres.
    pub metres: f64,
    /// The belt speed to display, in metres per second.
    pub speed: f64,
    /// The buttons on the treadmill's handles. Both read as released while its signal is lost.
    pub buttons: Buttons,
    /// Whether this kind of treadmill can report handle buttons at all.
    pub has_buttons: bool,
    pub connection: ConnectionState,
    /// The direction of walking on an omnidirectional treadmill, in radians to the left, between
    /// −π and π. It is `None` if the treadmill has reported no heading.
    pub heading: Option<f32>,
    /// The speed last measured from valid reports, in metres per second. It is held while the
    /// signal is lost or implausible, and is 0 if the belt was at rest or had an emergency stop.
    pub last_speed: f64,
}

/// A filter that smooths [`BeltSample`]s and predicts the belt's state at display time.
///
/// A new filter starts at the belt's current position and speed. It is cheap to copy, so the draw
/// thread can advance a copy with a newer sample without affecting the original.
#[derive(Clone, Copy, Debug, Default)]
pub struct BeltSmoother {
    /// The latest display time that the filter has reached, or `None` before the first update.
    time: Option<Instant>,
    metres: f64,
    speed: f64,
    /// Fades the displayed speed out and in as the treadmill's signal is lost and regained. It runs
    /// from 0 when reports are missing to 1 when they are on time.
    fade: f64,
    heading: Option<f32>,
}

impl BeltSmoother {
    /// Advances the filter, and returns the belt's state at `now + prediction_interval`.
    /// `prediction_interval` is the time until the frame will be displayed.
    pub fn advance(
        &mut self,
        sample: &BeltSample,
        now: Instant,
        prediction_interval: Duration,
    ) -> SmoothedBelt {
        let (display_time, previous) = (now + prediction_interval, self.time);
        self.time = previous.max(Some(display_time));
        let mut belt = SmoothedBelt {
            has_buttons: sample.has_buttons,
            connection: sample.connection,
            ..SmoothedBelt::default()
        };
        let Some((motion, reported)) = sample.motion.zip(sample.last_report_time) else {
            return belt;
        };
        let (ahead, age) =
            (seconds_between(motion.time, display_time), seconds_between(reported, now));
        let seconds = previous
            .map_or(0.0, |previous| seconds_between(previous, display_time))
            .min(MAX_ADVANCE_SECONDS);
        if previous.is_none() {
            let ahead = ahead.min(motion.deadlines.late + prediction_interval.as_secs_f64());
            self.join(&motion, sample.metres, (ahead, age));
        }
        let steps = (seconds / STEP_SECONDS).ceil();
        for ago in (0..steps as u32).rev().map(|remaining| f64::from(remaining) * seconds / steps) {
            self.step(&motion, sample.metres, (ahead - ago, age - ago), seconds / steps);
        }
        let fraction = -(-seconds.max(0.0) / motion.heading_time_constant).exp_m1() as f32;
        self.heading = sample
            .heading
            .map(|target| turn_toward(self.heading.unwrap_or(target), target, fraction));

        belt.speed = self.speed * smoothstep(self.fade);
        belt.metres = self.metres + belt.speed * seconds.min(0.0);
        (belt.heading, belt.last_speed) = (self.heading, sample.last_speed);
        match sample.connection {
            _ if age < motion.deadlines.timeout => belt.buttons = sample.buttons,
            ConnectionState::Good if motion.silence_means_rest(age) => belt.last_speed = 0.0,
            ConnectionState::Good => belt.connection = ConnectionState::Silent,
            _ => {}
        }
        belt
    }

    /// Starts the filter where one that had followed the belt all along would be. The arguments are
    /// as for `step`.
    fn join(&mut self, motion: &MotionEstimate, total: f64, (ahead, age): (f64, f64)) {
        (self.metres, self.speed) = match motion.is_at_rest(age) {
            true => (total + motion.metres_before_rest, 0.0),
            false => (motion.metres + motion.speed * (ahead - motion.filter_lag), motion.speed),
        };
        self.fade = f64::from(age <= motion.deadlines.late);
    }

    /// Advances the displayed belt position and speed by `seconds`. `total` is the measured belt
    /// travel, in metres. `ahead` is the time since the estimate `motion` applied, and `age` the
    /// time since the last report arrived, in seconds.
    fn step(
        &mut self,
        motion: &MotionEstimate,
        total: f64,
        (ahead, age): (f64, f64),
        seconds: f64,
    ) {
        let is_at_rest = motion.is_at_rest(age);
        // This is where the view would come to rest if the speed filter were left to run out.
        let metres = self.metres + self.speed * motion.filter_lag;
        let target_speed = if is_at_rest {
            let (rest, slack) = (total + motion.metres_before_rest, motion.rest_tolerance);
            let error = metres.clamp(rest - slack.behind, rest + slack.ahead) - metres;
            let limit =
                (error.abs() / SETTLING_SECONDS).clamp(MIN_SETTLING_LIMIT, MAX_SETTLING_LIMIT);
            (error / motion.settling_time_constant).clamp(-limit, limit)
        } else {
            motion.speed + correction_speed(motion, motion.metres + motion.speed * ahead - metres)
        };
        self.speed += (target_speed - self.speed) * -(-seconds / motion.time_constant).exp_m1();
        if target_speed.abs().max(self.speed.abs()) < 1e-4 {
            self.metres += std::mem::take(&mut self.speed) * motion.filter_lag;
        }

        let Deadlines { late, stopped, .. } = motion.deadlines;
        let remaining = (stopped - age) / (stopped - late);
        let limit = if is_at_rest { 1.0 } else { remaining.clamp(0.0, 1.0) };
        self.fade = limit.min(self.fade + seconds / FADE_IN_SECONDS);
        self.metres += self.speed * smoothstep(self.fade) * seconds;
    }
}

/// Returns the extra speed, in metres per second, with which the displayed belt position catches up
/// with the predicted one. `error` is how many metres it is behind, or negative if it is ahead.
fn correction_speed(motion: &MotionEstimate, error: f64) -> f64 {
    let speed = motion.speed.abs();
    // Correct faster when ahead of a slow belt, or the view would slide back once it stops.
    let time_scale = if error * motion.speed < 0.0 { speed.min(1.0) } else { 1.0 };
    let seconds = (CORRECTION_SECONDS_PER_SPEED * speed * time_scale)
        .min(MAX_CORRECTION_SECONDS)
        .max(MIN_CORRECTION_TIME_CONSTANTS * motion.time_constant);
    let fine_error = error.clamp(-2.0 * motion.resolution, 2.0 * motion.resolution);
    let fine_correction = (fine_error / seconds)
        .clamp(-MAX_FINE_CORRECTION_FRACTION * speed, MAX_FINE_CORRECTION_FRACTION * speed);
    let limit = (MAX_CORRECTION_FRACTION * speed + CORRECTION_SPEED_ALLOWANCE).min(speed);
    (fine_correction + (error - fine_error) / seconds).clamp(-limit, limit)
}

/// Returns `heading` turned toward `target` the short way round, by `fraction` of the angle between
/// them. All angles are in radians.
fn turn_toward(heading: f32, target: f32, fraction: f32) -> f32 {
    let wrap = |angle: f32| (angle + PI).rem_euclid(TAU) - PI;
    wrap(heading + wrap(target - heading) * fraction)
}

fn smoothstep(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}
