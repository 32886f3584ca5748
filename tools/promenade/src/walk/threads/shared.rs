//! The queues and flags that all the threads of a walk share.

use super::log::Row;
use super::marks::Mark;
use crate::flag::Flag;
use crate::interrupt;
use crate::walk::panels::PanelUpdate;
use crossbeam::queue::ArrayQueue;
use egui::epaint::text::FontInsert;
use promenade_session::{Command, Ending, Event, MenuAction};
use promenade_ui::{QuitWhen, Request};
use promenade_walk::{CullEndpoint, DrawEndpoint, GuidanceMode, Trip};
use promenade_world::Index;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The capacity of the queue of CSV rows, one for each frame, that wait to be written to the log.
/// At 90 Hz it covers a disk stall of 90 seconds.
const QUEUED_ROWS: usize = 8192;
/// The capacity of the queues that carry commands, simulation events, log labels, menu actions and
/// treadmill report times between threads.
const QUEUED_EVENTS: usize = 1024;

pub struct Shared {
    /// The instant at which the simulation's clock reads zero.
    pub epoch: Instant,
    /// The world's always-resident data, once the world has been opened.
    pub index: OnceLock<Arc<Index>>,
    /// The fallback fonts for the world's names, once they have been found.
    pub fonts: OnceLock<Vec<FontInsert>>,
    /// The time at which the walk's first frame began, after the initial loading. The walker does
    /// not move before it.
    pub began: OnceLock<Instant>,

    pub(super) commands: ArrayQueue<Command>,
    pub(super) events: ArrayQueue<Event>,
    pub(super) rows: ArrayQueue<Row>,
    pub(super) marks: ArrayQueue<Mark>,
    /// The rooms and tours that a route has been asked for, on their way to the navigation thread.
    pub(super) trips: ArrayQueue<(Trip, GuidanceMode)>,
    /// The arrival times of the treadmill reports since the last frame, for measuring latency.
    pub(super) arrivals: ArrayQueue<Instant>,
    /// The gestures of the handle buttons, on their way to the walker's panels.
    pub menu_actions: ArrayQueue<MenuAction>,
    pub panels: ArrayQueue<PanelUpdate>,

    /// Whether the draw thread needs a new loader, because a reconnected headset has no chunks.
    pub(super) needs_loader: AtomicBool,
    /// A new loader's connection, on its way to the cull thread.
    pub(super) chunks_for_cull: ArrayQueue<CullEndpoint>,
    /// A new loader's connection, on its way to the draw thread.
    pub(super) chunks_for_draw: ArrayQueue<DrawEndpoint>,
    /// Whether the operator has asked for a new connection to the headset's runtime.
    pub(super) should_reconnect: AtomicBool,
    /// Whether the headset's runtime has been lost, and has not come back yet.
    pub is_disconnected: AtomicBool,
    /// The number of times that the headset has come back, each time with a new renderer.
    pub reconnections: AtomicU32,

    /// Whether the operator has paused the walk.
    pub is_paused_by_operator: AtomicBool,
    pub has_console: Flag,
    pub is_logging: Flag,
    /// The number of event marks that the operator has added.
    pub mark_count: AtomicU32,
    /// Set when a frame's row or a timestamped label is lost, because the queue to the thread that
    /// writes the CSV log is full.
    pub(super) has_dropped_rows: Flag,

    /// Why the walk is over, once it is. Frames go on while someone is on a running belt.
    pub(super) ending: OnceLock<Ending>,
    /// The message of the error that ended the walk, if one did.
    pub(super) failure: OnceLock<String>,
    /// How long after the walk's first frame the program must exit.
    exit_after: Option<Duration>,
    /// Set to stop drawing at once, even if a belt is running.
    pub(super) is_quitting: Flag,
    /// Set when the draw thread exits, after which no more rows are queued for the CSV log.
    pub(super) has_drawn_last: Flag,
}

impl Shared {
    pub(super) fn new(exit_after: Option<Duration>) -> Self {
        Self {
            epoch: Instant::now(),
            index: OnceLock::new(),
            fonts: OnceLock::new(),
            began: OnceLock::new(),
            commands: ArrayQueue::new(QUEUED_EVENTS),
            events: ArrayQueue::new(QUEUED_EVENTS),
            rows: ArrayQueue::new(QUEUED_ROWS),
            marks: ArrayQueue::new(QUEUED_EVENTS),
            trips: ArrayQueue::new(1),
            arrivals: ArrayQueue::new(QUEUED_EVENTS),
            menu_actions: ArrayQueue::new(QUEUED_EVENTS),
            panels: ArrayQueue::new(1),
            needs_loader: AtomicBool::new(false),
            chunks_for_cull: ArrayQueue::new(QUEUED_EVENTS),
            chunks_for_draw: ArrayQueue::new(1),
            should_reconnect: AtomicBool::new(false),
            is_disconnected: AtomicBool::new(false),
            reconnections: AtomicU32::new(0),
            is_paused_by_operator: AtomicBool::new(false),
            has_console: Flag::default(),
            is_logging: Flag::default(),
            mark_count: AtomicU32::new(0),
            has_dropped_rows: Flag::default(),
            ending: OnceLock::new(),
            failure: OnceLock::new(),
            exit_after,
            is_quitting: Flag::default(),
            has_drawn_last: Flag::default(),
        }
    }

    /// Returns whether the walk itself goes on.
    pub(super) fn is_running(&self) -> bool {
        self.ending.get().is_none() && self.is_drawing()
    }

    /// Returns whether frames are still needed, which may be for longer than the walk goes on.
    pub fn is_drawing(&self) -> bool {
        !self.is_quitting.is_raised()
            && !self.has_drawn_last.is_raised()
            && !interrupt::is_requested()
    }

    /// Ends the walk. The program exits once nobody is left on a running belt.
    pub fn end_walk(&self) {
        _ = self.ending.set(Ending::Requested);
    }

    /// Ends the walk because of an error. The program exits once nobody is left on a running belt.
    pub(super) fn fail(&self, error: impl std::fmt::Display) {
        _ = self.failure.set(format!("{error:#}"));
        _ = self.ending.set(Ending::Failed);
    }

    /// Returns whether the draw thread should have exited by now.
    pub(super) fn is_exit_due(&self) -> bool {
        let limit = self.began.get().zip(self.exit_after);
        let is_out_of_time = limit.is_some_and(|(began, limit)| began.elapsed() > limit);
        is_out_of_time || !self.is_drawing()
    }

    pub fn session_time(&self, instant: Instant) -> Duration {
        instant - self.epoch
    }

    /// Queues a command for the simulation on the cull thread. The queue fills only if that thread
    /// has stopped.
    pub fn command(&self, command: Command) {
        _ = self.commands.push(command);
    }

    /// Does what a panel or a key has asked for.
    pub fn carry_out(&self, request: Request) {
        match request {
            Request::Command(command) => self.command(command),
            Request::Route(trip, mode) => _ = self.trips.force_push((trip, mode)),
            Request::Mark => {
                self.mark("key");
                self.mark_count.fetch_add(1, Ordering::Release);
            }
            Request::Reconnect => self.should_reconnect.store(true, Ordering::Release),
            Request::Quit(QuitWhen::BeltStops) => self.end_walk(),
            Request::Quit(QuitWhen::Now) => self.is_quitting.raise(),
        }
    }

    /// Adds a timestamped label to the walk's log, for synchronising it with other recordings.
    pub(super) fn mark(&self, text: &str) {
        if self.marks.push(Mark::now(text)).is_err() {
            self.has_dropped_rows.raise();
        }
    }
}
