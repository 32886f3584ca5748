//! The belt's speed, as the least-squares line through the last moments at which the count changed
//! (Merry, van de Molengraft and Steinbuch, "Velocity and acceleration estimation for optical
//! incremental encoders", 2010). We see those moments only to within a line, and start afresh on a
//! surprise, so that a long window does not make for a slow response.

use std::collections::VecDeque;

/// The line goes through this many counts at least, however long they take.
const MIN_COUNTS: f64 = 10.0;
/// It is drawn out further, until it has either these seconds or these counts.
const AMPLE_SECONDS: f64 = 0.2;
const AMPLE_COUNTS: f64 = 60.0;
/// A count that takes longer than this is rest.
const SLOWEST_SECONDS: f64 = 1.5;
/// So is one that is this many times as long in coming as the others, uneven though they may be.
const OVERDUE: f64 = 1.6;
/// A count that is further from the line than its own length and this many metres is a surprise.
const SURPRISE: f64 = 0.002;
/// Lines that were bunched have no slope to speak of within this time.
const MIN_SECONDS: f64 = 0.002;

pub struct Pace {
    /// The least that the line spans, in seconds.
    window: f64,
    has_true_times: bool,
    /// Seconds and metres.
    edges: VecDeque<(f64, f64)>,
    last_change: f64,
    direction: f64,
    surprise: Option<(f64, f64)>,
    /// Through this point, with this slope.
    line: ((f64, f64), f64),
}

/// From one report to the next.
#[derive(Clone, Copy)]
pub struct Step {
    pub seconds: f64,
    pub metres: f64,
}

impl Pace {
    /// With no clock on the board, the times are those of arrival, and are far less even.
    pub fn new(has_true_times: bool) -> Self {
        let window = if has_true_times { 0.06 } else { 0.4 };
        Self {
            window,
            has_true_times,
            edges: VecDeque::new(),
            last_change: 0.0,
            direction: 1.0,
            surprise: None,
            line: Default::default(),
        }
    }

    pub fn speed(&self) -> f64 {
        self.line.1
    }

    pub fn metres_at(&self, seconds: f64) -> f64 {
        let ((time, metres), speed) = self.line;
        metres + speed * (seconds - time)
    }

    /// A step has brought the board's clock to `now`, and the belt to `total`.
    pub fn update(&mut self, (now, total): (f64, f64), step: Step, resolution: f64) {
        // An encoder that rests on an edge may chatter across it.
        let onward = self
            .edges
            .back()
            .map_or(f64::INFINITY, |last| (total - last.1) * self.direction / resolution);
        if step.metres == 0.0 || (-1.5..0.5).contains(&onward) {
            let waited = now - self.last_change;
            let grace = if self.has_true_times { 0.0 } else { 0.03 };
            if (waited - grace) * self.speed().abs() > OVERDUE * resolution
                || waited > SLOWEST_SECONDS
            {
                self.keep_last();
                (self.line, self.surprise) = (((now, total), 0.0), None);
            }
            return;
        }
        let counts = (step.metres.abs() / resolution).max(1.0);
        let since_edge = step.seconds.min(self.window) / (2.0 * counts);
        if now - self.last_change > SLOWEST_SECONDS || self.speed() == 0.0 && counts > 1.5 {
            self.edges.clear();
            let before = (now - step.seconds - since_edge, total - step.metres);
            self.edges.extend((counts > 1.5).then_some(before));
        }
        let edge = (now - since_edge, total);
        let is_surprise =
            self.has_true_times && (self.metres_at(edge.0) - total).abs() > resolution + SURPRISE;
        match self.surprise.take() {
            // It may be a line that was corrupt and passed for good. The next will tell.
            None if is_surprise && self.speed() != 0.0 => return self.surprise = Some(edge),
            Some(first) if is_surprise => {
                self.edges.clear();
                self.edges.push_back(first);
            }
            _ if self.edges.back().is_some_and(|last| (total - last.1) * self.speed() < 0.0) => {
                self.keep_last()
            }
            _ => {}
        }
        self.direction =
            (total - self.edges.back().map_or(total - step.metres, |last| last.1)).signum();
        self.edges.push_back(edge);
        self.last_change = now;
        while self.edges.get(1).is_some_and(|&(time, metres)| {
            let (seconds, counts) = (now - time, (total - metres).abs() / resolution);
            seconds >= self.window
                && counts >= MIN_COUNTS
                && (seconds >= AMPLE_SECONDS || counts >= AMPLE_COUNTS)
        }) {
            self.edges.pop_front();
        }
        self.fit();
    }

    fn keep_last(&mut self) {
        self.edges.drain(..self.edges.len().saturating_sub(1));
    }

    fn fit(&mut self) {
        let (count, (first_time, first_metres)) = (self.edges.len() as f64, self.edges[0]);
        let points =
            || self.edges.iter().map(|(time, metres)| (time - first_time, metres - first_metres));
        let (time, metres) =
            points().fold((0.0, 0.0), |sum, (t, m)| (sum.0 + t / count, sum.1 + m / count));
        let spread: f64 = points().map(|(t, _)| (t - time).powi(2)).sum();
        let rise: f64 = points().map(|(t, m)| (t - time) * (m - metres)).sum();
        let speed = if spread > MIN_SECONDS.powi(2) { rise / spread } else { 0.0 };
        self.line = ((first_time + time, first_metres + metres), speed);
    }
}
