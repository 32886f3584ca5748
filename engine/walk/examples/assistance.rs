//! Measures the steering assistance for `tools/bench/assistance`. It sends a simulated person to
//! every reachable room of a world, with and without assistance, and prints a Markdown table's
//! rows.
//!
//! Run it with `cargo run --release --example assistance -- house.walk [SEED]...`.

use promenade_test_support::room_visits::{Conditions, RoomVisits};
use promenade_world::WorldFile;
use std::error::Error;
use std::path::PathBuf;

/// The person visits every room once for each seed. These are the default, and the assistance must
/// not be tuned on them.
const SEEDS: [u64; 5] = [101, 102, 103, 104, 105];
/// The duration of a step, in seconds, as in a real walk.
const TICK: f32 = 0.004;
/// The longest time for which a doorway should hold the person, in seconds.
const MAX_HOLD_SECONDS: f32 = 0.3;

/// The figures of a series of visits.
#[derive(Default)]
struct Totals {
    visits: u32,
    reached: u32,
    /// The number of visits on which a doorway held the person for too long.
    held: u32,
    hold_seconds: f32,
    stop_seconds: f32,
    braking: f32,
    step_micros: Vec<u32>,
}

fn measure(file: &mut WorldFile, is_assisted: bool, seeds: &[u64]) -> Totals {
    let mut totals = Totals::default();
    for &seed in seeds {
        for visit in RoomVisits::new(file, Conditions { is_assisted, seed, tick: TICK }) {
            totals.visits += 1;
            totals.reached += u32::from(visit.is_reached);
            totals.held += u32::from(visit.hold_seconds > MAX_HOLD_SECONDS);
            totals.hold_seconds = totals.hold_seconds.max(visit.hold_seconds);
            totals.stop_seconds = totals.stop_seconds.max(visit.stop_seconds);
            totals.braking = totals.braking.max(visit.braking);
            totals.step_micros.extend(visit.step_times.iter().map(|time| time.as_micros() as u32));
        }
    }
    totals.step_micros.sort_unstable();
    totals
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("give the path of a .walk file")?);
    let (mut file, name) = (WorldFile::open(&path)?, path.file_stem().unwrap_or_default());
    let given: Vec<u64> =
        std::env::args().skip(2).map(|seed| seed.parse()).collect::<Result<_, _>>()?;
    let seeds = if given.is_empty() { &SEEDS[..] } else { &given };
    for (is_assisted, label) in [(true, "on"), (false, "off")] {
        let Totals { visits, reached, held, hold_seconds, stop_seconds, braking, step_micros } =
            measure(&mut file, is_assisted, seeds);
        let percentile = |percent: usize| step_micros.get(step_micros.len() * percent / 100);
        let (median, p99) = percentile(50).zip(percentile(99)).ok_or("no room can be reached")?;
        println!(
            "| {} | {label} | {reached} of {visits} | {held} | {hold_seconds:.2} | \
             {stop_seconds:.2} | {braking:.1} | {median} | {p99} |",
            name.display()
        );
    }
    Ok(())
}
