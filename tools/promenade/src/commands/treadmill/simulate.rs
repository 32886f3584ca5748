//! The `treadmill simulate` command, which imitates a treadmill's board on a pseudo-terminal.

use crate::config::Config;
use crate::config::values::Ranged;

#[derive(clap::Args)]
pub struct Args {
    /// The belt's initial speed, in metres per second
    #[arg(long, default_value = "1", allow_hyphen_values = true)]
    speed: Ranged<-10, 10>,
    /// Stop after this many seconds
    #[arg(long, value_name = "N")]
    seconds: Option<Ranged<0, 1_000_000_000>>,
}

#[cfg(not(unix))]
pub fn run(_: &Args, _: &Config) -> anyhow::Result<()> {
    anyhow::bail!("a treadmill cannot be simulated on this system, which has no pseudo-terminals")
}

#[cfg(unix)]
pub fn run(args: &Args, config: &Config) -> anyhow::Result<()> {
    use crate::{interrupt, terminal};
    use anyhow::Context;
    use promenade_devices::{Buttons, Simulator};
    use std::time::{Duration, Instant};

    let mut simulator = Simulator::new(config.treadmill.metres_per_count)
        .context("cannot open a pseudo-terminal")?;
    terminal::print(simulator.port())?;
    terminal::say(format_args!(
        "In another terminal: promenade walk --treadmill {}\n\
         Here, type a speed in metres per second, or left, right, both or straight, and press \
         Enter. Press Ctrl-C to stop.",
        simulator.port()
    ));
    let typed = super::stdin_lines();

    let (started, mut clock) = (Instant::now(), Duration::ZERO);
    let (mut speed, mut metres, mut buttons) = (args.speed, 0.0, Buttons::default());
    while !interrupt::is_requested()
        && args.seconds.is_none_or(|limit| clock.as_secs_f64() < limit.0)
    {
        for line in typed.try_iter() {
            match (line.trim(), line.parse()) {
                (word @ ("left" | "right" | "both" | "straight" | ""), _) => {
                    buttons = Buttons {
                        left: matches!(word, "left" | "both"),
                        right: matches!(word, "right" | "both"),
                    }
                }
                (_, Ok(new)) => {
                    speed = new;
                    terminal::say(format_args!("{} m/s, after {metres:.3} m", speed.0));
                }
                (_, Err(cause)) => terminal::warn(format_args!(
                    "{cause}; type a speed, left, right, both or straight"
                )),
            }
        }
        std::thread::sleep(Simulator::PERIOD);
        let before = std::mem::replace(&mut clock, started.elapsed());
        metres += speed.0 * (clock - before).as_secs_f64();
        simulator.send(clock, metres, buttons).context("cannot write to the pseudo-terminal")?;
    }
    Ok(())
}
