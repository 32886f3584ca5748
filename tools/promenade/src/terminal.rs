//! Results go to standard output; progress, warnings and errors to standard error.

use crate::interrupt;
use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use promenade_preprocess::Progress;
use std::fmt::Display;
use std::io::{self, Write};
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

/// A progress bar, which shows only on a terminal and clears itself when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::new(0).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(120));
        Self(bar)
    }
}

impl Progress for Bar {
    fn stage(&self, name: &'static str, steps: usize) {
        let template =
            if steps == 0 { "{spinner} {msg}" } else { "{spinner} {msg} {wide_bar} {percent}%" };
        self.0.set_style(ProgressStyle::with_template(template).expect("both templates are valid"));
        self.0.set_message(name);
        self.0.set_length(steps as u64);
        self.0.set_position(0);
    }

    fn step(&self) {
        self.0.inc(1);
    }

    fn is_cancelled(&self) -> bool {
        interrupt::is_requested()
    }
}
