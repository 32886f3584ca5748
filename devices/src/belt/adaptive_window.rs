//! Estimates the belt's speed from a sensor that reports its position only a few times a second.
//!
//! The speed is the mean over the longest window in which a straight line explains every reading to
//! within its noise. The window is thus long at a steady speed, and short when the speed changes.
//! This is end-fit adaptive windowing, from Janabi-Sharifi, Hayward and Chen, "Discrete-time
//! adaptive windowing for velocity estimation" (2000). We depart from it by allowing uneven
//! intervals, and noise in the times as well as in the positions.

use super::Step;
use std::collections::VecDeque;

/// The longest window, in seconds.
const MAX_WINDOW_SECONDS: f64 = 2.5;
/// The most readings that are kept, which bounds the work if they come in large bursts.
const MAX_READINGS: usize = 256;

/// The uncertainty of a reading.
#[derive(Clone, Copy)]
pub struct Noise {
    pub seconds: f64,
    pub metres: f64,
}

/// The recent readings of a slow sensor.
#[derive(Clone, Default)]
pub struct AdaptiveWindow {
    /// The time and the belt travel from each earlier reading to the latest, newest first.
    spans: VecDeque<Step>,
}

impl AdaptiveWindow {
    /// Adds a reading that is `step` after the previous one.
    pub fn push(&mut self, step: Step) {
        self.spans.push_front(Step::default());
        for span in &mut self.spans {
            (span.seconds, span.metres) = (span.seconds + step.seconds, span.metres + step.metres);
        }
        let recent = self.spans.partition_point(|span| span.seconds <= MAX_WINDOW_SECONDS);
        self.spans.truncate(recent.clamp(1, MAX_READINGS));
    }

    /// Returns the belt's speed, in metres per second. It is measured over at least `min_seconds`,
    /// and is 0 if the readings span less.
    pub fn speed(&self, min_seconds: f64, noise: Noise) -> f64 {
        let first = self.spans.partition_point(|span| span.seconds < min_seconds);
        let speeds = self.spans.iter().map(|span| span.metres / span.seconds).enumerate();
        let fits = |&(length, speed): &(usize, f64)| {
            let tolerance = noise.metres + noise.seconds * speed.abs();
            let mut inner = self.spans.range(first..length);
            inner.all(|span| (span.metres - speed * span.seconds).abs() <= tolerance)
        };
        speeds.skip(first).take_while(fits).last().map_or(0.0, |(_, speed)| speed)
    }
}
