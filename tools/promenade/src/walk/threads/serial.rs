//! Reads the treadmill, and says when it falls silent.

use super::{Broadcast, Shared};
use crate::terminal;
use promenade_devices::{BeltSample, Treadmill};
use std::time::{Duration, Instant};

/// Some boards restart when their port is opened, and say nothing for three seconds.
const PATIENCE: Duration = Duration::from_secs(4);

pub fn run(
    shared: &Shared,
    mut treadmill: Treadmill,
    belt: &Broadcast<BeltSample>,
) -> anyhow::Result<()> {
    // None once the silence has been reported.
    let mut last_heard = Some(Instant::now());
    let mut was_implausible = false;
    while shared.goes_on() {
        let has_begun = shared.has_begun.is_raised();
        match treadmill.poll() {
            Ok(Some(sample)) => {
                if last_heard.replace(Instant::now()).is_none() {
                    terminal::say("The treadmill is sending.");
                }
                if !std::mem::replace(&mut was_implausible, sample.is_implausible)
                    && sample.is_implausible
                {
                    terminal::warn(
                        "the treadmill's counts are too fast for any belt, so the walker is held still; check --metres-per-count",
                    );
                }
                if has_begun { belt.send(sample) } else { treadmill.zero() }
            }
            Ok(None) => {
                if last_heard.take_if(|heard| heard.elapsed() > PATIENCE).is_some() {
                    terminal::warn(
                        "the treadmill sends no valid lines; check its power, its cable and its protocol",
                    );
                }
            }
            Err(error) => {
                terminal::warn(error);
                last_heard = None;
            }
        }
    }
    Ok(())
}
