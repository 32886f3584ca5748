//! The `bench` command, which measures culling and drawing along a camera path.
//!
//! By default it measures each camera pose with everything loaded. With `--budget` it plays the
//! path in real time through the streaming loader.

mod playback;
mod player;
mod results;
mod rows;
mod walk_rows;

use crate::config::values::{DiskSpeed, Ranged, parse_enum};
use crate::config::{Config, DoorMode, ViewOptions};
use crate::stills::{self, StillRenderer};
use crate::{path_file, terminal};
use playback::Playback;
use promenade_session::Settings;
use promenade_walk::{Prefetch, StreamSettings};
use promenade_world::{Index, WorldFile};
use results::{Results, Storage};
use rows::StillRows;
use std::path::PathBuf;
use walk_rows::WalkRows;

#[derive(clap::Args)]
pub struct Args {
    /// A baked world
    world: PathBuf,
    /// The camera path: a CSV file with the columns t,x,y,z,yaw,pitch
    #[arg(long, value_name = "CSV")]
    path: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Measure only the culling, which needs no graphics card
    #[arg(long)]
    no_draw: bool,
    /// Measure what a walk draws: it allows a margin for head movement, opens doors as the camera
    /// approaches, and adds ground where the model has none
    #[arg(long)]
    as_walk: bool,
    /// The doors: closed leaves them as modelled, and open opens them fully. With --as-walk, auto
    /// opens them as the path nears them [default: closed, or auto with --as-walk]
    #[arg(long)]
    doors: Option<DoorMode>,
    /// Play the path in real time at 90 Hz, loading the building into this many megabytes of memory
    #[arg(long, value_name = "MB")]
    budget: Option<Ranged<0, 1_000_000_000>>,
    /// Simulate a slow disk, with this throughput in megabytes per second and this latency in
    /// milliseconds
    #[arg(long, value_name = "MBPS,MS", requires = "budget")]
    disk: Option<DiskSpeed>,
    /// How to choose what is loaded in advance: portals, or for comparison distance or none
    /// [default: portals]
    #[arg(long, value_name = "HOW", requires = "budget", value_parser = parse_enum::<Prefetch>)]
    prefetch: Option<Prefetch>,
    /// Play as fast as possible on a simulated clock, on which only the --disk takes time
    #[arg(long, requires = "budget")]
    simulate: bool,
    #[command(flatten)]
    view: ViewOptions,
}

pub fn run(args: Args, config: &Config) -> anyhow::Result<()> {
    let view = args.view.resolve(&config.view);
    let is_as_walk = args.as_walk || config.bench.as_walk;
    let doors = args.doors.or(config.render.doors.filter(|_| !is_as_walk));
    let settings = |index: &Index| {
        let are_doors_fixed = !is_as_walk || doors.is_some_and(|doors| doors != DoorMode::Auto);
        Settings {
            walker: config.walker,
            has_guard_band: is_as_walk,
            fixed_doors: are_doors_fixed
                .then(|| DoorMode::initial_state(doors, index).openings().to_vec()),
            ..Settings::default()
        }
    };

    let results = if let Some(megabytes) = args.budget {
        let mut streaming = StreamSettings::with_budget((megabytes.0 * 1e6) as u64);
        streaming.disk = args.disk.map_or(streaming.disk, |disk| disk.0);
        streaming.prefetch = args.prefetch.unwrap_or_default();
        let playback =
            Playback { view, streaming, is_simulated: args.simulate, draws: !args.no_draw };
        playback.run(&args.world, path_file::read_recording(&args.path)?, settings)?
    } else {
        let poses = &path_file::read(&args.path)?;
        let file = WorldFile::open(&args.world)?;
        let (index, storage) = (file.index().clone(), Storage::of(&file));
        let output =
            (!args.no_draw).then(|| stills::open_output(index.clone(), &view)).transpose()?;
        let results = if is_as_walk {
            rows::measure(
                &mut WalkRows::new(file, settings(&index), &view, poses),
                poses.len(),
                output,
            )
        } else {
            let stills = StillRenderer::new(file, view, doors);
            rows::measure(&mut StillRows { stills, poses }, poses.len(), output)
        };
        Results { storage, ..results? }
    };
    if args.json {
        terminal::print(serde_json::to_string(&results)?)
    } else {
        terminal::print(results)
    }
}
