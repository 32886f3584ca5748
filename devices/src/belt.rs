//! From an encoder's counts to the belt's distance and speed.

use crate::protocol::Reading;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// After this long with no line the buttons are let go, and what the belt ran meanwhile is dropped.
pub const SILENCE: Duration = Duration::from_millis(250);
/// Faster than anyone runs. A step that implies more is a board that has restarted.
const FASTEST: f64 = 12.0;
/// Speed is measured over this much of the board's clock.
const SPEED_WINDOW_SECONDS: f64 = 0.06;
/// What is shown makes for each new total over this time, which is more than the time between two
/// lines. So it moves evenly, and never overshoots a stop.
const DELAY_SECONDS: f64 = 0.015;
/// Late lines are made up at no more than this many times the belt's speed, plus this speed.
const CATCH_UP: (f64, f64) = (1.5, 0.5);
/// The metres that are made up after a silence.
const MOST_BACKLOG: f64 = 0.15;
/// A second impossible step within this time is no restart: the scale of the counts is wrong.
const DOUBT_SECONDS: f64 = 1.0;

/// The two buttons on the handles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buttons {
    pub left: bool,
    pub right: bool,
}

impl Buttons {
    pub(crate) fn from_bits(bits: u8) -> Self {
        Self { left: bits & 1 != 0, right: bits & 2 != 0 }
    }

    pub fn bits(self) -> u8 {
        u8::from(self.left) | u8::from(self.right) << 1
    }

    /// 1 to turn left, −1 to turn right, and 0 with neither button or both.
    pub fn turn(self) -> f32 {
        f32::from(self.left) - f32::from(self.right)
    }
}

/// The belt as last reported. The default is a belt that has never moved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BeltSample {
    /// The running total. It falls when the belt runs backward.
    pub metres: f64,
    /// In metres a second.
    pub speed: f64,
    pub buttons: Buttons,
    /// The counts keep implying a speed that no belt has, so it is held at rest.
    pub is_implausible: bool,
    arrived: Option<Instant>,
    /// How much of `metres` had yet to be shown when it arrived.
    unshown: f64,
}

impl BeltSample {
    /// The belt as it should be shown at `now`: moving evenly between lines, and at rest in silence.
    pub fn at(&self, now: Instant) -> Self {
        let age = self.arrived.map_or(SILENCE, |arrived| now.saturating_duration_since(arrived));
        let fastest = CATCH_UP.0 * self.speed.abs() + CATCH_UP.1;
        let seconds_to_show = DELAY_SECONDS.max(self.unshown.abs() / fastest);
        let share_shown = (age.min(SILENCE).as_secs_f64() / seconds_to_show).min(1.0);
        let metres = self.metres - self.unshown * (1.0 - share_shown);
        if age < SILENCE {
            Self { metres, unshown: 0.0, ..*self }
        } else {
            Self { metres, ..Self::default() }
        }
    }
}

pub struct Odometer {
    metres_per_count: f64,
    last: Option<Reading>,
    sample: BeltSample,
    /// The seconds and the metres of each recent step.
    steps: VecDeque<(f64, f64)>,
    /// What is left of [`DOUBT_SECONDS`].
    doubt: f64,
    /// When the last silence ended.
    resumed: Option<Instant>,
}

impl Odometer {
    pub fn new(metres_per_count: f64) -> Self {
        let (last, sample, steps, doubt, resumed) = Default::default();
        Self { metres_per_count, last, sample, steps, doubt, resumed }
    }

    /// Counts distance from zero again.
    pub fn zero(&mut self) {
        (self.sample.metres, self.sample.unshown) = (0.0, 0.0);
    }

    pub fn update(&mut self, reading: Reading, arrived: Instant) -> BeltSample {
        let shown = self.sample.at(arrived).metres;
        let mut unshown = self.sample.metres - shown;
        match self.last.replace(reading).and_then(|last| self.step(last, reading)) {
            Some(step @ (seconds, metres)) => {
                unshown += metres;
                self.steps.extend((seconds > 0.0).then_some(step));
            }
            None => self.steps.clear(),
        }
        let speed = self.speed();
        if self.sample.arrived.is_some_and(|before| arrived - before >= SILENCE) {
            self.resumed = Some(arrived);
        }
        // After a silence come the lines that were held up, though the board never paused.
        if self.resumed.is_some_and(|resumed| arrived - resumed < SILENCE) {
            unshown = unshown.clamp(-MOST_BACKLOG, MOST_BACKLOG);
        }
        self.sample = BeltSample {
            metres: shown + unshown,
            speed,
            buttons: reading.buttons,
            arrived: Some(arrived),
            unshown,
            ..self.sample
        };
        self.sample
    }

    fn speed(&mut self) -> f64 {
        while self.steps.iter().skip(1).map(|step| step.0).sum::<f64>() >= SPEED_WINDOW_SECONDS {
            self.steps.pop_front();
        }
        let (seconds, metres) =
            self.steps.iter().fold((0.0, 0.0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
        metres / f64::max(seconds, SPEED_WINDOW_SECONDS)
    }

    /// The seconds and metres between two readings, unless a restart or a silence came between.
    fn step(&mut self, from: Reading, to: Reading) -> Option<(f64, f64)> {
        let seconds = f64::from(to.micros.wrapping_sub(from.micros)) / 1e6;
        let metres = f64::from(to.count.wrapping_sub(from.count)) * self.metres_per_count;
        let is_possible = metres.abs() <= FASTEST * seconds + 2.0 * self.metres_per_count.abs();
        self.doubt -= seconds;
        self.sample.is_implausible =
            self.doubt > 0.0 && (self.sample.is_implausible || !is_possible);
        if !is_possible {
            self.doubt = DOUBT_SECONDS;
        }
        let counts = is_possible && !self.sample.is_implausible && seconds <= SILENCE.as_secs_f64();
        counts.then_some((seconds, metres))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUTTONS: Buttons = Buttons { left: true, right: false };

    /// The last sample, with a line arriving every 10 ms up to `now`.
    fn after(readings: impl IntoIterator<Item = (u32, i32)>, now: Instant) -> BeltSample {
        let (mut odometer, readings) = (Odometer::new(0.001), Vec::from_iter(readings));
        let samples = readings.iter().zip((0..readings.len() as u64).rev()).map(
            |(&(micros, count), left)| {
                let arrived = now - Duration::from_millis(10 * left);
                odometer.update(Reading { micros, count, buttons: BUTTONS }, arrived)
            },
        );
        samples.last().unwrap()
    }

    /// The speed shown in each millisecond, for lines that are each sent 10 ms after the last, and
    /// are given by their count and the millisecond in which they arrive.
    fn shown_speeds(lines: impl IntoIterator<Item = (i32, u64)>) -> Vec<f64> {
        let (mut odometer, start) = (Odometer::new(0.001), Instant::now());
        let (mut lines, mut sample) =
            (lines.into_iter().zip(0..).peekable(), BeltSample::default());
        let shown = (0..4000).map(|tick| {
            let now = start + Duration::from_millis(tick);
            while let Some(((count, _), line)) = lines.next_if(|((_, due), _)| *due <= tick) {
                sample = odometer
                    .update(Reading { micros: line * 10_000, count, buttons: BUTTONS }, now);
            }
            sample.at(now).metres
        });
        Vec::from_iter(shown).windows(2).map(|pair| (pair[1] - pair[0]) * 1000.0).collect()
    }

    #[test]
    fn a_steady_belt_is_shown_evenly_and_a_sharp_stop_never_runs_backward() {
        let speeds = shown_speeds((0..300).map(|n| (15 * n.min(200), 10 * n as u64)));
        assert!(speeds[400..2000].iter().all(|speed| (speed - 1.5).abs() < 1e-6));
        assert!(speeds.iter().all(|&speed| speed > -1e-9));
        assert!((speeds.iter().sum::<f64>() - 3000.0).abs() < 1e-6);
    }

    #[test]
    fn lines_that_were_held_up_are_made_up_without_a_jump_or_else_dropped() {
        for (stall, metres) in [(200, 4.485..4.486), (1000, 3.0..3.5)] {
            let due = |sent: u64| if sent > 1000 { sent.max(1000 + stall) } else { sent };
            let speeds = shown_speeds((0..300).map(|n| (15 * n, due(10 * n as u64))));
            assert!(speeds.iter().all(|&speed| speed < 2.76));
            assert!(metres.contains(&(speeds.iter().sum::<f64>() / 1000.0 + 1e-9)));
        }
    }

    #[test]
    fn counts_at_the_wrong_scale_hold_the_belt_still() {
        let about_too_fast = |n: i32| (n as u32 * 10_000, n * 120 + n % 2 * 9);
        let sample = after((0..300).map(about_too_fast), Instant::now());
        assert!(sample.is_implausible && sample.metres < 0.12 && sample.speed == 0.0, "{sample:?}");
    }

    #[test]
    fn no_distance_is_lost_to_wrapping_or_to_missing_lines() {
        let lines = (0..=100).filter(|line| line % 7 != 3);
        let wrapping = |n: i32| {
            (
                (u32::MAX - 300_000).wrapping_add(n as u32 * 10_000),
                (i32::MAX - 900).wrapping_add(n * 15),
            )
        };
        let sample = after(lines.map(wrapping), Instant::now());
        assert!(
            (sample.metres - 1.5).abs() < 1e-9 && (sample.speed - 1.5).abs() < 1e-9,
            "{sample:?}"
        );
    }

    #[test]
    fn a_restart_or_a_long_gap_does_not_jump() {
        let readings =
            [(5_000_000, 7000), (5_010_000, 7010), (900, 0), (10_900, 10), (900_000, 1000)];
        assert!((after(readings, Instant::now()).metres - 0.02).abs() < 1e-12);
    }

    #[test]
    fn silence_stops_the_belt_where_it_was_and_lets_the_buttons_go() {
        let now = Instant::now();
        let sample = after((0..20).map(|n| (n as u32 * 10_000, n * 10)), now);
        assert_eq!(sample.at(now + SILENCE / 2).buttons, BUTTONS);
        assert_eq!(
            sample.at(now + SILENCE),
            BeltSample { metres: sample.metres, ..Default::default() }
        );
    }
}
