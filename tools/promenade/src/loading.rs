//! Runs the loader that streams a world's chunks from disk, and tells the user about read errors
//! and a memory budget that is too small.

use crate::{terminal, times};
use promenade_walk::{BlockingLoader, Shortage};
use std::time::{Duration, Instant};

/// The longest that the loader thread sleeps before it checks whether to stop, however slow a
/// simulated disk is.
const MAX_SLEEP: Duration = Duration::from_millis(50);
/// The maximum number of read errors that are printed. A disk that has been unplugged would
/// otherwise fill the terminal with them.
const MAX_ERRORS_SHOWN: usize = 10;

pub struct LoaderRunner {
    pub reader: BlockingLoader,
    /// The different error messages so far. One fault can give the same message for many chunks.
    errors: Vec<String>,
    worst_shortage: Option<Shortage>,
}

impl LoaderRunner {
    pub fn new(reader: BlockingLoader) -> Self {
        Self { reader, errors: Vec::new(), worst_shortage: None }
    }

    /// Makes at most one read from the world file, and prints any warnings. Returns the time to
    /// wait before the next call.
    pub fn step(&mut self, now: Duration) -> Duration {
        let wait = self.reader.step(now);
        for error in self.reader.loader.take_errors() {
            self.report(error.to_string());
        }
        let shortage = self.reader.loader.shortage();
        if shortage > self.worst_shortage {
            self.worst_shortage = shortage;
            terminal::warn(match shortage {
                Some(Shortage::Body) => {
                    "--budget is too small for the floor and the walls here, so you cannot move; raise it"
                }
                _ => "what is in view needs more memory than --budget, so some of it stays coarse",
            });
        }
        wait
    }

    /// Returns whether any chunk has been damaged or unreadable.
    pub fn has_failed(&self) -> bool {
        !self.errors.is_empty()
    }

    fn report(&mut self, message: String) {
        if self.errors.len() == MAX_ERRORS_SHOWN || self.errors.contains(&message) {
            return;
        }
        let is_last = self.errors.len() + 1 == MAX_ERRORS_SHOWN;
        let ending = if is_last { ". Further errors are not reported" } else { "" };
        terminal::warn(format_args!("{message}{ending}"));
        if self.errors.is_empty() {
            terminal::say(
                "Until that part of the building can be read, a simplified shape is drawn in its \
                 place, and you can enter it only by flying.",
            );
        }
        self.errors.push(message);
    }

    pub fn run_while(&mut self, is_running: impl Fn() -> bool) {
        while is_running() {
            let (wait, since) = (self.step(times::stopwatch()), Instant::now());
            while is_running() && since.elapsed() < wait {
                std::thread::sleep(wait.saturating_sub(since.elapsed()).min(MAX_SLEEP));
            }
        }
    }
}
