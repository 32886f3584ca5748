//! The cull thread's part of a walk: applies the user's commands, moves the walker, and culls.

use crate::guidance::RouteMonitor;
use crate::handles::{Gesture, Handles, Situation};
use crate::recording::Replay;
use crate::{Belt, Command, Countdown, Directions, Event, EventKind, HeadReport, Input, Settings};
use promenade_walk::{Avatar, StreamStats};
use promenade_walk::{
    BodyState, CullEndpoint, DrawList, GuidanceMode, MoveInput, ResidentChunks, Route,
};
use promenade_world::{Index, Line, MarkerTriangle, Start, View, yaw_and_pitch};
use std::sync::Arc;
use std::time::Duration;

/// The operator is told when a headset has asked for no frame for this long. It is well above the
/// time that a wearer takes to adjust the strap.
pub const LONG_PAUSE: Duration = Duration::from_secs(10);
/// How long the walker is told that no route was found.
const NO_ROUTE_TIME: Duration = Duration::from_secs(6);

/// The simulation of one walk, which moves the walker and culls. It reads no clock, and advances
/// only when [`Session::tick`] is called.
pub struct Session {
    settings: Settings,
    index: Arc<Index>,
    avatar: Avatar,
    chunks: CullEndpoint,
    /// The number of times that [`Self::replace_chunks`] has been called.
    reloads: u32,
    handles: Handles,
    route: RouteMonitor,
    /// The time in the walk until which the walker is told that no route was found.
    no_route_until: Duration,
    replay: Option<Replay>,
    is_flying: bool,
    shows_overlay: bool,
    /// Whether [`Command::Pause`] is in force.
    is_paused_by_operator: bool,
    is_menu_open: bool,
    /// Whether a headset was being worn and showing frames in the last tick.
    is_headset_in_use: bool,
    have_frames_stopped: bool,
    /// The number of requests so far to calibrate the headset's forward direction
    /// ([`Command::Align`]).
    alignments: u32,
    last_tick: Option<Duration>,
    /// The time since the walk began, as of the last tick.
    walk_time: Duration,
    /// Whether the last tick was paused, or `None` until the walk has begun.
    was_paused: Option<bool>,
    events: Vec<Event>,
}

/// The walker's state and the culling result at one instant, which the cull thread passes to the
/// draw thread. Snapshots are reused, so that a steady walk allocates nothing.
#[derive(Default)]
pub struct Snapshot {
    /// The time at which the snapshot was taken, on the caller's clock.
    pub time: Duration,
    pub list: DrawList,
    pub body_state: BodyState,
    /// The time that the cull took, by [`Settings::stopwatch`].
    pub cull_time: Duration,
    /// Whether enough of the world has been loaded for the walk to begin.
    pub is_ready: bool,
    /// The triangles that mark the route on the floor.
    pub route_markers: Vec<MarkerTriangle>,
    pub directions: Option<Directions>,
    /// The debug outlines of the cells and portals that the cull reached. Empty if the overlay is
    /// off.
    pub overlay_lines: Vec<Line>,
    /// The number of cells that the cull reached, if the debug overlay is on.
    pub overlay_cells: Option<usize>,
    pub is_frozen: bool,
    /// Whether the walker cannot move until the geometry around the body has been loaded.
    pub is_waiting_for_chunks: bool,
    /// How far the head leans into a wall, from 0 for not at all to 1.
    pub(crate) head_penetration: f32,
    pub(crate) alignments: u32,
    pub(crate) countdown: Option<Countdown>,
    pub(crate) reloads: u32,
    /// Whether the walker was held in place in this tick, for any reason.
    pub(crate) is_paused: bool,
    /// Whether the operator has paused the walk.
    pub(crate) is_paused_by_operator: bool,
    pub(crate) is_menu_open: bool,
    pub(crate) is_flying: bool,
    pub(crate) has_no_route: bool,
    pub(crate) replay: Option<Replay>,
}

impl Snapshot {
    /// Returns whether the walker is standing at the end of a guided route.
    pub(crate) fn is_at_guided_end(&self) -> bool {
        self.directions
            .is_some_and(|it| it.mode == GuidanceMode::Guided && it.metres_left.is_none())
    }
}

impl Session {
    pub fn new(index: Arc<Index>, start: Start, settings: Settings, chunks: CullEndpoint) -> Self {
        let mut avatar = Avatar::new(ResidentChunks::empty(index.clone()), start, settings.walker);
        avatar.has_guard_band = settings.has_guard_band;
        settings.fixed_doors.iter().for_each(|openings| avatar.fix_doors(openings));
        Self {
            settings,
            index,
            avatar,
            chunks,
            reloads: 0,
            handles: Handles::default(),
            route: RouteMonitor::default(),
            no_route_until: Duration::ZERO,
            replay: None,
            is_flying: false,
            shows_overlay: false,
            is_paused_by_operator: false,
            is_menu_open: false,
            is_headset_in_use: false,
            have_frames_stopped: false,
            alignments: 0,
            last_tick: None,
            walk_time: Duration::ZERO,
            was_paused: None,
            events: Vec::new(),
        }
    }

    /// Drops every chunk, and takes them from another loader from now on. This is how a new
    /// graphics device gets its copies. The walk pauses until the view has loaded again.
    pub fn replace_chunks(&mut self, chunks: CullEndpoint) {
        self.avatar.drop_chunks();
        (self.chunks, self.reloads) = (chunks, self.reloads + 1);
    }

    /// Applies a command. Its effect appears in the output of the next [`Self::tick`].
    pub fn command(&mut self, command: Command) {
        match command {
            Command::ToggleFlight => self.is_flying ^= true,
            Command::ToggleOverlay => self.shows_overlay ^= true,
            Command::ToggleFreeze => self.avatar.is_frozen ^= true,
            Command::Align if self.is_headset_in_use => {
                self.alignments += 1;
                self.emit(EventKind::Aligned);
            }
            // A head that is not in the headset gives no direction to align with.
            Command::Align => {}
            Command::Pause => self.is_paused_by_operator = true,
            Command::Resume => self.is_paused_by_operator = false,
            Command::SetMenuOpen(is_open) => self.is_menu_open = is_open,
            Command::ReportNoRoute => self.no_route_until = self.walk_time + NO_ROUTE_TIME,
            Command::Follow(route, mode) => self.set_route(Some((route, mode))),
            Command::Reroute(id, route) => {
                if let Some((_, mode)) = self.route.route.as_ref().filter(|_| id == self.route.id) {
                    self.set_route(Some((route, *mode)));
                }
            }
            Command::ClearRoute => self.set_route(None),
            Command::Replay(recording) => {
                self.replay = Some(Replay { recording, started: self.walk_time });
            }
        }
    }

    /// Advances the walk to `now`, and culls the view from `head`. Overwrites `snapshot` with the
    /// walker's state and the culling result, for the draw thread.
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
        self.avatar.receive(&mut self.chunks);

        self.is_headset_in_use = head.tracked().is_some() && head.is_watched(now);
        self.read_handles(&input.belt, seconds);
        let is_in_menu = self.is_menu_open && self.settings.has_treadmill;
        let is_paused =
            head.is_paused(now) || self.is_paused_by_operator || is_in_menu || !snapshot.is_ready;
        snapshot.is_paused = is_paused;
        if head.began.is_some() {
            self.note_pause(is_paused);
            self.note_absence(
                head.tracked().is_some() && now.saturating_sub(head.expires) > LONG_PAUSE,
            );
        }
        let pose = self.replay.as_ref().map(|replay| replay.at(self.walk_time, &self.index.siting));
        let eyes = head.eyes_with_pitch(pose.map(|pose| pose.pitch));
        if let Some(pose) = pose {
            self.avatar.place(pose.eyes, pose.heading, pose.velocity, seconds);
        } else {
            let sticks = head.tracked().map(|head| head.sticks).unwrap_or_default();
            let move_input = input.move_input(sticks, &eyes, self.is_flying);
            let move_input = MoveInput {
                belt: input.belt.metres * self.settings.gain,
                turn: move_input.turn + self.handles.turn(),
                is_assisted: self.settings.is_assisted && self.settings.has_treadmill,
                is_paused,
                ..move_input
            };
            self.avatar.step(&move_input, seconds);
        }

        let started = (self.settings.stopwatch)();
        self.avatar.cull(&eyes, self.settings.cull_mode, &mut snapshot.list);
        snapshot.cull_time = (self.settings.stopwatch)() - started;
        snapshot.time = now;
        snapshot.directions = self.monitor_route(now, &eyes);
        self.describe(&eyes, snapshot);
        snapshot.countdown = self.handles.countdown().filter(|_| self.is_headset_in_use);
        let belt_speed = (input.belt.speed * self.settings.gain) as f32;
        self.avatar.request_chunks(&self.chunks, &snapshot.list, belt_speed);
    }

    /// Returns and clears the notices of what has happened, such as pauses and arrivals, oldest
    /// first.
    pub fn events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    /// Returns whether [`Command::Pause`] is in force.
    pub fn is_paused_by_operator(&self) -> bool {
        self.is_paused_by_operator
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

    fn read_handles(&mut self, belt: &Belt, seconds: f32) {
        let buttons = belt.buttons.filter(|_| !belt.status.is_fault());
        let situation =
            Situation { is_belt_running: belt.may_be_running(), is_menu_open: self.is_menu_open };
        match self.handles.step(buttons, situation, seconds) {
            Some(Gesture::Align) => self.command(Command::Align),
            Some(Gesture::Menu(action)) => self.emit(EventKind::Menu(action)),
            None => {}
        }
    }

    fn note_absence(&mut self, have_frames_stopped: bool) {
        if !std::mem::replace(&mut self.have_frames_stopped, have_frames_stopped)
            && have_frames_stopped
        {
            self.emit(EventKind::FramesStopped);
        }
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

    fn set_route(&mut self, route: Option<(Arc<Route>, GuidanceMode)>) {
        self.no_route_until = Duration::ZERO;
        self.avatar.follow(route.clone());
        self.route.set(route);
    }

    fn monitor_route(&mut self, now: Duration, eyes: &View) -> Option<Directions> {
        let (body_state, time) = (self.avatar.body_state(), self.walk_time);
        let facing = body_state.heading + yaw_and_pitch(eyes.orientation()).0;
        let emit = |kind| self.events.push(Event { time, kind });
        self.route.update(now, self.avatar.route_progress()?, (body_state.feet, facing), emit)
    }

    /// Copies into `snapshot` the body's state, the route markers, the debug overlay and the other
    /// values that are not culling results.
    fn describe(&mut self, eyes: &View, snapshot: &mut Snapshot) {
        snapshot.body_state = self.avatar.body_state();
        snapshot.is_frozen = self.avatar.is_frozen;
        snapshot.is_waiting_for_chunks = self.avatar.is_waiting_for_chunks();
        snapshot.head_penetration = self.avatar.head_penetration(eyes);
        (snapshot.alignments, snapshot.reloads) = (self.alignments, self.reloads);
        (snapshot.is_paused_by_operator, snapshot.is_menu_open) =
            (self.is_paused_by_operator, self.is_menu_open);
        snapshot.is_flying = self.is_flying;
        snapshot.has_no_route = self.walk_time < self.no_route_until;
        snapshot.replay.clone_from(&self.replay);
        snapshot.route_markers.clear();
        self.avatar.add_route_markers(&mut snapshot.route_markers);
        snapshot.overlay_lines.clear();
        snapshot.overlay_cells =
            self.shows_overlay.then(|| self.avatar.add_outlines(&mut snapshot.overlay_lines));
    }
}
