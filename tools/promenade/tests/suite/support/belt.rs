//! A simulated treadmill on a pseudo-terminal, which a test drives in real time.

use promenade_devices::{Buttons, Simulator};
use std::sync::{Arc, Mutex};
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

/// A simulated treadmill that runs on a thread of its own, so that a test can act and look while
/// the belt moves. It stops sending when it is dropped.
pub struct RunningBelt {
    pub port: String,
    state: Arc<Mutex<(f64, Buttons)>>,
}

impl RunningBelt {
    pub fn new(speed: f64) -> Self {
        let (mut belt, state) = (Belt::new(), Arc::new(Mutex::new((speed, Buttons::default()))));
        let (port, shared) = (belt.board.port().to_owned(), Arc::downgrade(&state));
        std::thread::spawn(move || {
            let started = Instant::now();
            while let Some((speed, buttons)) = shared.upgrade().map(|it| *it.lock().unwrap()) {
                belt.clock += Simulator::PERIOD;
                belt.metres += speed * Simulator::PERIOD.as_secs_f64();
                std::thread::sleep(belt.clock.saturating_sub(started.elapsed()));
                // The port has no reader before the walk opens it, and after the walk has ended.
                _ = belt.board.send(belt.clock, belt.metres, buttons);
            }
        });
        Self { port, state }
    }

    pub fn set_speed(&self, speed: f64) {
        self.state.lock().unwrap().0 = speed;
    }

    pub fn hold(&self, left: bool, right: bool) {
        self.state.lock().unwrap().1 = Buttons { left, right };
    }

    /// Presses buttons briefly, and leaves a short gap after releasing them.
    pub fn tap(&self, left: bool, right: bool) {
        for (left, right) in [(left, right), (false, false)] {
            self.hold(left, right);
            std::thread::sleep(Duration::from_millis(150));
        }
    }
}
