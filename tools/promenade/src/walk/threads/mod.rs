//! The threads of a walk, and the lock-free queues between them. They only move data: the cull
//! thread advances the simulation ([`Session`]), and the draw thread asks its [`Presenter`] what
//! each frame shows.
//!
//! ```text
//! serial ── belt ──▶ cull ── snapshots ──▶ draw ── rows ──▶ log
//!    │              │  ▲  ◀──── head ────  ▲  ▲
//!    │     requests ▼  │ chunks            │  │
//!    │              loader ──── chunks ────┘  │
//!    └───────────────── belt ─────────────────┘
//! ```
//!
//! Like the belt, the held keys and the mouse go to both the cull thread and the draw thread. Key
//! presses go to the cull thread as commands. The navigation thread receives the session's events,
//! sends routes to the session, and sends the room directory's text to the draw thread.

mod cull;
mod draw;
mod hud;
mod inputs;
mod log;
mod marks;
mod navigation;

pub use cull::TICK as CULL_TICK;
pub use navigation::RoutePlanner;

use super::WalkSetup;
use super::directory::Key;
use crate::flag::{Flag, RaiseOnExit};
use crate::loading::LoaderRunner;
use crate::terminal::BackgroundWriter;
use crate::{interrupt, times};
use anyhow::{Context, anyhow};
use crossbeam::queue::ArrayQueue;
use promenade_devices::KeyboardAndMouse;
use promenade_render::Output;
use promenade_session::{Command, Event, Presenter, Session, Settings};
use promenade_walk::{BlockingLoader, Inbox, Outbox, StreamSettings, mailbox};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The frame period of an offscreen walk, which matches a typical headset's 90 Hz.
pub const OFFSCREEN_FRAME: Duration = Duration::from_nanos(1_000_000_000 / 90);
/// The capacity of the queue of CSV rows, one for each frame, that wait to be written to the log.
/// At 90 Hz it covers a disk stall of 90 seconds.
const QUEUED_ROWS: usize = 8192;
/// The capacity of the queues that carry commands, simulation events, log labels, key presses and
/// treadmill report times between threads.
const QUEUED_EVENTS: usize = 1024;

/// The state of the window and its input, which the main thread sends to the cull and draw threads.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    /// The held keys, and the view direction set by the mouse.
    pub keyboard: KeyboardAndMouse,
    pub shows_help: bool,
    /// The window's width and height in pixels, or `None` until it is first resized.
    pub window_size: Option<[u32; 2]>,
}

/// The queues and flags that all the threads of a walk share.
struct Shared {
    /// The instant at which the simulation's clock reads zero.
    epoch: Instant,
    commands: ArrayQueue<Command>,
    events: ArrayQueue<Event>,
    rows: ArrayQueue<log::Row>,
    marks: ArrayQueue<marks::Mark>,
    directory_keys: ArrayQueue<Key>,
    /// The arrival times of the treadmill reports since the last frame, for measuring latency.
    arrivals: ArrayQueue<Instant>,
    /// The time at which the walk's first frame began, after the initial loading. The walker does
    /// not move before it.
    began: OnceLock<Instant>,
    /// Set when a frame's row or a timestamped label is lost, because the queue to the thread that
    /// writes the CSV log is full.
    has_dropped_rows: Flag,
    is_stopping: Flag,
    /// Set when the draw thread exits, after which no more rows are queued for the CSV log.
    has_drawn_last: Flag,
}

impl Shared {
    fn is_running(&self) -> bool {
        !self.is_stopping.is_raised() && !interrupt::is_requested()
    }

    fn session_time(&self, instant: Instant) -> Duration {
        instant - self.epoch
    }

    /// Queues a command for the simulation on the cull thread. The queue fills only if that thread
    /// has stopped.
    fn command(&self, command: Command) {
        _ = self.commands.push(command);
    }

    fn mark(&self, text: &str) {
        if self.marks.push(marks::Mark::now(text)).is_err() {
            self.has_dropped_rows.raise();
        }
    }
}

/// A pair of channels that each keep only the latest value, for sending it to both the cull thread
/// and the draw thread.
struct Broadcast<T>([Outbox<T>; 2]);

impl<T: Copy + Default> Broadcast<T> {
    fn new() -> (Self, Inbox<T>, Inbox<T>) {
        let ((to_cull, at_cull), (to_draw, at_draw)) = (mailbox(), mailbox());
        (Self([to_cull, to_draw]), at_cull, at_draw)
    }

    fn send(&self, value: T) {
        self.0.iter().for_each(|outbox| outbox.send(|slot| *slot = value));
    }
}

/// Returns the latest value that another thread has sent, or the default if none has been sent yet.
fn newest<T: Copy + Default>(inbox: &mut Inbox<T>) -> T {
    inbox.newest().copied().unwrap_or_default()
}

/// The main thread's handle to the threads of a walk.
pub struct RunningWalk {
    shared: Arc<Shared>,
    controls: Broadcast<Controls>,
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    _message_writer: BackgroundWriter,
}

/// Starts the cull, draw, loader, input and logging threads that run a walk through a building.
/// `min_interval` limits the frame rate of an output that has no display to wait for.
pub fn start(
    setup: WalkSetup,
    output: Box<dyn Output>,
    min_interval: Option<Duration>,
) -> anyhow::Result<RunningWalk> {
    let index = setup.file.index().clone();
    let log = setup
        .options
        .log
        .as_deref()
        .map(|path| log::Log::create(path, index.clone()))
        .transpose()?;

    let (belt, belt_at_cull, belt_at_draw) = Broadcast::new();
    let (controls, controls_at_cull, controls_at_draw) = Broadcast::new();
    let ((to_cull, heads), (to_draw, updates), (sticks, gamepad)) =
        (mailbox(), mailbox(), mailbox());
    let ((to_navigation, locations), (to_hud, menus)) = (mailbox(), mailbox());
    let navigation = navigation::NavigationThread::new(setup.planner, locations, to_hud);
    let streaming = StreamSettings::with_budget(setup.options.budget_bytes());
    let (loader, chunks_at_cull, chunks_at_draw) = BlockingLoader::for_file(setup.file, streaming);

    let settings = Settings {
        walker: setup.walker,
        cull_mode: setup.view.cull,
        has_treadmill: setup.treadmill.is_some(),
        gain: setup.gain,
        stopwatch: times::stopwatch,
        ..Settings::default()
    };
    let seconds = setup.options.seconds.map(|seconds| Duration::from_secs_f64(seconds.0));
    let replay_time = setup.replay.as_ref().map(|replay| replay.duration());
    let draw = draw::DrawThread {
        presenter: Presenter::new(&settings, chunks_at_draw),
        hud: hud::Hud::new(index.clone()),
        view: setup.view,
        min_interval,
        time_limit: seconds.into_iter().chain(replay_time).min(),
        is_logging: log.is_some(),
        belt: belt_at_draw,
        controls: controls_at_draw,
        updates,
        menus,
        heads: to_cull,
        warning: None,
        belt_origin: None,
    };
    let mut session = Session::new(index, setup.start, settings, chunks_at_cull);
    let first_commands = setup.route.into_iter().chain(setup.replay.map(Command::Replay));
    first_commands.for_each(|command| session.command(command));
    let cull = cull::CullThread {
        session,
        belt: belt_at_cull,
        gamepad,
        controls: controls_at_cull,
        heads,
        updates: to_draw,
        locations: to_navigation,
    };

    let mut running = RunningWalk {
        shared: Arc::new(Shared::new()),
        controls,
        threads: Vec::new(),
        _message_writer: BackgroundWriter::start()?,
    };
    running.try_spawn("draw", |shared| draw.run(shared, output))?;
    running.spawn("cull", |shared| cull.run(shared))?;
    running.spawn("navigation", |shared| navigation.run(shared))?;
    running
        .spawn("loader", |shared| LoaderRunner::new(loader).run_while(|| shared.is_running()))?;
    match (setup.treadmill, setup.options.gamepad) {
        (Some(treadmill), _) => {
            running.spawn("serial", move |shared| inputs::read_treadmill(shared, treadmill, &belt))
        }
        (None, path) => running
            .spawn("gamepad", move |shared| inputs::read_gamepad(shared, path.as_deref(), &sticks)),
    }?;
    if let Some(socket) = setup.marks {
        running.try_spawn("marks", move |shared| marks::listen(shared, &socket))?;
    }
    if let Some(log) = log {
        running.try_spawn("log", |shared| log.run(shared))?;
    }
    Ok(running)
}

impl Shared {
    fn new() -> Self {
        Self {
            epoch: Instant::now(),
            commands: ArrayQueue::new(QUEUED_EVENTS),
            events: ArrayQueue::new(QUEUED_EVENTS),
            rows: ArrayQueue::new(QUEUED_ROWS),
            marks: ArrayQueue::new(QUEUED_EVENTS),
            directory_keys: ArrayQueue::new(QUEUED_EVENTS),
            arrivals: ArrayQueue::new(QUEUED_EVENTS),
            began: OnceLock::new(),
            has_dropped_rows: Flag::default(),
            is_stopping: Flag::default(),
            has_drawn_last: Flag::default(),
        }
    }
}

impl RunningWalk {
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

    /// Starts a thread. When it exits, for any reason, all the other threads are asked to stop.
    fn try_spawn(
        &mut self,
        name: &str,
        work: impl FnOnce(&Shared) -> anyhow::Result<()> + Send + 'static,
    ) -> anyhow::Result<()> {
        let shared = self.shared.clone();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            let _stop = RaiseOnExit(&shared.is_stopping);
            work(&shared)
        });
        self.threads.push(thread.context("cannot start a thread")?);
        Ok(())
    }

    pub fn set_controls(&self, controls: Controls) {
        self.controls.send(controls);
    }

    pub fn command(&self, command: Command) {
        self.shared.command(command);
    }

    /// Adds a timestamped label to the walk's log, for synchronising it with other recordings.
    pub fn mark(&self, text: &str) {
        self.shared.mark(text);
    }

    /// Sends a key press to the searchable menu of rooms.
    pub fn press(&self, key: Key) {
        _ = self.shared.directory_keys.push(key);
    }

    pub fn has_ended(&self) -> bool {
        !self.shared.is_running()
    }

    pub fn stop(&self) {
        self.shared.is_stopping.raise();
    }

    /// Waits for every thread to exit, and returns the first error in the order they were started.
    pub fn finish(self) -> anyhow::Result<()> {
        let join = |thread: JoinHandle<_>| {
            thread.join().unwrap_or_else(|_| Err(anyhow!("a thread crashed, which is a bug")))
        };
        self.threads.into_iter().map(join).collect::<Vec<_>>().into_iter().collect()
    }
}
