//! The `tour` command, which plans a route between rooms and writes it as a camera path.

use crate::cache;
use crate::config::Config;
use crate::output;
use crate::{interrupt, terminal, trips};
use anyhow::{Context, ensure};
use promenade_model::counted;
use promenade_walk::{Route, Router, TourPose, Trip, WalkerSettings};
use promenade_world::Index;
use serde::Serialize;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// The number of poses in each second of the camera path that `tour` writes. It is a video frame
/// rate, because the `render` command draws one frame for each pose.
const ROWS_PER_SECOND: f64 = 30.0;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("where").required(true))]
pub struct Args {
    /// A baked world, or a model or project, which is baked into a cache first
    world: PathBuf,
    /// The room to start in [default: the start of a walk]
    #[arg(long, value_name = "ROOM")]
    from: Option<String>,
    /// The room to go to. Repeat the flag to visit several rooms in order
    #[arg(long, value_name = "ROOM", group = "where")]
    to: Vec<String>,
    /// Visit every room
    #[arg(long, group = "where")]
    all: bool,
    /// Follow a tour saved in the project
    #[arg(long, value_name = "NAME", group = "where")]
    tour: Option<String>,
    /// The camera path to write
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// The output of `tour --json`.
#[derive(Serialize)]
struct Summary<'a> {
    metres: f32,
    seconds: f64,
    /// The names of the rooms at which the route stops, in walking order.
    stops: Vec<&'a str>,
    unreachable: Vec<&'a str>,
    /// The time taken to read the navigation mesh and plan the route, in milliseconds.
    route_ms: f64,
}

pub fn run(args: &Args, config: &Config) -> anyhow::Result<()> {
    output::refuse_to_overwrite(Some(&args.world), &args.output)?;
    output::ensure_extension(&args.output, "csv")?;
    let mut file = cache::open_world_or_model(&args.world, &config.bake)?;
    let (started, index) = (Instant::now(), file.index().clone());
    let mut router = Router::new(index.clone(), file.navmesh()?);
    let route =
        plan(args, &mut router, &index).with_context(|| args.world.display().to_string())?;
    let (route_ms, route) = (started.elapsed().as_secs_f64() * 1000.0, Arc::new(route));
    route
        .unreachable
        .iter()
        .for_each(|&room| terminal::warn(trips::explain_unreachable(&router, &index, room)));

    if route.metres() == 0.0 {
        terminal::warn(
            "the route starts where it ends; rooms with no wall between them count as one room",
        );
    }
    let (csv, seconds) = camera_path(&route, &index, config.walker);
    ensure!(!interrupt::is_requested(), "stopped; nothing was written");
    output::save(&args.output, csv.as_bytes())?;
    let name = |room: u32| &*index.rooms[room as usize].name;
    let summary = Summary {
        metres: route.metres(),
        seconds,
        stops: route.legs.iter().map(|leg| name(leg.room)).collect(),
        unreachable: route.unreachable.iter().map(|&room| name(room)).collect(),
        route_ms,
    };
    if args.json {
        return terminal::print(serde_json::to_string(&summary)?);
    }
    let destination = match route.legs.last().filter(|_| !args.all) {
        Some(last) => format!("to {}", index.rooms[last.room as usize].address()),
        None => {
            let all = index.rooms.len();
            format!("through {} of {}", all - route.unreachable.len(), counted(all, "room"))
        }
    };
    terminal::print(format_args!(
        "{}: {:.0} m in {seconds:.0} s, {destination}",
        args.output.display(),
        summary.metres
    ))
}

fn plan(args: &Args, router: &mut Router, index: &Index) -> anyhow::Result<Route> {
    let trip: Trip = match &args.tour {
        Some(name) => trips::saved_tour(index, name)?,
        None if args.all => trips::all_rooms(index)?,
        None => trips::to_rooms(index, &args.to)?,
    };
    let feet = match &args.from {
        Some(name) => {
            let rooms = trips::find_rooms(index, name)?;
            let middle = rooms.iter().find_map(|&room| router.destination(room));
            middle.with_context(|| trips::explain_unreachable(router, index, rooms[0]))?
        }
        None => index.start.feet,
    };
    trips::plan(router, index, feet, &trip)
}

/// Returns a route as the CSV text of a camera path, and the path's duration in seconds.
fn camera_path(
    route: &Arc<Route>,
    Index { siting, .. }: &Index,
    walker: WalkerSettings,
) -> (String, f64) {
    let (mut csv, mut seconds) = (String::from("t,x,y,z,yaw,pitch\n"), 0.0);
    for (TourPose { eyes, heading, .. }, row) in
        route.tour_poses(walker, 1.0 / ROWS_PER_SECOND as f32).zip(0..)
    {
        let (eyes, yaw) = (siting.to_source(eyes.as_dvec3()), siting.yaw_to_source(heading));
        seconds = f64::from(row) / ROWS_PER_SECOND;
        _ = writeln!(csv, "{seconds:.4},{:.4},{:.4},{:.4},{yaw:.2},0", eyes.x, eyes.y, eyes.z);
    }
    (csv, seconds)
}
