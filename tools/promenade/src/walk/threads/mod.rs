//! The threads of a walk, and the lock-free queues between them. They only move data: the cull
//! thread advances the simulation ([`Session`]), and the draw thread asks its [`Presenter`] what
//! each frame shows.
//!
//! ```text
//! treadmill ─ belt ─▶ cull ── snapshots ──▶ draw ── rows ──▶ log
//!    │               │  ▲  ◀──── head ────  ▲ ▲ ▲ ── status ──▶ panels, console
//!    │      requests ▼  │ chunks            │ │ └─ triangles ── panels
//!    │               loader ──── chunks ────┘ │
//!    └───────────────── belt ─────────────────┘
//! ```
//!
//! The draw, treadmill and panel threads need no world. They start first and stop last, so that
//! someone on a running belt has a floor to look at during a bake and after an error.

mod cull;
mod draw;
pub mod inputs;
mod loader;
mod log;
mod mailboxes;
mod marks;
mod navigation;
mod plans;
mod shared;

pub use cull::TICK as CULL_TICK;
pub use draw::FrameReport;
pub use mailboxes::newest;
pub use navigation::RoutePlanner;
pub use shared::Shared;

use super::display::Display;
use super::fonts;
use super::panels::PanelRunner;
use crate::config::ViewSettings;
use crate::terminal::BackgroundWriter;
use anyhow::{Context, anyhow, bail};
use mailboxes::Broadcast;
use promenade_devices::{BeltSample, KeyboardAndMouse, Treadmill};
use promenade_session::{Command, Presenter, Session, Settings};
use promenade_ui::{FloorPlan, Medium};
use promenade_walk::{BlockingLoader, Inbox, Outbox, StreamSettings, mailbox};
use promenade_world::{Start, WorldFile};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long the program waits at its exit for a headset's runtime to release the draw thread.
const HUNG_RUNTIME_PATIENCE: Duration = Duration::from_secs(8);
/// The interval at which the main thread checks whether the draw thread has exited.
const POLL_PERIOD: Duration = Duration::from_millis(20);

/// What the threads that need no world are started with.
pub struct DisplaySetup {
    pub settings: Settings,
    pub view: ViewSettings,
    pub treadmill: Option<Treadmill>,
}

/// What the threads that need a world are started with.
pub struct WorldSetup {
    pub file: WorldFile,
    pub start: Start,
    pub planner: RoutePlanner,
    /// The commands that the walk begins with, such as to show a route.
    pub commands: Vec<Command>,
    pub streaming: StreamSettings,
    pub log: Option<PathBuf>,
    /// The UDP socket on which other programs send labels, to be timestamped in the walk's log.
    pub marks: Option<UdpSocket>,
    /// The gamepad's device file, or `None` for the default one.
    pub gamepad: Option<PathBuf>,
}

/// The state of the window and its input, which the main thread sends to the cull and draw threads.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// The held keys, and the view direction set by the mouse.
    pub keyboard: KeyboardAndMouse,
    /// The window's width and height in pixels, or `None` until it is first resized.
    pub window_size: Option<[u32; 2]>,
}

/// The channels that bring the operator's console what it shows.
pub struct ConsoleInboxes {
    pub reports: Inbox<FrameReport>,
    pub belt: Inbox<BeltSample>,
    pub plans: Inbox<Arc<FloorPlan>>,
}

/// The main thread's handle to the threads of a walk.
pub struct RunningWalk {
    pub shared: Arc<Shared>,
    controls: Broadcast<Controls>,
    settings: Settings,
    is_in_headset: bool,
    /// The ends of channels that the threads which need a world will take.
    for_world: Option<(cull::CullChannels, Option<Outbox<Arc<FloorPlan>>>)>,
    /// The reports for the walker's panels, if those are left to the main thread.
    window_reports: Option<Inbox<FrameReport>>,
    console: Option<ConsoleInboxes>,
    /// The threads in the order in which they were started. The draw thread is the first.
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    _message_writer: BackgroundWriter,
}

impl RunningWalk {
    /// Starts drawing to a display, with no building until [`Self::open_world`] is called.
    pub fn start(setup: DisplaySetup, display: Display) -> anyhow::Result<Self> {
        let (belt, [belt_at_cull, belt_at_draw, belt_at_console]) = Broadcast::new();
        let (controls, [controls_at_cull, controls_at_draw]) = Broadcast::new();
        let (reports, [reports_at_panels, reports_at_console]) = Broadcast::new();
        let ((to_cull, heads), (to_draw, updates), (to_console, plans)) =
            (mailbox(), mailbox(), mailbox());
        let has_console = matches!(&display, Display::Headset(link) if link.has_console());
        let cull = cull::CullChannels {
            belt: belt_at_cull,
            controls: controls_at_cull,
            heads,
            updates: to_draw,
        };
        let draw = draw::DrawChannels {
            belt: belt_at_draw,
            controls: controls_at_draw,
            updates,
            heads: to_cull,
            reports,
        };
        let draw = draw::DrawThread::new(Presenter::new(setup.settings.clone()), setup.view, draw);

        let exit_after = setup.settings.time_limit.filter(|_| !setup.settings.waits_for_belt);
        let mut running = Self {
            shared: Arc::new(Shared::new(exit_after)),
            controls,
            settings: setup.settings,
            is_in_headset: matches!(display, Display::Headset(_)),
            for_world: Some((cull, has_console.then_some(to_console))),
            window_reports: None,
            console: Some(ConsoleInboxes {
                reports: reports_at_console,
                belt: belt_at_console,
                plans,
            }),
            threads: Vec::new(),
            _message_writer: BackgroundWriter::start()?,
        };
        running.try_spawn("draw", |shared| draw.run(shared, display))?;
        if running.is_in_headset {
            let panels = PanelRunner::new(Medium::Headset, reports_at_panels);
            running.spawn("panels", |shared| panels.run_in_headset(shared))?;
        } else {
            running.window_reports = Some(reports_at_panels);
        }
        if let Some(treadmill) = setup.treadmill {
            running.spawn("treadmill", move |shared| {
                inputs::read_treadmill(shared, treadmill, &belt)
            })?;
        }
        Ok(running)
    }

    /// Starts the walk through a world. If there is none, or the walk cannot start, this waits
    /// until nobody is left on a running belt, and returns the error.
    pub fn open_world(mut self, world: anyhow::Result<WorldSetup>) -> anyhow::Result<Self> {
        let Err(error) = world.and_then(|world| self.start_world_threads(world)) else {
            return Ok(self);
        };
        self.shared.fail(&error);
        _ = self.finish();
        Err(error)
    }

    fn start_world_threads(&mut self, world: WorldSetup) -> anyhow::Result<()> {
        let (channels, to_console) = self.for_world.take().expect("a walk has one world");
        let index = self.shared.index.get_or_init(|| world.file.index().clone()).clone();
        if let Some(path) = &world.log {
            let log = log::Log::create(path, index.clone())?;
            self.shared.is_logging.raise();
            self.try_spawn("log", |shared| log.run(shared))?;
        }
        if let Some(socket) = world.marks {
            self.try_spawn("marks", move |shared| marks::listen(shared, &socket))?;
        }

        let (feet, [feet_at_navigation, feet_at_plans]) = Broadcast::new();
        let (sticks, gamepad) = mailbox();
        let plans = to_console.map(|plans| {
            world.file.reopened().map(|file| plans::PlanThread { file, feet: feet_at_plans, plans })
        });
        let plans = plans.transpose()?;
        let (loader, chunks_at_cull, chunks_at_draw) =
            BlockingLoader::for_file(world.file, world.streaming);
        let mut session =
            Session::new(index.clone(), world.start, self.settings.clone(), chunks_at_cull);
        world.commands.into_iter().for_each(|command| session.command(command));
        let cull = cull::CullThread { session, channels, gamepad, feet };
        let navigation =
            navigation::NavigationThread { planner: world.planner, feet: feet_at_navigation };
        _ = self.shared.chunks_for_draw.push(chunks_at_draw);

        self.spawn("cull", |shared| cull.run(shared))?;
        self.spawn("loader", |shared| loader::run(shared, loader))?;
        self.spawn("navigation", |shared| navigation.run(shared))?;
        self.spawn("gamepad", move |shared| {
            inputs::read_gamepad(shared, world.gamepad.as_deref(), &sticks)
        })?;
        self.spawn("plans", move |shared| {
            _ = shared.fonts.set(fonts::for_world(&index));
            plans.into_iter().for_each(|plans| plans.run(shared));
        })
    }

    fn spawn(
        &mut self,
        name: &str,
        work: impl FnOnce(&Shared) + Send + 'static,
    ) -> anyhow::Result<()> {
        self.try_spawn(name, |shared| {
            work(shared);
            Ok(())
        })
    }

    /// Starts a thread. If it fails or panics, the walk ends.
    fn try_spawn(
        &mut self,
        name: &str,
        work: impl FnOnce(&Shared) -> anyhow::Result<()> + Send + 'static,
    ) -> anyhow::Result<()> {
        let shared = self.shared.clone();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&shared)));
            let outcome = outcome.unwrap_or_else(|_| Err(crash()));
            outcome.inspect_err(|error| shared.fail(error))
        });
        self.threads.push(thread.context("cannot start a thread")?);
        Ok(())
    }

    pub fn set_controls(&self, controls: Controls) {
        self.controls.send(|slot| *slot = controls);
    }

    /// Returns the channel of reports for the panels of a walk in a window. Call it once.
    pub fn take_window_reports(&mut self) -> Inbox<FrameReport> {
        self.window_reports.take().expect("a walk in a window has one set of panels")
    }

    /// Returns the channels for the operator's console. Call it once.
    pub fn take_console_inboxes(&mut self) -> ConsoleInboxes {
        self.console.take().expect("a walk has one console")
    }

    /// Waits for every thread to exit, and returns the first error in the order they were started.
    pub fn finish(mut self) -> anyhow::Result<()> {
        if self.is_in_headset && self.is_draw_thread_stuck() {
            // The thread is left behind, and the flag lets the others finish the log and exit.
            self.threads.remove(0);
            self.shared.has_drawn_last.raise();
            _ = self.join();
            bail!("the OpenXR runtime has stopped responding; restart your headset's software");
        }
        self.join()
    }

    /// Waits until the draw thread exits or is long overdue, and returns whether it is overdue.
    /// OpenXR's calls have no timeout, so a runtime that hangs holds that thread for ever.
    fn is_draw_thread_stuck(&self) -> bool {
        let mut on_time = Instant::now();
        while !self.threads[0].is_finished() && on_time.elapsed() < HUNG_RUNTIME_PATIENCE {
            std::thread::sleep(POLL_PERIOD);
            if !self.shared.is_exit_due() {
                on_time = Instant::now();
            }
        }
        !self.threads[0].is_finished()
    }

    fn join(&mut self) -> anyhow::Result<()> {
        let join = |thread: JoinHandle<_>| thread.join().unwrap_or_else(|_| Err(crash()));
        self.threads.drain(..).map(join).collect::<Vec<_>>().into_iter().collect()
    }
}

impl Drop for RunningWalk {
    /// Keeps the floor grid going if the main thread panics while someone is on a running belt.
    fn drop(&mut self) {
        self.shared.fail(crash());
        _ = self.join();
    }
}

fn crash() -> anyhow::Error {
    anyhow!("a thread crashed, which is a bug")
}
