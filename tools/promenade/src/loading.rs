//! Runs the loader, and tells the user of its troubles.

use crate::terminal;
use promenade_walk::{Loader, Shortage};
use std::time::{Duration, Instant};

/// However slow the disk is made, the thread notices this soon that it is to stop.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);
/// A disk that has gone would otherwise fill the terminal.
const MAX_ERRORS_TOLD: usize = 10;

pub struct Loading {
    loader: Loader,
    pub errors: usize,
    worst_shortage: Option<Shortage>,
}

impl Loading {
    pub fn new(loader: Loader) -> Self {
        Self { loader, errors: 0, worst_shortage: None }
    }

    /// Gives the time until the next turn.
    pub fn turn(&mut self) -> Duration {
        let turn = self.loader.turn();
        for error in turn.errors {
            self.errors += 1;
            match self.errors {
                ..MAX_ERRORS_TOLD => terminal::warn(error),
                MAX_ERRORS_TOLD => {
                    terminal::warn(format_args!("{error}. Further damage is not reported"))
                }
                _ => {}
            }
            if self.errors == 1 {
                terminal::say(
                    "A stand-in takes its place. A walker cannot enter that part, except in flight.",
                );
            }
        }
        if turn.shortage > self.worst_shortage {
            self.worst_shortage = turn.shortage;
            terminal::warn(match turn.shortage {
                Some(Shortage::Body) => {
                    "--budget is too small for the floor and the walls here, so you cannot move; raise it"
                }
                _ => "what is in view needs more memory than --budget, so some of it stays coarse",
            });
        }
        turn.wait
    }

    pub fn run_while(&mut self, goes_on: impl Fn() -> bool) {
        while goes_on() {
            let (wait, since) = (self.turn(), Instant::now());
            while goes_on() && since.elapsed() < wait {
                std::thread::sleep(wait.saturating_sub(since.elapsed()).min(LONGEST_SLEEP));
            }
        }
    }
}
