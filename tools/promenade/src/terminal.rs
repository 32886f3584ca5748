//! Prints results to standard output, and progress, warnings and errors to standard error.

use crate::interrupt;
use anyhow::Context;
use crossbeam::queue::ArrayQueue;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};
use promenade_preprocess::Progress;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

/// The maximum number of messages that wait to be written to standard error. While the terminal is
/// blocked, the oldest are dropped.
const MAX_QUEUED_MESSAGES: usize = 256;
const FLUSH_PERIOD: Duration = Duration::from_millis(20);

static IS_QUEUEING: AtomicBool = AtomicBool::new(false);
static QUEUE: LazyLock<ArrayQueue<String>> = LazyLock::new(|| ArrayQueue::new(MAX_QUEUED_MESSAGES));

/// Prints a line to standard output. A closed pipe, as after `head` exits, is not an error.
pub fn print(result: impl Display) -> anyhow::Result<()> {
    print_unless_closed(result).map(drop)
}

/// Prints a line to standard output, and returns false if the reader has closed the pipe.
pub fn print_unless_closed(result: impl Display) -> anyhow::Result<bool> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to standard output"),
    }
}

/// Prints a line to standard error. During a walk, a [`BackgroundWriter`] queues the line for
/// another thread, so that this never blocks.
pub fn say(message: impl Display) {
    if IS_QUEUEING.load(Ordering::Acquire) {
        QUEUE.force_push(message.to_string());
    } else {
        _ = writeln!(io::stderr(), "{message}");
    }
}

/// A guard that moves writes to standard error onto a background thread until it is dropped. A
/// paused terminal or a full pipe then cannot block the threads of a walk.
pub struct BackgroundWriter(Option<JoinHandle<()>>);

impl BackgroundWriter {
    pub fn start() -> anyhow::Result<Self> {
        let drain_queue = || {
            let mut is_last = false;
            while !is_last {
                std::thread::sleep(FLUSH_PERIOD);
                is_last = !IS_QUEUEING.load(Ordering::Acquire);
                while let Some(message) = QUEUE.pop() {
                    _ = writeln!(io::stderr(), "{message}");
                }
            }
        };
        IS_QUEUEING.store(true, Ordering::Release);
        let mut started = Self(None);
        let thread = std::thread::Builder::new().name("messages".into()).spawn(drain_queue);
        started.0 = Some(thread.context("cannot start a thread")?);
        Ok(started)
    }
}

impl Drop for BackgroundWriter {
    fn drop(&mut self) {
        IS_QUEUEING.store(false, Ordering::Release);
        _ = self.0.take().map(JoinHandle::join);
    }
}

/// Prints a line to standard error, with the prefix `warning:`.
pub fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// The interval between progress lines when standard error is not a terminal, in seconds.
const SECONDS_BETWEEN_LINES: u64 = 5;

/// A progress bar on standard error, which is erased when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    /// Without a terminal, progress is printed as a line of text every [`SECONDS_BETWEEN_LINES`].
    /// This is the number of those intervals that had passed when the last line was printed.
    reported_intervals: AtomicU64,
}

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::new(0).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(120));
        Self { bar, reported_intervals: AtomicU64::new(0) }
    }

    /// Prints the progress as a line of text every few seconds, if there is no terminal to show the
    /// bar on.
    fn print_line_if_due(&self) {
        let due = self.bar.elapsed().as_secs() / SECONDS_BETWEEN_LINES;
        if self.bar.is_hidden() && self.reported_intervals.fetch_max(due, Ordering::Relaxed) < due {
            let (name, done) = (self.bar.message(), self.bar.position());
            match self.bar.length().filter(|&steps| steps > 0 && done > 0) {
                Some(steps) => say(format_args!(
                    "{name}: {}%, {} left",
                    100 * done / steps,
                    HumanDuration(self.bar.eta())
                )),
                None => say(name),
            }
        }
    }
}

impl Progress for Bar {
    fn stage(&self, name: &'static str, steps: usize) {
        tracing::info!(steps, "{name}");
        let template = if steps == 0 {
            "{spinner} {msg}"
        } else {
            "{spinner} {msg} {wide_bar} {percent}%, {eta} left"
        };
        self.bar
            .set_style(ProgressStyle::with_template(template).expect("both templates are valid"));
        self.bar.set_message(name);
        self.bar.set_length(steps as u64);
        self.bar.set_position(0);
        self.bar.reset_eta();
        self.print_line_if_due();
    }

    fn step(&self) {
        self.bar.inc(1);
        self.print_line_if_due();
    }

    fn is_cancelled(&self) -> bool {
        interrupt::is_requested()
    }
}
