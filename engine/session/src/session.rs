//! The cull thread's half of a walk: applies commands, moves the walker, and culls.

use crate::guidance::RouteMonitor;
use crate::recording::Replay;
use crate::{Command, Event, EventKind, HeadReport, Input, Progress, Settings};
use promenade_walk::{CullEndpoint, DrawList, Following, Intent, Resident, Route, Stance};
use promenade_walk::{StreamStats, Visitor};
use promenade_world::{Index, Line, MarkerTriangle, Start, View, yaw_and_pitch};
use std::sync::Arc;
use std::time::Duration;

/// The state of a walk, which advances only when it is given the time.
pub struct Session {
    settings: Settings,
    index: Arc<Index>,
    visitor: Visitor,
    chunks: CullEndpoint,
    route: RouteMonitor,
    replay: Option<Replay>,
    is_flying: bool,
    shows_overlay: bool,
    /// The number of [`Command::Align`] so far.
    alignments: u32,
    last_tick: Option<Duration>,
    /// The time since the walk began, as of the last tick.
    walk_time: Duration,
    /// Whether the last tick was paused, or `None` until the walk has begun.
    was_paused: Option<bool>,
    events: Vec<Event>,
}

/// The state of a walk at one tick, with everything that is needed to draw it. A snapshot is
/// overwritten and used again, so that a steady walk allocates nothing.
#[derive(Default)]
pub struct Snapshot {
    /// The time of the tick.
    pub time: Duration,
    pub list: DrawList,
    pub stance: Stance,
    /// The time that the cull took, by [`Settings::stopwatch`].
    pub cull_time: Duration,
    /// Whether the loader has delivered what the walk needs in order to begin.
    pub is_ready: bool,
    /// The triangles that mark the route on the floor.
    pub route_markers: Vec<MarkerTriangle>,
    pub progress: Option<Progress>,
    /// The outlines of the cells and portals. This is empty unless the overlay is on.
    pub overlay_lines: Vec<Line>,
    /// The number of cells that the cull reached, if the overlay is on.
    pub overlay_cells: Option<usize>,
    pub is_frozen: bool,
    /// Whether the walker cannot move until the geometry around the body has been loaded.
    pub is_waiting_for_chunks: bool,
    /// How far the head leans into a wall, from 0 for not at all to 1.
    pub(crate) head_penetration: f32,
    pub(crate) alignments: u32,
    pub(crate) replay: Option<Replay>,
}

impl Session {
    pub fn new(index: Arc<Index>, start: Start, settings: Settings, chunks: CullEndpoint) -> Self {
        let mut visitor = Visitor::new(Resident::empty(index.clone()), start, settings.walker);
        visitor.has_guard_band = settings.has_guard_band;
        settings.fixed_doors.iter().for_each(|openings| visitor.fix_doors(openings));
        Self {
            settings,
            index,
            visitor,
            chunks,
            route: RouteMonitor::default(),
            replay: None,
            is_flying: false,
            shows_overlay: false,
            alignments: 0,
            last_tick: None,
            walk_time: Duration::ZERO,
            was_paused: None,
            events: Vec::new(),
        }
    }

    /// Applies a command. The next snapshot shows its effect.
    pub fn command(&mut self, command: Command) {
        match command {
            Command::ToggleFlight => self.is_flying ^= true,
            Command::ToggleOverlay => self.shows_overlay ^= true,
            Command::ToggleFreeze => self.visitor.is_frozen ^= true,
            Command::Align => {
                self.alignments += 1;
                self.emit(EventKind::Aligned);
            }
            Command::Follow(route, following) => self.set_route(Some((route, following))),
            Command::Reroute(id, route) => {
                if let Some((_, following)) =
                    self.route.route.as_ref().filter(|_| id == self.route.id)
                {
                    self.set_route(Some((route, *following)));
                }
            }
            Command::ClearRoute => self.set_route(None),
            Command::Replay(recording) => {
                self.replay = Some(Replay { recording, started: self.walk_time });
            }
        }
    }

    /// Advances the walk to `now`, culls for the reported head, and overwrites `snapshot`.
    pub fn tick(
        &mut self,
        now: Duration,
        head: &HeadReport,
        input: &Input,
        snapshot: &mut Snapshot,
    ) {
        let elapsed = self.last_tick.replace(now).map(|last| now.saturating_sub(last));
        let seconds = elapsed.unwrap_or_default().as_secs_f32();
        self.walk_time = head.walk_time(now);
        // This is read first, so that everything that made it true is received below.
        snapshot.is_ready = self.chunks.is_ready();
        self.visitor.receive(&mut self.chunks);

        let is_paused = head.is_paused(now);
        if head.began.is_some() {
            self.note_pause(is_paused);
        }
        let pose = self.replay.as_ref().map(|replay| replay.at(self.walk_time, &self.index.siting));
        let eyes = head.eyes_with_pitch(pose.map(|pose| pose.pitch));
        if let Some(pose) = pose {
            self.visitor.place(pose.eyes, pose.heading, pose.velocity, seconds);
        } else {
            let controllers = head.tracked().map(|head| head.controllers).unwrap_or_default();
            let intent = input.intent(controllers, &eyes, self.settings.gain, self.is_flying);
            self.visitor.step(&Intent { is_paused, ..intent }, seconds);
        }

        let started = (self.settings.stopwatch)();
        self.visitor.cull(&eyes, self.settings.cull_mode, &mut snapshot.list);
        snapshot.cull_time = (self.settings.stopwatch)() - started;
        snapshot.time = now;
        snapshot.progress = self.monitor_route(now, &eyes);
        self.describe(&eyes, snapshot);
        let belt_speed = (input.belt.speed * self.settings.gain) as f32;
        self.visitor.request_chunks(&self.chunks, &snapshot.list, belt_speed);
    }

    /// Takes the events since the last call, oldest first.
    pub fn events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    pub fn is_flying(&self) -> bool {
        self.is_flying
    }

    pub fn stream_stats(&self) -> StreamStats {
        self.chunks.stats()
    }

    fn emit(&mut self, kind: EventKind) {
        self.events.push(Event { time: self.walk_time, kind });
    }

    fn note_pause(&mut self, is_paused: bool) {
        let was_paused = self.was_paused.replace(is_paused);
        if was_paused.is_none() {
            self.emit(EventKind::Began);
        }
        if is_paused != was_paused.unwrap_or(false) {
            self.emit(if is_paused { EventKind::Paused } else { EventKind::Resumed });
        }
    }

    fn set_route(&mut self, route: Option<(Arc<Route>, Following)>) {
        self.visitor.follow(route.clone());
        self.route.set(route);
    }

    fn monitor_route(&mut self, now: Duration, eyes: &View) -> Option<Progress> {
        let (stance, time) = (self.visitor.stance(), self.walk_time);
        let facing = stance.heading + yaw_and_pitch(eyes.orientation()).0;
        let emit = |kind| self.events.push(Event { time, kind });
        self.route.update(now, self.visitor.guidance()?, (stance.feet, facing), emit)
    }

    /// Fills in the parts of a snapshot that do not come from the cull.
    fn describe(&mut self, eyes: &View, snapshot: &mut Snapshot) {
        snapshot.stance = self.visitor.stance();
        snapshot.is_frozen = self.visitor.is_frozen;
        snapshot.is_waiting_for_chunks = self.visitor.is_waiting_for_chunks();
        snapshot.head_penetration = self.visitor.head_penetration(eyes);
        snapshot.alignments = self.alignments;
        snapshot.replay.clone_from(&self.replay);
        snapshot.route_markers.clear();
        self.visitor.add_route_markers(&mut snapshot.route_markers);
        snapshot.overlay_lines.clear();
        snapshot.overlay_cells =
            self.shows_overlay.then(|| self.visitor.add_outlines(&mut snapshot.overlay_lines));
    }
}
