//! Decides which reports to believe, and adds them up.
//!
//! A report that does not follow from the last is only suspected. If the next follows from the
//! last, it was noise. If the next follows from the suspect, the board has restarted or there was a
//! long gap, and counting goes on from there.

use super::clock::Clock;
use super::pace::{Pace, Step};
use super::{BeltSample, Course, LinkState, SILENCE, seconds_between};
use crate::protocol::{Report, Total};
use crate::settings::TimeUnit;
use crate::{Buttons, Protocol, TreadmillSettings};
use std::time::{Duration, Instant};

const WRAP: f64 = 4_294_967_296.0;
/// In metres a second: faster than any belt, and faster than any one step of a report.
const FASTEST: f64 = 10.0;
const FASTEST_STEP: f64 = 12.0;
/// A reported speed that differs by more from the last has to be reported twice.
const SPEED_LEAP: f64 = 0.4;
/// After so many reports in a row that make no sense, none is believed for a while.
const MAX_SUSPECTS: u32 = 5;
const DOUBT: Duration = Duration::from_secs(1);
/// How much later than the others a line may come.
const BUNCHING_SECONDS: f64 = 0.05;
const LEEWAY_METRES: f64 = 0.01;
/// The most that a belt runs from rest before its first line.
const SETTING_OFF_METRES: f64 = 0.15;
/// In counts. Running this far behind a coarse encoder, we stop near its total and not far past.
const LAG: f64 = 0.75;
const PAST_TOTAL: f64 = 1.2;
/// The world coasts on into a long gap for about this long. It makes that up by moving more slowly
/// over the next few metres, and never by sliding back.
const COASTING_SECONDS: f64 = 0.2;
const REPAYING_METRES: f64 = 2.0;

/// A report, and when it came.
type Arrival = (Report, Instant);

/// What has been learnt since the last break.
struct Run {
    board_seconds: f64,
    clock: Clock,
    pace: Pace,
}

pub struct Odometer {
    metres_per_count: f64,
    seconds_per_tick: f64,
    pub silence_is_rest: bool,
    pub sample: BeltSample,
    last: Option<Arrival>,
    suspect: Option<Arrival>,
    suspects_in_a_row: u32,
    doubts_until: Option<Instant>,
    /// Lines that were held up during a silence are pouring in.
    pub is_draining: bool,
    run: Option<Run>,
    /// The usual seconds between reports.
    interval: f64,
    /// The total at the last long gap, and how far the world coasted into it.
    coasted: (f64, f64),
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
            suspect: None,
            suspects_in_a_row: 0,
            doubts_until: None,
            is_draining: false,
            run: None,
            interval: 0.0,
            coasted: (0.0, 0.0),
        };
        odometer.set_plugged(true);
        odometer
    }

    /// Silence on a cable that is out is no rest.
    pub fn set_plugged(&mut self, is_plugged: bool) {
        self.sample.link = match (is_plugged, self.silence_is_rest) {
            (false, _) => LinkState::Unplugged,
            (true, false) => LinkState::Waiting,
            (true, true) => LinkState::Good,
        };
    }

    pub fn hear(&mut self, report: Report, arrived: Instant) {
        match report {
            Report::Total(_) | Report::Speed(..) => self.judge((report, arrived)),
            Report::EmergencyStop => {
                let stop = Report::Speed(0.0, Buttons::default());
                self.accept((stop, arrived), Step { seconds: 0.0, metres: 0.0 });
                self.sample.link = LinkState::EmergencyStop;
            }
            Report::Watchdog(_) | Report::Garbled => {}
        }
    }

    fn judge(&mut self, new @ (_, arrived): Arrival) {
        let follows =
            |from: Option<Arrival>, to| self.step(from?, to).filter(|step| self.is_unbroken(step));
        let is_expected = |step: &Step| self.is_expected(new, step);
        if let Some(step) = follows(self.last, new).filter(is_expected) {
            return self.accept(new, step);
        }
        if let Some((suspect, step)) = self.suspect.zip(follows(self.suspect, new)) {
            match follows(self.last, suspect) {
                Some(first) => self.accept(suspect, first),
                None if self.is_overtaken(suspect.0) => return self.suspect = Some(new),
                None => self.break_at(suspect),
            }
            return self.accept(new, step);
        }
        (self.suspect, self.suspects_in_a_row) =
            (Some(new), self.suspects_in_a_row.saturating_add(1));
        if self.suspects_in_a_row >= MAX_SUSPECTS {
            self.doubt(arrived);
        }
    }

    fn doubt(&mut self, now: Instant) {
        (self.sample.link, self.doubts_until) = (LinkState::Implausible, Some(now + DOUBT));
    }

    fn speed(&self) -> f64 {
        self.sample.course.map_or(0.0, |course| course.speed)
    }

    /// A clock must not outrun ours. With no clock, a total must be near where the belt was heading.
    fn is_expected(&self, (report, arrived): Arrival, step: &Step) -> bool {
        let Report::Total(total @ Total { ticks: None, .. }) = report else {
            let waited = self.last.map_or(0.0, |(_, before)| seconds_between(before, arrived));
            return step.seconds <= waited + BUNCHING_SECONDS;
        };
        let speed = self.speed();
        let leeway =
            LEEWAY_METRES + 1.5 * self.resolution(&total) + speed.abs() * BUNCHING_SECONDS / 2.0;
        (step.metres - speed * step.seconds).abs() <= leeway
    }

    /// Whether the last report is a little later than this one, so that its time must have been wrong.
    fn is_overtaken(&self, report: Report) -> bool {
        let (Some((Report::Total(last), _)), Report::Total(total)) = (self.last, report) else {
            return false;
        };
        let ticks =
            last.ticks.zip(total.ticks).map(|(last, ticks)| (last - ticks).rem_euclid(WRAP));
        ticks.is_some_and(|ticks| ticks * self.seconds_per_tick <= 2.0 * BUNCHING_SECONDS)
    }

    /// None if no belt could have gone from one to the other.
    fn step(&self, (from, before): Arrival, (to, arrived): Arrival) -> Option<Step> {
        let waited = seconds_between(before, arrived);
        match (from, to) {
            (Report::Speed(from, _), Report::Speed(to, _)) => {
                let is_possible = (to - from).abs() <= SPEED_LEAP && to.abs() <= FASTEST;
                is_possible.then_some(Step { seconds: waited, metres: from * waited })
            }
            (Report::Total(from), Report::Total(to)) => {
                let ticks = from.ticks.zip(to.ticks).map(|(from, to)| (to - from).rem_euclid(WRAP));
                let seconds = ticks.map_or(waited, |ticks| ticks * self.seconds_per_tick);
                let change = to.count - from.count;
                let metres = (change - (change / WRAP).round() * WRAP) * self.metres_per_count;
                let most = FASTEST_STEP * (seconds + ticks.map_or(BUNCHING_SECONDS, |_| 0.0));
                (metres.abs() <= most + 2.0 * self.resolution(&to))
                    .then_some(Step { seconds, metres })
            }
            _ => None,
        }
    }

    fn resolution(&self, total: &Total) -> f64 {
        total.resolution * self.metres_per_count.abs()
    }

    /// Where silence is rest, a gap is a break only if the belt ran far in it.
    fn is_unbroken(&self, step: &Step) -> bool {
        step.seconds <= SILENCE || self.silence_is_rest && step.metres.abs() <= SETTING_OFF_METRES
    }

    fn break_at(&mut self, resumed @ (report, arrived): Arrival) {
        let Some(last @ (_, before)) = self.last else { return };
        let waited = seconds_between(before, arrived);
        if matches!(report, Report::Total(_)) || waited > SILENCE {
            // After a restart the board's clock and ours disagree, and the distance is not known.
            let missed =
                self.step(last, resumed).filter(|step| (step.seconds - waited).abs() < 1.0);
            self.sample.dropped_metres += missed.map_or(0.0, |step| step.metres);
            self.count_gap();
        }
        self.sample.heard = Some(arrived);
    }

    fn count_gap(&mut self) {
        self.coasted = (self.sample.metres, self.still_coasted() + self.speed() * COASTING_SECONDS);
        (self.sample.gaps, self.run) = (self.sample.gaps + 1, None);
    }

    fn still_coasted(&self) -> f64 {
        let (at, metres) = self.coasted;
        if (self.sample.metres - at).abs() < REPAYING_METRES { metres } else { 0.0 }
    }

    fn accept(&mut self, new @ (report, arrived): Arrival, mut step: Step) {
        let waited =
            self.sample.heard.replace(arrived).map_or(0.0, |heard| seconds_between(heard, arrived));
        (self.last, self.suspect, self.suspects_in_a_row) = (Some(new), None, 0);
        self.is_draining &= waited < (step.seconds / 2.0).max(0.001);
        let is_doubted = self.doubts_until.is_some_and(|until| arrived < until);
        if self.is_draining || is_doubted {
            self.sample.dropped_metres += std::mem::take(&mut step.metres);
            self.run = None;
        }
        if waited > SILENCE && !self.silence_is_rest {
            self.is_draining = true;
            self.count_gap();
        }
        if step.seconds > SILENCE {
            (self.run, step.seconds) = (None, SILENCE);
        }
        self.interval += (waited.min(0.1) - self.interval) / 8.0;
        self.sample.metres += step.metres;
        self.sample.link = if is_doubted { LinkState::Implausible } else { LinkState::Good };

        let mut course = Course {
            time: arrived,
            metres: self.sample.metres,
            speed: 0.0,
            // A speed alone never says where the belt came to rest.
            slack: [1.0; 2],
            easing: 0.1,
            resolution: 0.0,
            patience: (2.5 * self.interval).clamp(0.04, 0.13),
            silence_is_rest: self.silence_is_rest,
        };
        match report {
            Report::Total(total) => self.chart(&mut course, &total, step),
            Report::Speed(speed, buttons) => (course.speed, self.sample.buttons) = (speed, buttons),
            _ => {}
        }
        if course.speed.abs() > FASTEST {
            self.doubt(arrived);
            self.sample.metres -= step.metres;
        }
        course.speed *= f64::from(self.sample.link == LinkState::Good);
        self.sample.course = Some(course);
    }

    /// Fills in what a running total tells of the course.
    fn chart(&mut self, course: &mut Course, total: &Total, step: Step) {
        let (resolution, coasted) = (self.resolution(total), self.still_coasted());
        let begin = || Run {
            board_seconds: 0.0,
            clock: Clock::new(course.time),
            pace: Pace::new(total.ticks.is_some()),
        };
        let Run { board_seconds, clock, pace } = self.run.get_or_insert_with(begin);
        *board_seconds += step.seconds;
        pace.update((*board_seconds, self.sample.metres), step, resolution);

        (self.sample.buttons, course.resolution) = (total.buttons, resolution);
        (course.time, course.speed) = (clock.sent(*board_seconds, course.time), pace.speed());
        course.metres = pace.metres_at(*board_seconds) - (LAG * resolution).copysign(course.speed);
        course.slack =
            [-coasted, coasted].map(|coasted| PAST_TOTAL * resolution + coasted.max(0.0));
        let least = if total.ticks.is_some() { 0.012 } else { 0.04 };
        let speed = if course.speed == 0.0 { 1.0 } else { course.speed.abs() };
        course.easing = (resolution / speed / 2.0).clamp(least, 0.15);
    }
}
