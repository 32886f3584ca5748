//! The main job: chooses a world and a display, and runs the threads between them.

mod desktop;
mod directory;
mod help;
mod panel;
mod threads;

pub use threads::{CULL_TICK, OFFSCREEN_FRAME};

use crate::config::{
    BakeFlags, Config, Display, TreadmillFlags, ViewOptions, ViewSettings, WalkOptions,
};
use crate::output::refuse_to_overwrite;
use crate::{baking, cache, path_file, terminal, treadmill, trips};
use anyhow::{Context, ensure};
use desktop::{Desktop, Shape};
use promenade_devices::Treadmill;
use promenade_render::{Headset, HeadsetRuntime, Offscreen, Window};
use promenade_session::{Command, Recording};
use promenade_walk::{Following, WalkerSettings};
use promenade_world::{Index, Start, WorldFile};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::sync::Arc;

const DESK_HINT: &str =
    "Walk with W A S D or the arrows, click to look with the mouse, and press H for help.";

#[derive(clap::Args)]
pub struct Args {
    /// What `bake` takes, which is baked into a cache first, or a baked world
    #[arg(value_name = "MODEL|WORLD")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: WalkOptions,
    #[command(flatten)]
    treadmill: TreadmillFlags,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    bake: BakeFlags,
}

/// All that a walk needs, but for its display.
struct Plan {
    file: WorldFile,
    start: Start,
    planner: threads::RoutePlanner,
    /// The command that shows the first route, if one was asked for.
    route: Option<Command>,
    treadmill: Option<Treadmill>,
    gain: f64,
    marks: Option<UdpSocket>,
    replay: Option<Arc<Recording>>,
    options: WalkOptions,
    view: ViewSettings,
    walker: WalkerSettings,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    let (options, belt) = (args.options.over(config.walk), args.treadmill.over(config.treadmill));
    if let Some(log) = &options.log {
        refuse_to_overwrite(&args.files, log)?;
        refuse_to_overwrite(options.replay.as_deref(), log)?;
    }
    ensure!(
        options.marks.is_none() || options.log.is_some(),
        "marks go into a log, so --marks needs --log"
    );
    ensure!(
        !options.guided || !options.to.is_empty() || options.tour.is_some() || options.all,
        "--guided needs somewhere to go: --to ROOM, --tour NAME or --all"
    );
    let marks = options.marks.map(|address| {
        UdpSocket::bind(address.0)
            .with_context(|| format!("{}: cannot listen for marks here", address.0))
    });
    let (marks, replay) =
        (marks.transpose()?, options.replay.as_deref().map(path_file::read_recording).transpose()?);
    // A board may restart when its port opens, and can do so while the model bakes.
    let treadmill =
        (belt.port.is_some() && replay.is_none()).then(|| treadmill::open(&belt)).transpose()?;
    let file = match baking::ready_made(&args.files, &args.bake)? {
        Some(world) => world,
        None => cache::open(&args.files, &args.bake.for_files(&args.files, config.bake)?)?,
    };
    let siting = file.index().siting;
    let start = options.start.map_or(file.index().start, |spot| Start {
        feet: siting.to_world(spot.feet).as_vec3(),
        heading: siting.yaw_to_world(spot.yaw),
    });
    let mut planner = threads::RoutePlanner::new(file.reopened()?);
    let route = first_route(&mut planner, file.index(), start, &options).with_context(|| {
        args.files.first().map_or("the sample building".into(), |file| file.display().to_string())
    })?;
    let plan = Plan {
        file,
        start,
        planner,
        route,
        treadmill,
        gain: belt.gain,
        marks,
        replay: replay.map(Arc::new),
        options,
        view: args.view.resolved(&config.view),
        walker: config.walker,
    };

    match plan.options.display.unwrap_or_default() {
        Display::None => offscreen(plan),
        Display::Window => in_window(plan),
        Display::Headset => in_headset(plan, HeadsetRuntime::connect()?),
        // Someone else's movements would make a wearer sick.
        Display::Auto if plan.replay.is_some() => in_window(plan),
        Display::Auto => match HeadsetRuntime::connect() {
            Ok(runtime) => in_headset(plan, runtime),
            Err(reason) => {
                terminal::say(format_args!(
                    "Not using a headset: {reason}. `--display window` skips the search."
                ));
                in_window(plan)
            }
        },
    }
}

/// Plans any route that the flags ask for, so that a wrong name is reported before a window opens.
fn first_route(
    planner: &mut threads::RoutePlanner,
    index: &Index,
    start: Start,
    options: &WalkOptions,
) -> anyhow::Result<Option<Command>> {
    let trip = match &options.tour {
        Some(name) => trips::saved(index, name)?,
        None if options.all => trips::everywhere(index)?,
        None if options.to.is_empty() => return Ok(None),
        None => trips::to(index, &options.to)?,
    };
    let following = if options.guided { Following::Guided } else { Following::Marked };
    Ok(Some(Command::Follow(planner.plan(start.feet, &trip)?, following)))
}

fn offscreen(plan: Plan) -> anyhow::Result<()> {
    let output = Offscreen::new(plan.file.index().clone(), plan.view.size, plan.view.is_stereo)?;
    terminal::say("Walking offscreen. Ctrl-C ends the walk.");
    threads::start(plan, Box::new(output), Some(OFFSCREEN_FRAME))?.finish()
}

fn in_window(mut plan: Plan) -> anyhow::Result<()> {
    plan.view.is_stereo = false;
    Desktop::connect()?.run(Shape::Main(plan.view.size), |window| {
        let output = Window::new(plan.file.index().clone(), window)?;
        terminal::say(match plan.replay {
            Some(_) => "Replaying the path. Press Esc to stop.",
            None => DESK_HINT,
        });
        threads::start(plan, Box::new(output), None)
    })
}

fn in_headset(plan: Plan, runtime: HeadsetRuntime) -> anyhow::Result<()> {
    let desktop = (!plan.options.no_mirror).then(Desktop::connect).and_then(Result::ok);
    let start = |mirror| {
        let output = Headset::new(plan.file.index().clone(), runtime, mirror)?;
        let ([width, height], has_depth) = output.format();
        let depth = if has_depth { "with" } else { "without" };
        terminal::say(format_args!(
            "Drawing {width}x{height} for each eye of the headset, {depth} depth."
        ));
        threads::start(plan, Box::new(output), None)
    };
    match desktop {
        Some(desktop) => desktop.run(Shape::Mirror, |window| start(Some(window))),
        None => start(None)?.finish(),
    }
}
