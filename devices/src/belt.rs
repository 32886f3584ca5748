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
/// The belt is shown this late, which is more than the time between two lines. So its position
/// is always between two that were reported, and never overshoots a stop.
const DELAY: Duration = Duration::from_millis(15);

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
    arrived: Option<Instant>,
}

impl BeltSample {
    /// The belt as it should be shown at `now`: moving evenly between lines, and at rest in silence.
    pub fn at(&self, now: Instant) -> Self {
        match self.arrived.map(|arrived| now.saturating_duration_since(arrived)) {
            Some(age) if age < SILENCE => Self {
                metres: self.metres - self.speed * DELAY.saturating_sub(age).as_secs_f64(),
                ..*self
            },
            _ => Self { metres: self.metres, ..Self::default() },
        }
    }
}

pub struct Odometer {
    metres_per_count: f64,
    last: Option<Reading>,
    metres: f64,
    /// The seconds and the metres of each recent step.
    steps: VecDeque<(f64, f64)>,
}

impl Odometer {
    pub fn new(metres_per_count: f64) -> Self {
        Self { metres_per_count, last: None, metres: 0.0, steps: VecDeque::new() }
    }

    /// Counts from zero again.
    pub fn zero(&mut self) {
        self.metres = 0.0;
        self.steps.clear();
    }

    pub fn update(&mut self, reading: Reading, arrived: Instant) -> BeltSample {
        match self.last.replace(reading).and_then(|last| self.step(last, reading)) {
            Some(step @ (seconds, metres)) => {
                self.metres += metres;
                self.steps.extend((seconds > 0.0).then_some(step));
            }
            None => self.steps.clear(),
        }
        while self.steps.iter().skip(1).map(|step| step.0).sum::<f64>() >= SPEED_WINDOW_SECONDS {
            self.steps.pop_front();
        }
        let (seconds, metres) =
            self.steps.iter().fold((0.0, 0.0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
        let speed = metres / f64::max(seconds, SPEED_WINDOW_SECONDS);
        BeltSample { metres: self.metres, speed, buttons: reading.buttons, arrived: Some(arrived) }
    }

    /// The seconds and metres between two readings, unless a restart or a silence came between.
    fn step(&self, from: Reading, to: Reading) -> Option<(f64, f64)> {
        let seconds = f64::from(to.micros.wrapping_sub(from.micros)) / 1e6;
        let metres = f64::from(to.count.wrapping_sub(from.count)) * self.metres_per_count;
        let is_possible = metres.abs() <= FASTEST * seconds + 2.0 * self.metres_per_count.abs();
        (is_possible && seconds <= SILENCE.as_secs_f64()).then_some((seconds, metres))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(readings: impl IntoIterator<Item = (u32, i32)>, arrived: Instant) -> BeltSample {
        let (mut odometer, buttons) = (Odometer::new(0.001), Buttons { left: true, right: false });
        let samples = readings
            .into_iter()
            .map(|(micros, count)| odometer.update(Reading { micros, count, buttons }, arrived));
        samples.last().unwrap()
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
        assert_eq!(after(readings, Instant::now()).metres, 0.02);
    }

    #[test]
    fn silence_stops_the_belt_where_it_was_and_lets_the_buttons_go() {
        let now = Instant::now();
        let sample = after((0..20).map(|n| (n as u32 * 10_000, n * 10)), now);
        assert!(sample.at(now).metres < sample.at(now + DELAY / 2).metres);
        assert_eq!(sample.at(now + DELAY * 3), sample);
        assert_eq!(
            sample.at(now + SILENCE),
            BeltSample { metres: sample.metres, ..Default::default() }
        );
    }
}
