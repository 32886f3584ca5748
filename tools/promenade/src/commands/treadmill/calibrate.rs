//! The `treadmill calibrate` command, which measures the belt travel for one encoder count and
//! saves it in a settings file.

use crate::config::values::{METRES_PER_COUNT, parse_number};
use crate::config::{TreadmillFlags, read_text};
use crate::output;
use crate::treadmill;
use crate::{interrupt, terminal};
use anyhow::{Context, bail, ensure};
use promenade_devices::{
    BeltSample, BeltSmoother, ConnectionState, Source, Treadmill, TreadmillSettings,
};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};
use toml_edit::{DocumentMut, Item, TableLike, Value};

/// A placeholder for the belt travel of one encoder count, in metres, used while the real value is
/// measured. It is tiny so that the driver's check for impossible speeds never rejects a reading,
/// and a power of two so that sums are exact.
const PROVISIONAL_METRES_PER_COUNT: f64 = 1.0 / 16_777_216.0;
/// The number of encoder counts that a calibration needs to be accurate to 1%.
const MIN_ACCURATE_COUNTS: f64 = 100.0;

/// The time without an encoder count after which the belt is considered to have stopped, as a
/// fraction of the time after which the signal is lost. That makes 150 ms for a fast sensor.
const SETTLING_FRACTION: f64 = 0.6;

#[derive(clap::Args)]
pub struct Args {
    /// The length of belt that you will walk, in metres. A whole number of belt revolutions is
    /// easiest
    #[arg(long, value_name = "M", default_value = "10")]
    #[arg(value_parser = |text: &str| parse_number(text, 0.1..=10_000.0))]
    length: f64,
    /// The settings file to update or create [default: the --config file, or promenade.toml]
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
    let (mut settings, path) = (args.treadmill.apply_to(settings), args.output.or(config_file));
    let path = path.unwrap_or_else(|| "promenade.toml".into());
    let source = settings.port.as_deref().unwrap_or("auto").parse()?;
    ensure!(
        settings.counts_distance() && !matches!(source, Source::Bluetooth(_)),
        "this treadmill reports its speed, so it has no counts to calibrate"
    );
    ensure!(
        source != Source::StandardInput,
        "calibrating reads the Enter key from standard input; send the treadmill's lines by UDP"
    );
    output::ensure_extension(&path, "toml")?;
    output::ensure_writable(&path)?;
    // An invalid settings file is reported before the user starts walking.
    edited_settings(&path, |_| {})?;

    settings.metres_per_count = PROVISIONAL_METRES_PER_COUNT;
    let (mut treadmill, typed) = (treadmill::open(&settings)?, super::stdin_lines());
    terminal::say(
        "Mark the belt and the deck beside it while the belt is still. Then press Enter.",
    );
    let start = sample_on_enter(&mut treadmill, &typed)?;
    terminal::say(format_args!(
        "Walk forward until {} m of belt have passed, and stop. Then press Enter.",
        args.length
    ));
    let end = sample_on_enter(&mut treadmill, &typed)?;

    let counts = (end.metres - start.metres) / PROVISIONAL_METRES_PER_COUNT;
    ensure!(
        end.gaps == start.gaps,
        "the signal had a gap, so counts were lost; check the cable, and try again"
    );
    let metres_per_count = args.length / counts;
    ensure!(
        METRES_PER_COUNT.contains(&metres_per_count),
        "only {counts} counts were received; check the encoder with `promenade treadmill watch`"
    );
    if counts.abs() < MIN_ACCURATE_COUNTS && counts.fract() == 0.0 {
        terminal::warn(format_args!(
            "only {counts} counts were received; a longer --length would be more accurate"
        ));
    }
    let text = edited_settings(&path, |table| {
        set(table, "port", settings.port.as_deref().unwrap_or("auto"));
        set(table, "protocol", format!("{:?}", settings.protocol).to_lowercase());
        settings.baud.into_iter().for_each(|baud| set(table, "baud", i64::from(baud)));
        set(table, "metres_per_count", metres_per_count);
    })?;
    output::save(&path, text.as_bytes())?;
    terminal::print(format_args!(
        "{0}: metres_per_count = {metres_per_count:.9}, from {counts} counts. \
         Walk with --config {0}",
        path.display()
    ))
}

/// Polls the treadmill until the user presses Enter with the belt stopped, and returns the
/// treadmill's reading at that moment.
fn sample_on_enter(
    treadmill: &mut Treadmill,
    typed: &Receiver<String>,
) -> anyhow::Result<BeltSample> {
    let (mut metres, mut moved) = (None, None);
    loop {
        let sample = treadmill.poll();
        if metres.replace(sample.metres).is_some_and(|last| last != sample.metres) {
            moved = Some(Instant::now());
        }
        treadmill::print_events(treadmill);
        match typed.try_recv() {
            Ok(_) => {
                let connection = BeltSmoother::default()
                    .advance(&sample, Instant::now(), Duration::ZERO)
                    .connection;
                ensure!(
                    connection == ConnectionState::Good || sample.last_report_time.is_none(),
                    "the link is {connection}, so counts may be lost; check the cable, and try again"
                );
                let settling_time = treadmill.timeout().mul_f64(SETTLING_FRACTION);
                if moved.is_some_and(|moved: Instant| moved.elapsed() < settling_time) {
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

/// Returns the text of a settings file after applying `change` to its `[treadmill]` table. Comments
/// are preserved, and a missing file is treated as empty.
fn edited_settings(path: &Path, change: impl FnOnce(&mut dyn TableLike)) -> anyhow::Result<String> {
    let edit = || {
        let mut document: DocumentMut =
            if path.exists() { read_text(path)? } else { String::new() }.parse()?;
        let table = document.entry("treadmill").or_insert(toml_edit::table()).as_table_like_mut();
        change(table.context("`treadmill` is not a table")?);
        anyhow::Ok(document.to_string())
    };
    edit().with_context(|| path.display().to_string())
}

/// Sets a key in a TOML table, and keeps any comment beside the old value.
fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let (mut value, item) = (value.into(), table.entry(key).or_insert(Item::None));
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}
