//! A simulated treadmill on a pseudo-terminal, which a test drives in real time.

use promenade_devices::{Buttons, Simulator};
use std::time::{Duration, Instant};

/// A simulated treadmill board. It timestamps its reports with its own clock, so a busy machine
/// causes no gaps in them.
pub struct Belt {
    pub board: Simulator,
    clock: Duration,
    metres: f64,
}

impl Belt {
    pub fn new() -> Self {
        Self { board: Simulator::new(0.001).unwrap(), clock: Duration::ZERO, metres: 0.0 }
    }

    /// Sends reports for `seconds`, with the belt moving at `speed` metres per second.
    pub fn run(&mut self, seconds: f64, speed: f64, buttons: Buttons) {
        let (tick, mut due) = (Simulator::PERIOD, Instant::now());
        for _ in 0..(seconds / tick.as_secs_f64()).round() as usize {
            due += tick;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            (self.clock, self.metres) =
                (self.clock + tick, self.metres + speed * tick.as_secs_f64());
            self.board.send(self.clock, self.metres, buttons).unwrap();
        }
    }

    /// Moves the belt by `metres` at 2 m/s, with a pause before and after.
    pub fn walk(&mut self, metres: f64) {
        for (seconds, speed) in [(0.3, 0.0), (metres / 2.0, 2.0), (1.0, 0.0)] {
            self.run(seconds, speed, Buttons::default());
        }
    }
}
