//! The draw thread's part of a walk: turns a snapshot (the cull thread's latest walker state and
//! culling result) into the draws of one frame.
//!
//! A snapshot is a few milliseconds old by the time it is drawn. The presenter extrapolates it to
//! the freshest belt position and head pose, which is known as late latching. It never waits.

use crate::alignment::Alignment;
use crate::{Belt, Comfort, Head, HeadReport, Settings, Snapshot, TrackedHead, Warning};
use promenade_walk::{BodyState, DrawEndpoint, DrawSource, Selection};
use promenade_world::{Device, Draw, View};
use std::time::Duration;

/// When the display has shown no frame for this long, nobody is looking and the walker pauses.
const ABSENCE: Duration = Duration::from_millis(250);
/// The walk pauses when a headset has shown no frame for this many recent frame intervals, or for
/// [`MAX_ABSENCE`] at most. Counting in frames stops a slow renderer from causing pauses.
const ABSENT_FRAMES: u32 = 3;
const MAX_ABSENCE: Duration = Duration::from_millis(1500);

/// Chooses each frame's view and draws, from the latest culling result and the freshest head pose.
pub struct Presenter {
    gain: f64,
    has_treadmill: bool,
    max_vignette: f32,
    chunks: DrawEndpoint,
    selection: Selection,
    alignment: Alignment,
    /// The number of requests to calibrate the headset's forward direction that have been carried
    /// out.
    alignments: u32,
    comfort: Comfort,
    report: Option<HeadReport>,
    last_frame: Option<Duration>,
    /// The times between the last three frames, with the most recent first.
    intervals: [Option<Duration>; 2],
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
    pub warning: Option<Warning>,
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
    pub fn new(settings: &Settings, chunks: DrawEndpoint) -> Self {
        Self {
            gain: settings.gain,
            has_treadmill: settings.has_treadmill,
            max_vignette: settings.walker.vignette,
            chunks,
            selection: Selection::default(),
            alignment: Alignment::default(),
            alignments: 0,
            comfort: Comfort::default(),
            report: None,
            last_frame: None,
            intervals: [None; 2],
        }
    }

    /// Starts a frame with the given head pose, and returns the report of that pose for the cull
    /// thread.
    pub fn begin_frame(
        &mut self,
        now: Duration,
        mut head: Head,
        snapshot: Option<&Snapshot>,
    ) -> HeadReport {
        // Only a headset's runtime can block the draw thread while it shows nothing.
        let mut expires = Duration::MAX;
        if let Head::Tracked(tracked) = &mut head {
            tracked.eyes = self.align(tracked, snapshot.map_or(0, |snapshot| snapshot.alignments));
            // Taking the shorter of two intervals stops one stall from passing for slow drawing.
            let interval = self.intervals.into_iter().flatten().min();
            let patience = interval.map_or(MAX_ABSENCE, |interval| interval * ABSENT_FRAMES);
            expires = now + patience.clamp(ABSENCE, MAX_ABSENCE);
        }
        let began = self.report.and_then(|last| last.began);
        *self.report.insert(HeadReport { head, expires, began })
    }

    /// Notes that the display wants no frame, as when a headset is lifted or a window minimised.
    pub fn skip_frame(&mut self) {
        if let Some((report, last_frame)) = self.report.as_mut().zip(self.last_frame) {
            report.expires = last_frame + ABSENCE;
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
        self.chunks.receive(device);
    }

    /// Chooses the view and the draws of the frame that was last begun. Returns `None` while the
    /// world is loading. The first frame that it returns begins the walk.
    pub fn frame(
        &mut self,
        now: Duration,
        snapshot: &Snapshot,
        belt: Belt,
        device: &dyn Device,
    ) -> Option<Frame> {
        let head = self.report.as_mut().filter(|_| snapshot.is_ready)?;
        let time = now - *head.began.get_or_insert(now);
        let interval = self.last_frame.replace(now).map(|last| now - last);
        self.intervals = [interval, self.intervals[0]];
        let world = self.chunks.cluster_tables();

        let mut body_state = snapshot.body_state;
        if head.is_worn() {
            let age = now.saturating_sub(snapshot.time).as_secs_f32();
            body_state = body_state.extrapolated(age, belt.metres * self.gain);
        }
        let pose = snapshot.replay.as_ref().map(|replay| replay.at(time, &world.index().siting));
        if let Some(pose) = pose {
            (body_state.eyes, body_state.heading) = (pose.eyes, pose.heading);
        }
        let eyes = head.eyes_with_pitch(pose.map(|pose| pose.pitch));
        let view = eyes.to_world(body_state.eyes, body_state.heading);
        self.selection.select(&snapshot.list, &view, world, device);

        if head.tracked().is_some() {
            let seconds = interval.unwrap_or_default().as_secs_f32();
            let turn = (body_state.turn_rate, self.max_vignette);
            self.comfort.step(turn, snapshot.head_penetration, seconds);
        } else {
            self.comfort = Comfort::default();
        }
        let is_from_pvs = self.selection.source == DrawSource::Pvs;
        Some(Frame {
            time,
            interval,
            view,
            head: eyes,
            body_state,
            comfort: self.comfort,
            warning: Warning::of(belt.status, head.is_worn(), self.has_treadmill),
            is_paused: !head.is_worn(),
            is_miss: self.selection.is_miss || snapshot.is_waiting_for_chunks,
            is_from_pvs,
            is_through_portals: !is_from_pvs && snapshot.list.is_through_portals(),
        })
    }

    /// Returns the draws of the last frame.
    pub fn draws(&self) -> &[Draw] {
        &self.selection.draws
    }

    /// Converts a headset's eye poses from tracking space to the body's space. It first updates the
    /// calibration between the two if the XR runtime has recentred, or if `requests`, the number of
    /// times that the user has asked to calibrate, has changed.
    fn align(&mut self, head: &TrackedHead, requests: u32) -> View {
        // A belt still runs in the same direction, wherever the wearer looked to recentre.
        if let Some(recentring) = head.recentring {
            self.alignment = match self.has_treadmill {
                true => self.alignment.recentred(recentring),
                false => Alignment::default(),
            };
        }
        if std::mem::replace(&mut self.alignments, requests) != requests {
            self.alignment = Alignment::calibrate(&head.eyes);
        }
        self.alignment.to_body_space(&head.eyes)
    }
}
