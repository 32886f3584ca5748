//! The `treadmill watch` command, which prints the treadmill's readings twice a second.

use crate::config::TreadmillFlags;
use crate::config::values::Ranged;
use crate::treadmill;
use crate::{interrupt, terminal};
use promenade_devices::{BeltSmoother, TreadmillSettings};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

const REFRESH: Duration = Duration::from_millis(500);
/// The report rate is averaged over this many lines, so that a slow sensor's does not flicker.
const RATE_LINES: usize = 8;

#[derive(clap::Args)]
pub struct Args {
    /// Stop after this many seconds
    #[arg(long, value_name = "N")]
    seconds: Option<Ranged<0, 1_000_000_000>>,
    #[command(flatten)]
    treadmill: TreadmillFlags,
}

pub fn run(args: Args, settings: TreadmillSettings) -> anyhow::Result<()> {
    let mut treadmill = treadmill::open(&args.treadmill.apply_to(settings))?;
    let (started, mut smoother) = (Instant::now(), BeltSmoother::default());
    let (mut shown, mut counts) = (started, VecDeque::from([(started, 0)]));
    while !interrupt::is_requested()
        && args.seconds.is_none_or(|limit| started.elapsed().as_secs_f64() < limit.0)
    {
        let (sample, now) = (treadmill.poll(), Instant::now());
        let belt = smoother.advance(&sample, now, Duration::ZERO);
        treadmill::print_events(&mut treadmill);
        if now - shown >= REFRESH {
            let stats = treadmill.stats();
            let (since, reports_before) = counts[0];
            let rate = (stats.reports - reports_before) as f64 / (now - since).as_secs_f64();
            let heading =
                belt.heading.map(|angle| format!("heading {:>4.0}°   ", angle.to_degrees()));
            let buttons = ["none", "left", "right", "both"][usize::from(belt.buttons.bits())];
            let is_pipe_open = terminal::print_unless_closed(format_args!(
                "{:>5.2} m/s {:>9.3} m   buttons {buttons:<5}   {}link {}, \
                 {rate:.0} reports/s, {} bad, {} gaps",
                belt.speed,
                sample.metres,
                heading.unwrap_or_default(),
                belt.connection,
                stats.invalid,
                sample.gaps
            ))?;
            if !is_pipe_open {
                break;
            }
            shown = now;
            counts.push_back((now, stats.reports));
            counts.drain(..counts.len().saturating_sub(RATE_LINES));
        }
    }
    if treadmill.stats().reports == 0 {
        terminal::warn(
            "no valid data came from the treadmill; check that it is sending, and any --protocol and --baud",
        );
    }
    Ok(())
}
