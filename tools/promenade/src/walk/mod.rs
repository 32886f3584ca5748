//! The `walk` command: opens a world, a display and the input devices, and starts the threads.

mod console;
mod desktop;
mod display;
mod fonts;
mod keys;
mod panels;
mod threads;

pub use display::OFFSCREEN_FRAME;
pub use threads::CULL_TICK;

use crate::config::{self, BakeFlags, Config, Switch, TreadmillFlags, ViewOptions, WalkOptions};
use crate::output::refuse_to_overwrite;
use crate::{baking, cache, path_file, terminal, times, treadmill, trips};
use anyhow::{Context, ensure};
use desktop::Desktop;
use display::Display;
use promenade_render::{HeadsetRuntime, Offscreen, Window};
use promenade_session::{Command, Settings};
use promenade_walk::{GuidanceMode, StreamSettings};
use promenade_world::{Index, Start, WorldFile};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::time::Duration;
use threads::{DisplaySetup, RoutePlanner, RunningWalk, WorldSetup};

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
    let view = args.view.resolve(&config.view);
    let seconds = options.seconds.map(|seconds| Duration::from_secs_f64(seconds.0));
    let settings = Settings {
        walker: config.walker,
        cull_mode: view.cull,
        has_treadmill: treadmill.is_some(),
        belt_size: [belt.belt_width, belt.belt_length].into(),
        is_assisted: options.assist != Some(Switch::Off),
        time_limit: seconds.into_iter().chain(replay.as_ref().map(|it| it.duration())).min(),
        waits_for_belt: options.wait_for_belt,
        gain: belt.gain,
        stopwatch: times::stopwatch,
        ..Settings::default()
    };
    let is_replay = replay.is_some();
    let open_world = || {
        let file = match baking::open_if_world(&args.files, &args.bake)? {
            Some(world) => world,
            None => cache::open(&args.files, &args.bake.for_files(&args.files, config.bake)?)?,
        };
        let mut world = prepare_world(file, &options).with_context(|| {
            args.files.first().map_or("the sample building".into(), |it| it.display().to_string())
        })?;
        world.commands.extend(replay.map(|replay| Command::Replay(replay.into())));
        Ok(WorldSetup { marks, ..world })
    };
    let setup = DisplaySetup { settings, view, treadmill };
    if setup.treadmill.is_none() {
        let world = open_world()?;
        return show(connect_headset(&options, is_replay)?, &options, setup, || Ok(world));
    }
    // Someone may be on the belt already, so a headset shows the floor grid during the bake.
    show(connect_headset(&options, is_replay)?, &options, setup, open_world)
}

/// Connects to the headset's runtime, or returns `None` if the walk is not to be shown in one.
fn connect_headset(
    options: &WalkOptions,
    is_replay: bool,
) -> anyhow::Result<Option<HeadsetRuntime>> {
    Ok(match options.display.unwrap_or_default() {
        config::Display::Headset => Some(HeadsetRuntime::connect()?),
        // A replay in a headset can cause motion sickness, so it needs `--display headset`.
        config::Display::Auto if !is_replay => HeadsetRuntime::connect()
            .inspect_err(|reason| {
                terminal::say(format_args!(
                    "Not using a headset: {reason}. Use `--display window` to skip this check."
                ));
            })
            .ok(),
        _ => None,
    })
}

/// Runs the walk in the headset if there is one, and otherwise in a window or offscreen.
fn show(
    runtime: Option<HeadsetRuntime>,
    options: &WalkOptions,
    setup: DisplaySetup,
    open_world: impl FnOnce() -> anyhow::Result<WorldSetup>,
) -> anyhow::Result<()> {
    match runtime {
        Some(runtime) => in_headset(runtime, options, setup, open_world),
        None if options.display == Some(config::Display::None) => offscreen(setup, open_world()?),
        None => in_window(setup, open_world()?),
    }
}

fn offscreen(setup: DisplaySetup, world: WorldSetup) -> anyhow::Result<()> {
    let output = Offscreen::new(world.file.index().clone(), setup.view.size, setup.view.is_stereo)?;
    terminal::say("Walking offscreen. Press Ctrl-C to stop.");
    RunningWalk::start(setup, Display::offscreen(output))?.open_world(Ok(world))?.finish()
}

fn in_window(mut setup: DisplaySetup, world: WorldSetup) -> anyhow::Result<()> {
    setup.view.is_stereo = false;
    Desktop::connect()?.run_walk(setup.view.size, |window| {
        let output = Window::new(world.file.index().clone(), window)?;
        let is_replay = world.commands.iter().any(|command| matches!(command, Command::Replay(_)));
        terminal::say(if is_replay { "Replaying the path. Press Esc to stop." } else { DESK_HINT });
        RunningWalk::start(setup, Display::Window(output.into()))?.open_world(Ok(world))
    })
}

fn in_headset(
    runtime: HeadsetRuntime,
    options: &WalkOptions,
    setup: DisplaySetup,
    open_world: impl FnOnce() -> anyhow::Result<WorldSetup>,
) -> anyhow::Result<()> {
    let desktop = (!options.no_mirror).then(Desktop::connect).and_then(Result::ok);
    let (sender, captures) = promenade_render::capture_channel();
    let display =
        Display::headset(runtime, !options.no_depth_layer, desktop.is_some().then_some(sender))?;
    let running = RunningWalk::start(setup, display)?.open_world(open_world())?;
    match desktop {
        Some(desktop) => desktop.run_console(running, captures),
        None => running.finish(),
    }
}

/// Works out where the walk starts, and plans its first route.
fn prepare_world(file: WorldFile, options: &WalkOptions) -> anyhow::Result<WorldSetup> {
    let (version, chunks) = (file.decoder().format_version(), file.index().chunks.len());
    tracing::info!(version, chunks, "opened the world");
    let siting = file.index().siting;
    let start = options.start.map_or(file.index().start, |pose| Start {
        feet: siting.to_world(pose.feet).as_vec3(),
        heading: siting.yaw_to_world(pose.yaw),
    });
    let mut planner = RoutePlanner::new(file.reopened()?);
    Ok(WorldSetup {
        commands: first_route(&mut planner, file.index(), start, options)?.into_iter().collect(),
        file,
        start,
        planner,
        streaming: StreamSettings::with_budget(options.budget_bytes()),
        log: options.log.clone(),
        marks: None,
        gamepad: options.gamepad.clone(),
    })
}

/// Plans the route that the flags ask for, if any. This runs before a window opens, so that an
/// unknown room name is reported at once.
fn first_route(
    planner: &mut RoutePlanner,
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
