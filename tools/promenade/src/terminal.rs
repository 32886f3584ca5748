//! Results go to standard output; progress, warnings and errors to standard error.

use crate::interrupt;
use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use promenade_preprocess::Progress;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// A reader that has stopped listening, such as `head`, is not an error.
pub fn print(result: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn say(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}");
}

pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// Where standard error is no terminal, work that takes longer than this says how far it is.
const SECONDS_BETWEEN_LINES: u64 = 5;

/// A progress bar, which clears itself when dropped.
pub struct Bar {
    bar: ProgressBar,
    lines: AtomicU64,
}

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::new(0).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(120));
        Self { bar, lines: AtomicU64::new(0) }
    }

    fn say_if_hidden(&self) {
        let due = self.bar.elapsed().as_secs() / SECONDS_BETWEEN_LINES;
        if self.bar.is_hidden() && self.lines.fetch_max(due, Ordering::Relaxed) < due {
            let percent = 100 * self.bar.position() / self.bar.length().unwrap_or(0).max(1);
            say(format_args!("{}: {percent}%", self.bar.message()));
        }
    }
}

impl Progress for Bar {
    fn stage(&self, name: &'static str, steps: usize) {
        let template =
            if steps == 0 { "{spinner} {msg}" } else { "{spinner} {msg} {wide_bar} {percent}%" };
        self.bar
            .set_style(ProgressStyle::with_template(template).expect("both templates are valid"));
        self.bar.set_message(name);
        self.bar.set_length(steps as u64);
        self.bar.set_position(0);
        self.say_if_hidden();
    }

    fn step(&self) {
        self.bar.inc(1);
        self.say_if_hidden();
    }

    fn is_cancelled(&self) -> bool {
        interrupt::is_requested()
    }
}

/// A number with its noun: `1 door`, `2 doors`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
