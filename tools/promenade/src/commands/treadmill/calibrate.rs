use crate::config::values::{METRES_PER_COUNT, number};
use crate::config::{TreadmillFlags, read_text};
use crate::output;
use crate::treadmill;
use crate::{interrupt, terminal};
use anyhow::{Context, bail, ensure};
use promenade_devices::{BeltSample, Follower, LinkState, Treadmill, TreadmillSettings};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};
use toml_edit::{DocumentMut, Item, TableLike, Value};

/// So small that no rate of counts seems too fast, and a power of two so that they add up exactly.
const TRIAL_METRES_PER_COUNT: f64 = 1.0 / 16_777_216.0;
/// With fewer counts, the result is not good to 1%.
const ENOUGH_COUNTS: f64 = 100.0;

/// A belt that has counted within this time is still moving.
const SETTLING: Duration = Duration::from_millis(150);

#[derive(clap::Args)]
pub struct Args {
    /// The metres of belt that you will run: a whole number of its turns is easiest
    #[arg(long, value_name = "M", default_value = "10", value_parser = |text: &str| number(text, 0.1..=10_000.0))]
    length: f64,
    /// The settings to change or make [default: the file of --config, or promenade.toml]
    #[arg(short, long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
    #[command(flatten)]
    treadmill: TreadmillFlags,
}

pub fn run(
    args: Args,
    settings: TreadmillSettings,
    config_file: Option<PathBuf>,
) -> anyhow::Result<()> {
    let (mut settings, path) = (args.treadmill.over(settings), args.output.or(config_file));
    let path = path.unwrap_or_else(|| "promenade.toml".into());
    ensure!(
        settings.counts_distance(),
        "this treadmill reports its speed, so it has no counts to calibrate"
    );
    output::expect_extension(&path, "toml")?;
    output::expect_writable(&path)?;
    edited(&path, |_| {})?;

    settings.metres_per_count = TRIAL_METRES_PER_COUNT;
    let (mut treadmill, typed) = (treadmill::open(&settings)?, super::typed_lines());
    terminal::say("Mark the belt and the deck beside it, with the belt still. Then press Enter.");
    let start = at_enter(&mut treadmill, &typed)?;
    terminal::say(format_args!(
        "Walk forward until {} m of belt have passed, and stop. Then press Enter.",
        args.length
    ));
    let end = at_enter(&mut treadmill, &typed)?;

    let counts = (end.metres - start.metres) / TRIAL_METRES_PER_COUNT;
    ensure!(
        end.gaps == start.gaps,
        "the signal had a gap, so counts were lost; check the cable, and try again"
    );
    let metres_per_count = args.length / counts;
    ensure!(
        METRES_PER_COUNT.contains(&metres_per_count),
        "only {counts} counts came; check the encoder with `promenade treadmill watch`"
    );
    if counts.abs() < ENOUGH_COUNTS && counts.fract() == 0.0 {
        terminal::warn(format_args!(
            "{counts} counts are few; a longer --length would be more exact"
        ));
    }
    let text = edited(&path, |table| {
        set(table, "port", settings.port.as_deref().unwrap_or("auto"));
        set(table, "protocol", format!("{:?}", settings.protocol).to_lowercase());
        settings.baud.into_iter().for_each(|baud| set(table, "baud", i64::from(baud)));
        set(table, "metres_per_count", metres_per_count);
    })?;
    output::save(&path, text.as_bytes())?;
    terminal::print(format_args!(
        "{0}: metres_per_count = {metres_per_count:.9}, from {counts} counts. Walk with --config {0}",
        path.display()
    ))
}

fn at_enter(treadmill: &mut Treadmill, typed: &Receiver<String>) -> anyhow::Result<BeltSample> {
    let (mut metres, mut moved) = (None, None);
    loop {
        let sample = treadmill.poll();
        if metres.replace(sample.metres).is_some_and(|last| last != sample.metres) {
            moved = Some(Instant::now());
        }
        treadmill::tell_notices(treadmill);
        match typed.try_recv() {
            Ok(_) => {
                let link = Follower::default().follow(&sample, Instant::now(), Duration::ZERO).link;
                ensure!(
                    link == LinkState::Good || sample.heard.is_none(),
                    "the link is {link}, so counts may be lost; check the cable, and try again"
                );
                if moved.is_some_and(|moved: Instant| moved.elapsed() < SETTLING) {
                    terminal::say("The belt is still moving. Stop it, then press Enter.");
                    continue;
                }
                return Ok(sample);
            }
            Err(TryRecvError::Empty) if !interrupt::is_requested() => {}
            Err(_) => bail!("stopped; nothing was written"),
        }
    }
}

/// The file's text with its treadmill's table changed, and its comments kept.
fn edited(path: &Path, change: impl FnOnce(&mut dyn TableLike)) -> anyhow::Result<String> {
    let edit = || {
        let mut document: DocumentMut =
            if path.exists() { read_text(path)? } else { String::new() }.parse()?;
        let table = document.entry("treadmill").or_insert(toml_edit::table()).as_table_like_mut();
        change(table.context("`treadmill` is not a table")?);
        anyhow::Ok(document.to_string())
    };
    edit().with_context(|| path.display().to_string())
}

fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let (mut value, item) = (value.into(), table.entry(key).or_insert(Item::None));
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}
