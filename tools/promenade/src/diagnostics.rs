//! Diagnostics for developers and bug reports, through `tracing`. They are off by default.

use crate::terminal;
use std::io::{self, Write};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

/// Starts writing diagnostics to standard error. `verbosity` counts the `-v` flags, and `RUST_LOG`
/// overrides it.
pub fn start(verbosity: u8) {
    let from_environment = std::env::var("RUST_LOG").ok().filter(|text| !text.is_empty());
    let parsed = from_environment.and_then(|text| {
        let warn = |error: &_| terminal::warn(format_args!("RUST_LOG is ignored: {error}"));
        text.parse::<Targets>().inspect_err(warn).ok()
    });
    let level = match verbosity {
        0 if parsed.is_none() => return,
        0 | 1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    // A target matches by prefix, so this takes in all our crates and none of the libraries.
    let filter = parsed.unwrap_or_else(|| Targets::new().with_target("promenade", level));
    let format = fmt::layer().with_timer(fmt::time::uptime()).with_writer(|| Terminal);
    tracing_subscriber::registry().with(format).with(filter).init();
}

/// Writes through [`terminal::say`], so that a blocked terminal cannot stall a thread of a walk.
struct Terminal;

impl Write for Terminal {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        terminal::say(String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
