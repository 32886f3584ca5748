//! The draw thread's part of a walk: turns a snapshot (the cull thread's latest walker state and
//! culling result) into the draws of one frame.
//!
//! A snapshot is a few milliseconds old by the time it is drawn. The presenter extrapolates it to
//! the freshest belt position and head pose, which is known as late latching. It never waits.

use crate::floor_grid::Building;
use crate::overlays::{FrameFacts, OverlayAnimation};
use crate::{
    Belt, Comfort, Edge, Ending, Head, HeadReport, LONG_PAUSE, Location, Overlays, Settings,
    Snapshot, Status,
};
use promenade_walk::{BodyState, DrawEndpoint, DrawSource, Selection};
use promenade_world::{Device, Draw, View, yaw_and_pitch};
use std::time::Duration;

/// When the display has shown no frame for this long, nobody is looking and the walker pauses.
const ABSENCE: Duration = Duration::from_millis(250);
/// The walk pauses when a headset has shown no frame for this many recent frame intervals, or for
/// [`MAX_ABSENCE`] at most. Counting in frames stops a slow renderer from causing pauses.
const ABSENT_FRAMES: u32 = 3;
const MAX_ABSENCE: Duration = Duration::from_millis(1500);

/// Chooses each frame's view and draws, from the latest culling result and the freshest head pose.
pub struct Presenter {
    settings: Settings,
    /// The source of the building's chunks, or `None` until the world has been opened.
    chunks: Option<DrawEndpoint>,
    /// The number of times that the source of chunks has been given up for a new one.
    reloads: u32,
    selection: Selection,
    animation: OverlayAnimation,
    overlays: Overlays,
    status: Status,
    ending: Option<Ending>,
    /// The number of requests to align the headset that have been seen in snapshots.
    alignment_requests: u32,
    report: Option<HeadReport>,
    /// The time at which the last frame began, whether or not it showed the building.
    last_frame: Option<Duration>,
    /// The times between the last three frames, with the most recent first.
    intervals: [Option<Duration>; 2],
    /// The time of the last frame that showed the building.
    last_shown: Option<Duration>,
    /// The moment at which the last frame was predicted to be seen.
    last_display_time: Option<Duration>,
}

/// The view, timing and status of one frame. Its draw calls come from [`Presenter::draws`].
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The time since the walk's first complete frame.
    pub time: Duration,
    /// The time since the previous frame, or `None` in the first.
    pub interval: Option<Duration>,
    /// The eyes in the world.
    pub view: View,
    /// The eyes relative to the body.
    pub head: View,
    pub body_state: BodyState,
    pub comfort: Comfort,
    /// The opacity of the floor grid, from 0 to 1.
    pub grid_opacity: f32,
    /// The edge of the treadmill's belt that the wearer is being warned of.
    pub near_edge: Option<Edge>,
    /// The number of times that the headset has been aligned, including the automatic first time.
    pub alignments: u32,
    pub is_paused: bool,
    /// Whether streaming fell behind in this frame: something that could be in view, or that
    /// collision detection needs, is not in memory.
    pub is_miss: bool,
    /// Whether the head moved too far after culling for the result to be valid, so that the larger
    /// potentially visible set was drawn instead.
    pub is_from_pvs: bool,
    /// Whether portal traversal chose this frame's draws, rather than a coarser visibility test.
    pub is_through_portals: bool,
}

impl Presenter {
    /// Creates a presenter with no building, whose frames show only the overlays.
    pub fn new(settings: Settings) -> Self {
        Self {
            animation: OverlayAnimation::new(&settings),
            settings,
            chunks: None,
            reloads: 0,
            selection: Selection::default(),
            overlays: Overlays::default(),
            status: Status::default(),
            ending: None,
            alignment_requests: 0,
            report: None,
            last_frame: None,
            intervals: [None; 2],
            last_shown: None,
            last_display_time: None,
        }
    }

    /// Connects the presenter to the loader of the building.
    pub fn set_chunks(&mut self, chunks: DrawEndpoint) {
        self.chunks = Some(chunks);
    }

    /// Notes that the graphics device and the tracking space have been replaced, as when a headset
    /// has reconnected. Returns whether chunks were lost with the old device. If so, the building
    /// stays hidden until a new loader is given to both [`Self::set_chunks`] and
    /// [`Session::replace_chunks`](crate::Session::replace_chunks).
    pub fn reset_display(&mut self) -> bool {
        let had_chunks = self.chunks.take().is_some();
        self.reloads += u32::from(had_chunks);
        self.selection = Selection::default();
        self.animation.aligner.reset();
        had_chunks
    }

    /// Ends the walk. Later frames show no building, but only the floor grid and the reason.
    pub fn end(&mut self, ending: Ending) {
        self.ending.get_or_insert(ending);
    }

    /// Returns whether the walk has reached its time limit.
    pub fn is_out_of_time(&self, now: Duration) -> bool {
        self.time_left(now) == Some(Duration::ZERO)
    }

    /// Returns whether frames are no longer needed: the time limit has been reached, or the walk
    /// has ended and nobody is left watching from a running belt.
    pub fn is_finished(&self, now: Duration) -> bool {
        // A lost focus may be only the runtime's menu, and missing frames only a slow network.
        let may_be_watched = self.report.is_some_and(|head| {
            let is_off = head.tracked().is_some_and(|head| !head.is_worn && head.has_focus);
            !is_off && now.saturating_sub(head.expires) <= LONG_PAUSE
        });
        self.is_out_of_time(now) && !self.settings.waits_for_belt
            || self.ending.is_some() && !(may_be_watched && self.status.belt.may_be_running())
    }

    /// Starts a frame with the given head pose, and returns the report of that pose for the cull
    /// thread.
    pub fn begin_frame(
        &mut self,
        now: Duration,
        mut head: Head,
        snapshot: Option<&Snapshot>,
    ) -> HeadReport {
        let interval = self.last_frame.replace(now).map(|last| now - last);
        self.intervals = [interval, self.intervals[0]];
        let requests = snapshot.map_or(0, |snapshot| snapshot.alignments);
        let is_requested = std::mem::replace(&mut self.alignment_requests, requests) != requests;
        let expires = match &mut head {
            Head::Tracked(tracked) => {
                if is_requested {
                    self.animation.aligner.request();
                }
                let seconds = interval.unwrap_or_default().as_secs_f32();
                self.animation.align(tracked, &self.status.belt, &self.settings, seconds);
                now + self.patience()
            }
            Head::Untracked(camera) => {
                // A screen cannot follow someone who turns on their treadmill, so its view turns.
                camera.yaw += self.status.belt.heading.unwrap_or(0.0);
                // Only a headset's runtime can block the draw thread while it shows nothing.
                Duration::MAX
            }
        };
        let began = self.report.and_then(|last| last.began);
        *self.report.insert(HeadReport { head, expires, began })
    }

    /// Notes that the display wants no frame, as when a headset is lifted or a window minimised.
    pub fn skip_frame(&mut self) {
        if let Some((report, last_frame)) = self.report.as_mut().zip(self.last_frame) {
            report.expires = report.expires.min(last_frame + ABSENCE);
        }
    }

    /// Notes that the display has been lost, so that the walk pauses at once.
    pub fn lose_display(&mut self) {
        if let Some((report, last_frame)) = self.report.as_mut().zip(self.last_frame) {
            report.expires = last_frame;
        }
    }

    /// Returns the latest report of the head pose, for the cull thread. The report changes when a
    /// frame is begun or skipped, and when the walk begins.
    pub fn report(&self) -> Option<HeadReport> {
        self.report
    }

    /// Uploads newly loaded chunks to the graphics device, and frees evicted ones. Call it after
    /// taking the cull thread's newest [`Snapshot`], so that every chunk that the cull used has
    /// arrived.
    pub fn receive(&mut self, device: &mut dyn Device) {
        self.chunks.iter_mut().for_each(|chunks| chunks.receive(device));
    }

    /// Returns whether a frame from this snapshot would show the building.
    pub fn can_show(&self, snapshot: &Snapshot) -> bool {
        let is_current = self.chunks.is_some() && snapshot.reloads == self.reloads;
        snapshot.is_ready && is_current && self.ending.is_none()
    }

    /// Chooses the view, the draws and the overlays of the frame that was last begun. Returns
    /// `None` if the frame shows only the overlays, because the building is loading or the walk
    /// has ended. The first frame that it returns begins the walk.
    pub fn frame(
        &mut self,
        now: Duration,
        snapshot: Option<&Snapshot>,
        belt: Belt,
        device: &dyn Device,
    ) -> Option<Frame> {
        let snapshot = snapshot.filter(|snapshot| self.can_show(snapshot));
        let frame = snapshot.and_then(|snapshot| self.show_building(now, snapshot, &belt, device));
        let (head, shown) = (self.report?, frame.as_ref().zip(snapshot));
        let building = match shown {
            None => Building::Absent,
            Some((frame, _)) if frame.is_paused => Building::Paused,
            Some((_, snapshot)) if self.is_stale(snapshot, now, &belt) => Building::Moving(0.0),
            // A gain of zero asks for a building that stands still, as a study's control condition.
            Some(_) if self.settings.gain == 0.0 => Building::Moving(belt.speed.abs() as f32),
            Some((frame, _)) => {
                Building::Moving(self.speed(frame, &belt) / self.settings.gain as f32)
            }
        };
        self.status.belt = belt;
        self.status.directions = snapshot.and_then(|snapshot| snapshot.directions);
        self.status.is_flying = snapshot.is_some_and(|snapshot| snapshot.is_flying);
        if let Some(frame) = &frame {
            self.status.location = Some(Location {
                feet: frame.body_state.feet,
                heading: frame.body_state.heading + belt.heading.unwrap_or(0.0),
                gaze: yaw_and_pitch(frame.view.orientation()).0,
                speed: self.speed(frame, &belt),
            });
        }

        // Motion is timed by when frames are seen, which is steadier than when they are drawn.
        let display_time = now + head.prediction_interval();
        let last = self.last_display_time.replace(display_time).unwrap_or(display_time);
        let seconds = display_time.saturating_sub(last).as_secs_f32();
        let (ending, time_left) =
            (self.ending, self.time_left(now).filter(|_| self.ending.is_none()));
        let facts = FrameFacts { head: &head, belt, building, snapshot, ending, time_left };
        self.overlays = self.animation.step(&facts, &self.settings, seconds, &mut self.status);
        let (comfort, grid_opacity) = (self.animation.comfort(), self.overlays.grid.opacity);
        frame.map(|frame| Frame {
            comfort,
            grid_opacity,
            near_edge: self.animation.near_edge,
            ..frame
        })
    }

    /// Returns the draws of the last frame that showed the building.
    pub fn draws(&self) -> &[Draw] {
        &self.selection.draws
    }

    /// Returns what the last frame draws over the building.
    pub fn overlays(&self) -> &Overlays {
        &self.overlays
    }

    /// Returns the state of the walk in the last frame, for the panels.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// Chooses the view and the draws. What depends on the overlays is left unset.
    fn show_building(
        &mut self,
        now: Duration,
        snapshot: &Snapshot,
        belt: &Belt,
        device: &dyn Device,
    ) -> Option<Frame> {
        let (head, world) = (self.report.as_mut()?, self.chunks.as_ref()?.cluster_tables());
        let time = now - *head.began.get_or_insert(now);
        let mut body_state = snapshot.body_state;
        if head.is_worn() {
            let age = now.saturating_sub(snapshot.time).as_secs_f32();
            body_state = body_state.extrapolated(age, belt.metres * self.settings.gain);
        }
        let pose = snapshot.replay.as_ref().map(|replay| replay.at(time, &world.index().siting));
        if let Some(pose) = pose {
            (body_state.eyes, body_state.heading) = (pose.eyes, pose.heading);
        }
        let eyes = head.eyes_with_pitch(pose.map(|pose| pose.pitch));
        let view = eyes.to_world(body_state.eyes, body_state.heading);
        self.selection.select(&snapshot.list, &view, world, device);

        let is_from_pvs = self.selection.source == DrawSource::Pvs;
        Some(Frame {
            time,
            interval: self.last_shown.replace(now).map(|last| now - last),
            view,
            head: eyes,
            body_state,
            comfort: Comfort::default(),
            grid_opacity: 0.0,
            near_edge: None,
            alignments: self.animation.aligner.count,
            is_paused: !head.is_worn() || snapshot.is_paused,
            is_miss: self.selection.is_miss || snapshot.is_waiting_for_chunks,
            is_from_pvs,
            is_through_portals: !is_from_pvs && snapshot.list.is_through_portals(),
        })
    }

    /// Returns the walker's horizontal speed through the building, in metres per second.
    fn speed(&self, frame: &Frame, belt: &Belt) -> f32 {
        frame.body_state.velocity((belt.speed * self.settings.gain) as f32).with_y(0.0).length()
    }

    /// Returns whether the cull thread has fallen so far behind that the building stands still.
    fn is_stale(&self, snapshot: &Snapshot, now: Duration, belt: &Belt) -> bool {
        let seconds = now.saturating_sub(snapshot.time).as_secs_f64();
        seconds * (belt.speed * self.settings.gain).abs() > BodyState::MAX_EXTRAPOLATION_METRES
    }

    /// Returns how long a headset may go without a frame before the walk pauses.
    fn patience(&self) -> Duration {
        // Taking the shorter of two intervals stops one stall from passing for slow drawing.
        let interval = self.intervals.into_iter().flatten().min();
        interval.map_or(MAX_ABSENCE, |it| it * ABSENT_FRAMES).clamp(ABSENCE, MAX_ABSENCE)
    }

    fn time_left(&self, now: Duration) -> Option<Duration> {
        let ends = self.report?.began? + self.settings.time_limit?;
        Some(ends.saturating_sub(now))
    }
}
