//! Measures a path: row by row or, with a budget, against the clock.

mod playback;
mod player;
mod results;
mod rows;
mod walk_rows;

use crate::config::values::{DiskSpeed, Ranged, named};
use crate::config::{Config, Doors, ViewOptions};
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
    /// The views: CSV with the columns t,x,y,z,yaw,pitch
    #[arg(long, value_name = "CSV")]
    path: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Time the culling alone, which needs no graphics card
    #[arg(long)]
    no_draw: bool,
    /// Measure what a walk draws: with a margin for the head's movement, doors that open as the
    /// path nears them, and the ground
    #[arg(long)]
    as_walk: bool,
    /// closed leaves each door as modelled, and open shows each fully open [default: closed, or as
    /// in a walk with --as-walk]
    #[arg(long)]
    doors: Option<Doors>,
    /// Play the path at 90 Hz through the loader, with this many megabytes for streamed chunks
    #[arg(long, value_name = "MB")]
    budget: Option<Ranged<0, 1_000_000_000>>,
    /// Slow each read to this many megabytes a second, and this latency in milliseconds
    #[arg(long, value_name = "MBPS,MS", requires = "budget")]
    disk: Option<DiskSpeed>,
    /// What to read ahead: portals, or to compare with that, distance or none [default: portals]
    #[arg(long, value_name = "HOW", requires = "budget", value_parser = named::<Prefetch>)]
    prefetch: Option<Prefetch>,
    /// Play as fast as can be, as though only the --disk took time
    #[arg(long, requires = "budget")]
    simulate: bool,
    #[command(flatten)]
    view: ViewOptions,
}

pub fn run(args: Args, config: &Config) -> anyhow::Result<()> {
    let view = args.view.resolved(&config.view);
    let is_as_walk = args.as_walk || config.bench.as_walk;
    let doors = args.doors.or(config.render.doors.filter(|_| !is_as_walk));
    let settings = |index: &Index| {
        let are_doors_fixed = !is_as_walk || doors.is_some_and(|doors| doors != Doors::Auto);
        Settings {
            walker: config.walker,
            has_guard_band: is_as_walk,
            fixed_doors: are_doors_fixed.then(|| Doors::standing(doors, index).openings().to_vec()),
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
