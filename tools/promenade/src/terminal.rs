//! Results go to standard output; progress, warnings and errors to standard error.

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

/// Messages past this many are lost to a terminal that takes none.
const MAX_RELAYED: usize = 256;
const RELAY_PERIOD: Duration = Duration::from_millis(20);

static IS_RELAYING: AtomicBool = AtomicBool::new(false);
static RELAYED: LazyLock<ArrayQueue<String>> = LazyLock::new(|| ArrayQueue::new(MAX_RELAYED));

/// A reader that has stopped listening, such as `head`, is not an error.
pub fn print(result: impl Display) -> anyhow::Result<()> {
    print_if_read(result).map(drop)
}

/// False once the reader has stopped listening.
pub fn print_if_read(result: impl Display) -> anyhow::Result<bool> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        written => written.map(|()| true).context("cannot write to standard output"),
    }
}

pub fn say(message: impl Display) {
    if IS_RELAYING.load(Ordering::Acquire) {
        RELAYED.force_push(message.to_string());
    } else {
        _ = writeln!(io::stderr(), "{message}");
    }
}

/// While there is one, a thread of its own writes what is said. A terminal that is paused, or a pipe
/// that is full, then stops no other thread.
pub struct Relay(Option<JoinHandle<()>>);

impl Relay {
    pub fn start() -> anyhow::Result<Self> {
        let relay = || {
            let mut is_last = false;
            while !is_last {
                std::thread::sleep(RELAY_PERIOD);
                is_last = !IS_RELAYING.load(Ordering::Acquire);
                while let Some(message) = RELAYED.pop() {
                    _ = writeln!(io::stderr(), "{message}");
                }
            }
        };
        IS_RELAYING.store(true, Ordering::Release);
        let mut started = Self(None);
        let thread = std::thread::Builder::new().name("messages".into()).spawn(relay);
        started.0 = Some(thread.context("cannot start a thread")?);
        Ok(started)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        IS_RELAYING.store(false, Ordering::Release);
        _ = self.0.take().map(JoinHandle::join);
    }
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
