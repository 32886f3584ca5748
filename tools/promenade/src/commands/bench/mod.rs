//! Measures a path: row by row or, with a budget, against the clock.

mod playback;
mod results;
mod rows;

use crate::config::values::{DiskSpeed, Ranged, named};
use crate::config::{Config, Doors, ViewOptions};
use crate::recording::Recording;
use crate::studio::Studio;
use crate::{path_file, terminal};
use playback::{Clock, Playback};
use promenade_walk::{Prefetch, StreamSettings};
use promenade_world::WorldFile;
use std::path::PathBuf;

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
    /// closed leaves each door as modelled, and open shows each fully open [default: closed]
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
    let (view, doors) = (args.view.resolved(&config.view), args.doors.or(config.render.doors));
    let results = match args.budget {
        None => {
            let poses = path_file::read(&args.path)?;
            let mut studio = Studio::new(WorldFile::open(&args.world)?, view, doors);
            rows::measure(&mut studio, &poses, !args.no_draw)?
        }
        Some(megabytes) => {
            let recording = Recording::read(&args.path)?;
            let mut streaming = StreamSettings::with_budget((megabytes.0 * 1e6) as u64);
            streaming.disk = args.disk.map_or(streaming.disk, |disk| disk.0);
            streaming.prefetch = args.prefetch.unwrap_or_default();
            let clock = if args.simulate { Clock::Simulated } else { Clock::Real };
            Playback { path: &recording, view, doors, streaming, clock, draws: !args.no_draw }
                .run(&args.world)?
        }
    };
    if args.json {
        terminal::print(serde_json::to_string(&results)?)
    } else {
        terminal::print(results)
    }
}
