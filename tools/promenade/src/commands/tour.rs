use crate::cache;
use crate::config::Config;
use crate::output;
use crate::{interrupt, terminal, trips};
use anyhow::{Context, ensure};
use promenade_model::counted;
use promenade_walk::{Route, Router, Station, Trip, WalkerSettings};
use promenade_world::Index;
use serde::Serialize;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// A row is a frame of video.
const ROWS_PER_SECOND: f64 = 30.0;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("where").required(true))]
pub struct Args {
    /// A baked world, or a model or a project, which is baked into a cache first
    world: PathBuf,
    /// The room to start in [default: where a walk starts]
    #[arg(long, value_name = "ROOM")]
    from: Option<String>,
    /// The room to go to. Give it again to go on from there
    #[arg(long, value_name = "ROOM", group = "where")]
    to: Vec<String>,
    /// Go through every room
    #[arg(long, group = "where")]
    all: bool,
    /// Take a tour that the project has saved
    #[arg(long, value_name = "NAME", group = "where")]
    tour: Option<String>,
    /// The path to write
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Outcome<'a> {
    metres: f32,
    seconds: f64,
    /// Those that it makes for, in order.
    stops: Vec<&'a str>,
    unreachable: Vec<&'a str>,
    route_ms: f64,
}

pub fn run(args: &Args, config: &Config) -> anyhow::Result<()> {
    output::refuse_to_overwrite(Some(&args.world), &args.output)?;
    output::expect_extension(&args.output, "csv")?;
    let mut file = cache::open_either(&args.world, &config.bake)?;
    let (started, index) = (Instant::now(), file.index().clone());
    let mut router = Router::new(index.clone(), file.walkways()?);
    let route =
        plan(args, &mut router, &index).with_context(|| args.world.display().to_string())?;
    let (route_ms, route) = (started.elapsed().as_secs_f64() * 1000.0, Arc::new(route));
    route.unreachable.iter().for_each(|&room| terminal::warn(trips::excuse(&router, &index, room)));

    if route.metres() == 0.0 {
        terminal::warn(
            "the way starts where it ends; rooms with no wall between them are one room",
        );
    }
    let (csv, seconds) = path(&route, &index, config.walker);
    ensure!(!interrupt::is_requested(), "stopped; nothing was written");
    output::save(&args.output, csv.as_bytes())?;
    let name = |room: u32| &*index.rooms[room as usize].name;
    let outcome = Outcome {
        metres: route.metres(),
        seconds,
        stops: route.legs.iter().map(|leg| name(leg.room)).collect(),
        unreachable: route.unreachable.iter().map(|&room| name(room)).collect(),
        route_ms,
    };
    if args.json {
        return terminal::print(serde_json::to_string(&outcome)?);
    }
    let whither = match route.legs.last().filter(|_| !args.all) {
        Some(last) => format!("to {}", index.rooms[last.room as usize].address()),
        None => {
            let all = index.rooms.len();
            format!("through {} of {}", all - route.unreachable.len(), counted(all, "room"))
        }
    };
    terminal::print(format_args!(
        "{}: {:.0} m in {seconds:.0} s, {whither}",
        args.output.display(),
        outcome.metres
    ))
}

fn plan(args: &Args, router: &mut Router, index: &Index) -> anyhow::Result<Route> {
    let trip: Trip = match &args.tour {
        Some(name) => trips::saved(index, name)?,
        None if args.all => trips::everywhere(index)?,
        None => trips::to(index, &args.to)?,
    };
    let feet = match &args.from {
        Some(name) => {
            let rooms = trips::rooms_called(index, name)?;
            let middle = rooms.iter().find_map(|&room| router.destination(room));
            middle.with_context(|| trips::excuse(router, index, rooms[0]))?
        }
        None => index.start.feet,
    };
    trips::plan(router, index, feet, &trip)
}

/// Also gives its duration.
fn path(route: &Arc<Route>, Index { siting, .. }: &Index, walker: WalkerSettings) -> (String, f64) {
    let (mut csv, mut seconds) = (String::from("t,x,y,z,yaw,pitch\n"), 0.0);
    for (Station { eyes, heading, .. }, row) in
        route.stations(walker, 1.0 / ROWS_PER_SECOND as f32).zip(0..)
    {
        let (eyes, yaw) = (siting.to_source(eyes.as_dvec3()), siting.yaw_to_source(heading));
        seconds = f64::from(row) / ROWS_PER_SECOND;
        _ = writeln!(csv, "{seconds:.4},{:.4},{:.4},{:.4},{yaw:.2},0", eyes.x, eyes.y, eyes.z);
    }
    (csv, seconds)
}
