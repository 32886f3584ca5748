//! The threads of a walk, and the lock-free queues between them. They hold no policy: the cull
//! thread ticks a [`Session`], and the draw thread asks its [`Presenter`] for each frame.
//!
//! ```text
//! serial ── belt ──▶ cull ── snapshots ──▶ draw ── rows ──▶ log
//!    │              │  ▲  ◀──── head ────  ▲  ▲
//!    │      demands ▼  │ chunks            │  │
//!    │              loader ──── chunks ────┘  │
//!    └───────────────── belt ─────────────────┘
//! ```
//!
//! The window's held keys and mouse go to both the cull and the draw thread, as the belt does. Key
//! presses go to the cull thread as commands. The navigation thread takes the session's events,
//! sends it routes, and sends the room directory's text to the draw thread.

mod cull;
mod draw;
mod hud;
mod inputs;
mod log;
mod marks;
mod navigation;

pub use cull::TICK as CULL_TICK;
pub use navigation::RoutePlanner;

use super::Plan;
use super::directory::Key;
use crate::flag::{Flag, RaiseOnExit};
use crate::loading::LoaderRunner;
use crate::terminal::Relay;
use crate::{interrupt, times};
use anyhow::{Context, anyhow};
use crossbeam::queue::ArrayQueue;
use promenade_devices::Desk;
use promenade_render::Output;
use promenade_session::{Command, Event, Presenter, Session, Settings};
use promenade_walk::{BlockingLoader, Inbox, Outbox, StreamSettings, mailbox};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// With no display to set the pace, a walk runs at a headset's 90 Hz.
pub const OFFSCREEN_FRAME: Duration = Duration::from_nanos(1_000_000_000 / 90);
/// A minute and a half of frames may wait for a stalled disk.
const QUEUED_ROWS: usize = 8192;
const QUEUED_EVENTS: usize = 1024;

/// The state of the window.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub desk: Desk,
    pub shows_help: bool,
    /// None until it is first resized.
    pub window_size: Option<[u32; 2]>,
}

/// What every thread can reach.
struct Shared {
    /// The origin of the session's clock.
    epoch: Instant,
    commands: ArrayQueue<Command>,
    events: ArrayQueue<Event>,
    rows: ArrayQueue<log::Row>,
    marks: ArrayQueue<marks::Mark>,
    directory_keys: ArrayQueue<Key>,
    /// When each of the treadmill's lines came that no frame has yet used.
    arrivals: ArrayQueue<Instant>,
    /// When the first whole frame was begun. Nothing moves before that.
    began: OnceLock<Instant>,
    has_dropped_rows: Flag,
    is_stopping: Flag,
    /// No more rows will come.
    has_drawn_last: Flag,
}

impl Shared {
    fn is_running(&self) -> bool {
        !self.is_stopping.is_raised() && !interrupt::is_requested()
    }

    fn session_time(&self, instant: Instant) -> Duration {
        instant - self.epoch
    }

    /// Queues a command for the session. The queue fills only if the cull thread has stopped.
    fn command(&self, command: Command) {
        _ = self.commands.push(command);
    }

    fn mark(&self, text: &str) {
        if self.marks.push(marks::Mark::now(text)).is_err() {
            self.has_dropped_rows.raise();
        }
    }
}

/// Sends the newest of something to both the cull and the draw thread.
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

fn newest<T: Copy + Default>(inbox: &mut Inbox<T>) -> T {
    inbox.newest().copied().unwrap_or_default()
}

pub struct Running {
    shared: Arc<Shared>,
    controls: Broadcast<Controls>,
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    _relay: Relay,
}

/// Starts the threads. `min_interval` is the shortest time that a frame may take, for an output that does not wait by itself.
pub fn start(
    plan: Plan,
    output: Box<dyn Output>,
    min_interval: Option<Duration>,
) -> anyhow::Result<Running> {
    let index = plan.file.index().clone();
    let log = plan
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
    let navigation = navigation::NavigationThread::new(plan.planner, locations, to_hud);
    let streaming = StreamSettings::with_budget(plan.options.budget_bytes());
    let (loader, chunks_at_cull, chunks_at_draw) = BlockingLoader::for_file(plan.file, streaming);

    let settings = Settings {
        walker: plan.walker,
        cull_mode: plan.view.cull,
        has_treadmill: plan.treadmill.is_some(),
        gain: plan.gain,
        stopwatch: times::stopwatch,
        ..Settings::default()
    };
    let seconds = plan.options.seconds.map(|seconds| Duration::from_secs_f64(seconds.0));
    let replay_time = plan.replay.as_ref().map(|replay| replay.duration());
    let draw = draw::DrawThread {
        presenter: Presenter::new(&settings, chunks_at_draw),
        hud: hud::Hud::new(index.clone()),
        view: plan.view,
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
    let mut session = Session::new(index, plan.start, settings, chunks_at_cull);
    let first_commands = plan.route.into_iter().chain(plan.replay.map(Command::Replay));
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

    let mut running = Running {
        shared: Arc::new(Shared::new()),
        controls,
        threads: Vec::new(),
        _relay: Relay::start()?,
    };
    running.try_spawn("draw", |shared| draw.run(shared, output))?;
    running.spawn("cull", |shared| cull.run(shared))?;
    running.spawn("navigation", |shared| navigation.run(shared))?;
    running
        .spawn("loader", |shared| LoaderRunner::new(loader).run_while(|| shared.is_running()))?;
    match (plan.treadmill, plan.options.gamepad) {
        (Some(treadmill), _) => {
            running.spawn("serial", move |shared| inputs::read_treadmill(shared, treadmill, &belt))
        }
        (None, path) => running
            .spawn("gamepad", move |shared| inputs::read_gamepad(shared, path.as_deref(), &sticks)),
    }?;
    if let Some(socket) = plan.marks {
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

impl Running {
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

    /// When any one thread ends, they all do.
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

    pub fn control(&self, controls: Controls) {
        self.controls.send(controls);
    }

    pub fn command(&self, command: Command) {
        self.shared.command(command);
    }

    pub fn mark(&self, text: &str) {
        self.shared.mark(text);
    }

    pub fn press(&self, key: Key) {
        _ = self.shared.directory_keys.push(key);
    }

    pub fn has_ended(&self) -> bool {
        !self.shared.is_running()
    }

    pub fn stop(&self) {
        self.shared.is_stopping.raise();
    }

    /// Waits for every thread, and gives the first error.
    pub fn finish(self) -> anyhow::Result<()> {
        let join = |thread: JoinHandle<_>| {
            thread.join().unwrap_or_else(|_| Err(anyhow!("a thread crashed, which is a bug")))
        };
        self.threads.into_iter().map(join).collect::<Vec<_>>().into_iter().collect()
    }
}
