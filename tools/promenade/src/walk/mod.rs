//! The `walk` command: opens a world, a display and the input devices, and starts the threads.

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
use desktop::{Desktop, WindowRole};
use promenade_devices::Treadmill;
use promenade_render::{Headset, HeadsetRuntime, Offscreen, Window};
use promenade_session::{Command, Recording};
use promenade_walk::{GuidanceMode, WalkerSettings};
use promenade_world::{Index, Start, WorldFile};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::sync::Arc;

const DESK_HINT: &str =
    "Walk with W A S D or the arrows, click to look with the mouse, and press H for help.";

#[derive(clap::Args)]
pub struct Args {
    /// A baked world, or models, floor plans or a project, which are baked into a cache first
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

/// Everything that is needed to start a walk, except for its display.
struct WalkSetup {
    file: WorldFile,
    start: Start,
    planner: threads::RoutePlanner,
    /// The command that tells the simulation to show a walking route, if `--to`, `--tour` or
    /// `--all` asked for one.
    route: Option<Command>,
    treadmill: Option<Treadmill>,
    /// The metres moved in the building for each metre of belt travel.
    gain: f64,
    /// The UDP socket on which other programs send labels, to be timestamped in the walk's log.
    marks: Option<UdpSocket>,
    replay: Option<Arc<Recording>>,
    options: WalkOptions,
    view: ViewSettings,
    walker: WalkerSettings,
}

pub fn run(args: Args, config: Config) -> anyhow::Result<()> {
    let (options, belt) =
        (args.options.with_defaults(config.walk), args.treadmill.apply_to(config.treadmill));
    if let Some(log) = &options.log {
        refuse_to_overwrite(&args.files, log)?;
        refuse_to_overwrite(options.replay.as_deref(), log)?;
    }
    ensure!(
        options.marks.is_none() || options.log.is_some(),
        "--marks needs --log, because event marks are recorded in the log"
    );
    ensure!(
        !options.guided || !options.to.is_empty() || options.tour.is_some() || options.all,
        "--guided needs a route; add --to ROOM, --tour NAME or --all"
    );
    let marks = options.marks.map(|address| {
        UdpSocket::bind(address.0)
            .with_context(|| format!("{}: cannot listen for marks on this address", address.0))
    });
    let (marks, replay) =
        (marks.transpose()?, options.replay.as_deref().map(path_file::read_recording).transpose()?);
    // Opening the port may reset the treadmill's board. Doing so first lets it boot during the
    // bake.
    let treadmill =
        (belt.port.is_some() && replay.is_none()).then(|| treadmill::open(&belt)).transpose()?;
    let file = match baking::open_if_world(&args.files, &args.bake)? {
        Some(world) => world,
        None => cache::open(&args.files, &args.bake.for_files(&args.files, config.bake)?)?,
    };
    let (version, chunks) = (file.decoder().format_version(), file.index().chunks.len());
    tracing::info!(version, chunks, "opened the world");
    let siting = file.index().siting;
    let start = options.start.map_or(file.index().start, |pose| Start {
        feet: siting.to_world(pose.feet).as_vec3(),
        heading: siting.yaw_to_world(pose.yaw),
    });
    let mut planner = threads::RoutePlanner::new(file.reopened()?);
    let route = first_route(&mut planner, file.index(), start, &options).with_context(|| {
        args.files.first().map_or("the sample building".into(), |file| file.display().to_string())
    })?;
    let setup = WalkSetup {
        file,
        start,
        planner,
        route,
        treadmill,
        gain: belt.gain,
        marks,
        replay: replay.map(Arc::new),
        options,
        view: args.view.resolve(&config.view),
        walker: config.walker,
    };

    match setup.options.display.unwrap_or_default() {
        Display::None => offscreen(setup),
        Display::Window => in_window(setup),
        Display::Headset => in_headset(setup, HeadsetRuntime::connect()?),
        // A replay in a headset can cause motion sickness, so it needs `--display headset`.
        Display::Auto if setup.replay.is_some() => in_window(setup),
        Display::Auto => match HeadsetRuntime::connect() {
            Ok(runtime) => in_headset(setup, runtime),
            Err(reason) => {
                terminal::say(format_args!(
                    "Not using a headset: {reason}. Use `--display window` to skip this check."
                ));
                in_window(setup)
            }
        },
    }
}

/// Plans the route that the flags ask for, if any. This runs before a window opens, so that an
/// unknown room name is reported at once.
fn first_route(
    planner: &mut threads::RoutePlanner,
    index: &Index,
    start: Start,
    options: &WalkOptions,
) -> anyhow::Result<Option<Command>> {
    let trip = match &options.tour {
        Some(name) => trips::saved_tour(index, name)?,
        None if options.all => trips::all_rooms(index)?,
        None if options.to.is_empty() => return Ok(None),
        None => trips::to_rooms(index, &options.to)?,
    };
    let mode = if options.guided { GuidanceMode::Guided } else { GuidanceMode::Marked };
    Ok(Some(Command::Follow(planner.plan(start.feet, &trip)?, mode)))
}

fn offscreen(setup: WalkSetup) -> anyhow::Result<()> {
    let output = Offscreen::new(setup.file.index().clone(), setup.view.size, setup.view.is_stereo)?;
    terminal::say("Walking offscreen. Press Ctrl-C to stop.");
    threads::start(setup, Box::new(output), Some(OFFSCREEN_FRAME))?.finish()
}

fn in_window(mut setup: WalkSetup) -> anyhow::Result<()> {
    setup.view.is_stereo = false;
    Desktop::connect()?.run(WindowRole::Main(setup.view.size), |window| {
        let output = Window::new(setup.file.index().clone(), window)?;
        terminal::say(match setup.replay {
            Some(_) => "Replaying the path. Press Esc to stop.",
            None => DESK_HINT,
        });
        threads::start(setup, Box::new(output), None)
    })
}

fn in_headset(setup: WalkSetup, runtime: HeadsetRuntime) -> anyhow::Result<()> {
    let desktop = (!setup.options.no_mirror).then(Desktop::connect).and_then(Result::ok);
    let start = |spectator_window| {
        let mut output = Headset::new(runtime, true)?;
        output.set_world(setup.file.index().clone())?;
        if let Some(window) = spectator_window {
            output.attach_spectator(window)?;
        }
        let ([width, height], has_depth) = output.format();
        let depth = if has_depth { "with" } else { "without" };
        terminal::say(format_args!(
            "Drawing {width}x{height} for each eye of the headset, {depth} depth."
        ));
        threads::start(setup, Box::new(output), None)
    };
    match desktop {
        Some(desktop) => desktop.run(WindowRole::Spectator, |window| start(Some(window))),
        None => start(None)?.finish(),
    }
}
