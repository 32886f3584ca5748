//! Works out everything that the walker sees besides the building: the floor grid, the comfort
//! effects, the controllers, and the panel with its messages.
//!
//! None of it needs the building or the cull thread, so it goes on while the building loads and
//! after an error has ended the walk.

use crate::alignment::{Aligner, Cause};
use crate::floor_grid::{Building, GridAnimation};
use crate::panel_pose::{self, PanelPose};
use crate::{Belt, BeltStatus, Comfort, Edge, Ending, HeadReport, Notice, Settings, Snapshot};
use crate::{Status, TrackedHead, drift};
use glam::Affine3A;
use promenade_world::{Controller, FloorGrid};
use std::time::Duration;

/// How long the wearer is asked to face along the belt, in seconds.
const PROMPT_SECONDS: f32 = 6.0;
/// How long the wearer is told that the headset has been aligned, in seconds.
const ALIGNED_SECONDS: f32 = 1.5;
/// The walker is told why the building has stopped once it has stood for this many seconds.
const EXPLAIN_AFTER_SECONDS: f32 = 0.5;
/// Someone on a running belt is warned this long before the walk reaches its time limit.
const TIME_LIMIT_WARNING: Duration = Duration::from_secs(5);

/// What a frame draws over the building. Poses are in the body's space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Overlays {
    /// How far the edge of the view is darkened, from 0 for not at all to 1.
    pub vignette: f32,
    /// The opacity of black over the whole view, from 0 to 1. It is always 0 on a treadmill.
    pub blackout: f32,
    pub grid: FloorGrid,
    /// The transform from the panel's points to the body's space, or `None` without a headset.
    pub panel: Option<Affine3A>,
    pub controllers: [Option<Controller>; 2],
    /// The length of each controller's pointing ray in metres, while the directory is open.
    pub rays: [Option<f32>; 2],
}

/// What is known about one frame, from which its overlays and messages follow.
pub struct FrameFacts<'a> {
    pub head: &'a HeadReport,
    pub belt: Belt,
    pub building: Building,
    /// The cull thread's latest result, if the building is drawn.
    pub snapshot: Option<&'a Snapshot>,
    pub ending: Option<Ending>,
    /// The time until the walk reaches its time limit, if it has one.
    pub time_left: Option<Duration>,
}

/// The state of the overlays that lasts from one frame to the next.
pub struct OverlayAnimation {
    pub aligner: Aligner,
    comfort: Comfort,
    grid: GridAnimation,
    panel: PanelPose,
    pub near_edge: Option<Edge>,
    /// The message that followed the last alignment, with the seconds for which it still shows.
    alignment_notice: Option<(Notice, f32)>,
}

impl OverlayAnimation {
    pub fn new(settings: &Settings) -> Self {
        Self {
            aligner: Aligner::default(),
            comfort: Comfort::default(),
            grid: GridAnimation::new(settings.walker.eye_height),
            panel: PanelPose::default(),
            near_edge: None,
            alignment_notice: None,
        }
    }

    /// Converts a headset's poses to the body's space, and aligns the headset if that is due.
    pub fn align(
        &mut self,
        head: &mut TrackedHead,
        belt: &Belt,
        settings: &Settings,
        seconds: f32,
    ) {
        if let Some(recentring) = head.recentring {
            self.aligner.recentre(recentring, settings.has_treadmill);
        }
        let cause = self.aligner.step(head, belt, settings, seconds);
        if cause.is_some() {
            self.panel = PanelPose::default();
        }
        // Whoever puts the headset on next may not be the person for whom it was aligned.
        let needs_prompt = cause == Some(Cause::Automatic) || !head.is_worn;
        if cause == Some(Cause::Requested) {
            self.alignment_notice = Some((Notice::Aligned, ALIGNED_SECONDS));
        } else if needs_prompt && settings.has_treadmill {
            self.alignment_notice = Some((Notice::FaceAlongBelt, PROMPT_SECONDS));
        }
    }

    /// Returns the comfort effects of the last frame, including the fade for an alignment.
    pub fn comfort(&self) -> Comfort {
        Comfort { fade: self.comfort.fade.max(self.aligner.fade), ..self.comfort }
    }

    /// Advances by `seconds`, and returns the frame's overlays. It also sets the messages and the
    /// state of the controllers in `status`.
    pub fn step(
        &mut self,
        facts: &FrameFacts,
        settings: &Settings,
        seconds: f32,
        status: &mut Status,
    ) -> Overlays {
        let tracked = facts.head.tracked();
        match tracked.and(facts.snapshot) {
            Some(snapshot) => {
                let turn = (snapshot.body_state.turn_rate, settings.walker.vignette);
                self.comfort.step(turn, snapshot.head_penetration, seconds);
            }
            None => self.comfort = Comfort::default(),
        }
        let Comfort { vignette, fade } = self.comfort();
        let mut overlays = Overlays { vignette, ..Overlays::default() };
        match settings.has_treadmill {
            true => overlays.grid = self.grid.step(&facts.belt, facts.building, fade, seconds),
            false => overlays.blackout = fade,
        }

        (status.pointer, status.is_menu_pressed) = (None, false);
        status.is_menu_open = facts.snapshot.is_some_and(|snapshot| snapshot.is_menu_open);
        if let Some(head) = tracked {
            let panel = overlays.panel.insert(self.panel.step(&head.eyes, seconds));
            overlays.controllers = head.controllers;
            status.is_menu_pressed = head.controllers.iter().flatten().any(|it| it.is_menu_pressed);
            if status.is_menu_open {
                (overlays.rays, status.pointer) = panel_pose::point(&head.controllers, panel);
            }
        }
        // An omnidirectional treadmill has no edge to step off.
        let has_edges = facts.belt.may_be_running() && facts.belt.heading.is_none();
        let belt = (self.aligner.belt_middle(), settings.belt_size);
        self.near_edge = tracked
            .filter(|head| has_edges && head.is_worn && head.is_tracked)
            .and_then(|head| drift::nearest_edge(&head.eyes, belt, self.near_edge));
        // The prompt waits for the building, since that is what the wearer must judge it by.
        if facts.snapshot.is_some() {
            self.alignment_notice.take_if(|(_, seconds_left)| {
                *seconds_left -= seconds;
                *seconds_left < 0.0
            });
        }
        status.notices.clear();
        status.notices.extend(self.notices(facts).into_iter().flatten());
        overlays
    }

    /// Returns every message that applies to the frame, with the most urgent first.
    fn notices(&self, facts: &FrameFacts) -> [Option<Notice>; 12] {
        let FrameFacts { head, belt, snapshot, ending, time_left, .. } = *facts;
        let holds = |test: fn(&Snapshot) -> bool| snapshot.is_some_and(test);
        let is_stalled = self.grid.stalled_seconds() > EXPLAIN_AFTER_SECONDS;
        let is_loading = match snapshot {
            Some(Snapshot { is_waiting_for_chunks, body_state, .. }) => {
                is_stalled
                    && (*is_waiting_for_chunks || body_state.assistance.is_waiting_for_chunks)
            }
            None => ending.is_none(),
        };
        let is_blocked = is_stalled && !is_loading && !belt.status.is_fault()
            // A turn explains the stop by itself, and so do the directions at the end of a route.
            && holds(|it| it.body_state.turn_rate == 0.0 && !it.is_at_guided_end());
        let is_ending_soon = |left: &Duration| *left < TIME_LIMIT_WARNING && belt.may_be_running();
        let is_in_wall = self.comfort.fade > 0.5 && belt.status != BeltStatus::Absent;
        let has_trouble = belt.status.is_fault() || belt.status == BeltStatus::Waiting;
        [
            ending.map(Notice::Ended),
            has_trouble.then_some(Notice::Treadmill(belt.status)),
            self.near_edge.map(Notice::NearEdge),
            snapshot.and_then(|snapshot| snapshot.countdown).map(Notice::Aligning),
            (!head.is_worn()).then_some(Notice::NotWorn),
            holds(|it| it.is_paused_by_operator).then_some(Notice::Paused),
            time_left.filter(is_ending_soon).map(|left| Notice::EndsIn(left.as_secs() as u32 + 1)),
            is_loading.then_some(Notice::Loading),
            holds(|it| it.has_no_route).then_some(Notice::NoRoute),
            is_in_wall.then_some(Notice::HeadInWall),
            is_blocked.then_some(Notice::Blocked),
            self.alignment_notice.filter(|_| head.is_worn()).map(|(notice, _)| notice),
        ]
    }
}
