//! The draw thread, which draws the cull thread's newest result from the freshest head pose and
//! treadmill position. It waits for the display, and for nothing else.

use super::cull::Update;
use super::log::Row;
use super::mailboxes::{Broadcast, newest};
use super::{Controls, Shared, inputs};
use crate::config::ViewSettings;
use crate::flag::RaiseOnExit;
use crate::terminal;
use crate::walk::display::Display;
use anyhow::anyhow;
use promenade_devices::{BeltSample, BeltSmoother};
use promenade_render::{DisplayHead, FrameRequest, Output, PanelPlacement, RenderError, Renderer};
use promenade_session::{Camera, Head, HeadReport, Overlays, Presenter, Snapshot, Status};
use promenade_ui::Statistics;
use promenade_walk::{Inbox, Outbox};
use promenade_world::{Fov, View};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

/// How long the draw thread sleeps when the display asks it to skip a frame.
const IDLE: Duration = Duration::from_millis(5);
/// The longest that the building is kept hidden while frames upload it bit by bit.
const MAX_UPLOAD_WAIT: Duration = Duration::from_secs(3);
/// A walk with no operator's console gives up on a lost headset after this long, since nobody may
/// be there to stop it.
const UNATTENDED_PATIENCE: Duration = Duration::from_secs(120);

/// What the draw thread tells the panels and the console in each frame.
#[derive(Default)]
pub struct FrameReport {
    /// The time of the frame, on the simulation's clock.
    pub time: Duration,
    pub status: Status,
    pub statistics: Statistics,
    /// The resolution of the display at the centre of the view.
    pub pixels_per_radian: f32,
}

/// The draw thread's ends of its channels.
pub struct DrawChannels {
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub updates: Inbox<Update>,
    pub heads: Outbox<Option<HeadReport>>,
    pub reports: Broadcast<FrameReport>,
}

pub struct DrawThread {
    presenter: Presenter,
    view: ViewSettings,
    channels: DrawChannels,
    /// The costs of the last frame that showed the building.
    statistics: Statistics,
    building: BuildingState,
    /// The error that ended the walk, if the floor grid is being drawn in spite of it.
    failure: Option<anyhow::Error>,
    /// Whether the presenter has been told that the walk is over.
    has_ended: bool,
    /// The treadmill belt's travel at the first frame, in metres, as `[smoothed, raw]`. It is
    /// subtracted from later readings, so that the distances in the CSV log start at zero.
    belt_origin: Option<[f64; 2]>,
}

/// How far the building is from being drawn.
#[derive(Clone, Copy, PartialEq)]
enum BuildingState {
    Absent,
    /// The first view has been in memory since this time, and is being copied to the GPU.
    Uploading(Instant),
    Shown,
}

impl BuildingState {
    /// Moves on to the state for the next frame. `is_ready` says whether the first view is in
    /// memory. Uploading it all at once is quickest, but would freeze a running belt's floor grid.
    fn advance(
        &mut self,
        is_ready: bool,
        is_belt_running: bool,
        renderer: &mut Renderer,
    ) -> Result<(), RenderError> {
        if *self == Self::Absent || !is_ready {
            *self = if is_ready { Self::Uploading(Instant::now()) } else { Self::Absent };
        }
        let Self::Uploading(since) = *self else { return Ok(()) };
        if renderer.has_pending_uploads() {
            if is_belt_running && since.elapsed() < MAX_UPLOAD_WAIT {
                return Ok(());
            }
            renderer.upload_all()?;
        }
        *self = Self::Shown;
        Ok(())
    }
}

impl DrawThread {
    pub fn new(presenter: Presenter, view: ViewSettings, channels: DrawChannels) -> Self {
        Self {
            presenter,
            view,
            channels,
            statistics: Statistics::default(),
            building: BuildingState::Absent,
            failure: None,
            has_ended: false,
            belt_origin: None,
        }
    }

    pub fn run(mut self, shared: &Shared, mut display: Display) -> anyhow::Result<()> {
        let _last = RaiseOnExit(&shared.has_drawn_last);
        let outcome = self.draw_until_finished(shared, &mut display);
        self.failure.map_or(outcome.map_err(Into::into), Err)
    }

    fn draw_until_finished(
        &mut self,
        shared: &Shared,
        display: &mut Display,
    ) -> Result<(), RenderError> {
        while shared.is_drawing() {
            let is_finished = self.is_finished(shared, display);
            // With no console, only the exit code can tell that the headset was lost.
            if !shared.has_console.is_raised() {
                display.check_loss(if is_finished {
                    Duration::ZERO
                } else {
                    UNATTENDED_PATIENCE
                })?;
            }
            if is_finished {
                break;
            }
            match self.step(shared, display) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.recover(error, shared, display)?,
            }
            if display.reconnect() {
                terminal::say("The headset is connected again.");
                self.building = BuildingState::Absent;
                shared.needs_loader.fetch_or(self.presenter.reset_display(), Ordering::Release);
                shared.reconnections.fetch_add(1, Ordering::Release);
                shared.is_disconnected.store(false, Ordering::Release);
            }
        }
        Ok(())
    }

    /// Starts reconnecting a headset after an error. If its runtime was not the cause, the walk is
    /// over, but a new graphics device with no building can still draw a running belt's floor grid.
    fn recover(
        &mut self,
        error: RenderError,
        shared: &Shared,
        display: &mut Display,
    ) -> Result<(), RenderError> {
        if error.is_runtime_loss() {
            terminal::warn(
                "the headset is disconnected; stop the belt. The walk goes on when it is back",
            );
        } else if self.failure.is_none() && self.presenter.status().belt.may_be_running() {
            shared.fail(self.failure.insert(anyhow!("{error}")));
        } else {
            return Err(error);
        }
        shared.is_disconnected.store(true, Ordering::Release);
        display.disconnect(error)
    }

    /// Passes the end of the walk on to the presenter, and returns whether to stop drawing.
    fn is_finished(&mut self, shared: &Shared, display: &Display) -> bool {
        let now = shared.session_time(Instant::now());
        let Some(&ending) = shared.ending.get() else { return self.presenter.is_finished(now) };
        self.presenter.end(ending);
        let is_finished =
            self.presenter.is_finished(now) || matches!(display, Display::Offscreen(..));
        if !std::mem::replace(&mut self.has_ended, true) && !is_finished {
            shared.failure.get().into_iter().for_each(terminal::warn);
            terminal::say("The walk is over. Stop the belt to quit, or press Ctrl-C to quit now.");
        }
        is_finished
    }

    /// Waits for the display, and draws or skips a frame. Returns false if the display has asked
    /// the program to quit.
    fn step(&mut self, shared: &Shared, display: &mut Display) -> Result<bool, RenderError> {
        if let Some(output) = display.output() {
            newest(&mut self.channels.controls)
                .window_size
                .into_iter()
                .for_each(|it| output.resize(it));
            if shared.is_running()
                && let Some((chunks, index)) = shared.chunks_for_draw.pop().zip(shared.index.get())
            {
                self.presenter.set_chunks(chunks);
                display.set_world(index)?;
            }
        }
        self.view.size = display.headset_size().unwrap_or(self.view.size);
        let request = display.wait()?;
        // The operator's request is dropped if the runtime has recovered by itself meanwhile.
        let should_reconnect = shared.should_reconnect.swap(false, Ordering::AcqRel);
        match (request, display.output()) {
            (FrameRequest::Draw(head), Some(output)) => self.frame(output, shared, &head)?,
            (FrameRequest::Quit, _) => return Ok(false),
            _ if should_reconnect => return Err(RenderError::RuntimeLost),
            _ => {
                self.presenter.skip_frame();
                self.send_head();
                std::thread::sleep(IDLE);
            }
        }
        Ok(true)
    }

    fn send_head(&self) {
        self.channels.heads.send(|slot| *slot = self.presenter.report());
    }

    fn head(&mut self, head: &DisplayHead) -> Head {
        match head {
            DisplayHead::Tracked(tracking) => Head::Tracked(inputs::head(tracking)),
            DisplayHead::Untracked(size) => {
                let keyboard = newest(&mut self.channels.controls).keyboard;
                self.view.size = *size;
                Head::Untracked(Camera {
                    yaw: keyboard.yaw,
                    pitch: keyboard.pitch,
                    ..self.view.camera()
                })
            }
        }
    }

    fn frame(
        &mut self,
        output: &mut dyn Output,
        shared: &Shared,
        display_head: &DisplayHead,
    ) -> Result<(), RenderError> {
        let (head, now) = (self.head(display_head), shared.session_time(Instant::now()));
        let snapshot = self.channels.updates.newest().map(|update| &update.snapshot);
        let report = self.presenter.begin_frame(now, head, snapshot);
        self.send_head();

        let update = self.channels.updates.newest();
        let renderer = output.renderer();
        self.presenter.receive(renderer);
        let is_ready = update.is_some_and(|update| self.presenter.can_show(&update.snapshot));
        let is_first = self.building != BuildingState::Shown;
        self.building.advance(is_ready, self.presenter.status().belt.may_be_running(), renderer)?;
        let update = update.filter(|_| self.building == BuildingState::Shown);
        let snapshot = update.map(|update| &update.snapshot);
        let oldest_report = std::iter::from_fn(|| shared.arrivals.pop()).min();
        let (sample, instant, utc) =
            (newest(&mut self.channels.belt), Instant::now(), SystemTime::now());
        // With no building, only the belt's speed matters, and a new smoother starts at that.
        let mut smoother = update.map_or(BeltSmoother::default(), |update| update.smoother);
        let belt = smoother.advance(&sample, instant, report.prediction_interval());
        let now = shared.session_time(instant);
        let frame = self.presenter.frame(now, snapshot, inputs::belt(belt), renderer);
        let eyes = frame.map_or(report.eyes(), |frame| frame.head);
        self.channels.reports.send(|report| {
            report.status.copy_from(self.presenter.status());
            (report.time, report.statistics) = (now, self.statistics);
            let Fov { left, right, .. } = eyes.eyes()[0].fov;
            report.pixels_per_radian = self.view.size[0] as f32 / (right - left);
        });
        receive_panels(renderer, shared)?;
        set_overlays(renderer, &eyes, self.presenter.overlays(), snapshot);

        let Some((frame, snapshot)) = frame.zip(snapshot) else {
            // No building is more comfortable than one that arrives in pieces.
            return output.draw(&eyes, &[]).map(drop);
        };
        if shared.began.set(instant).is_ok() {
            self.channels.heads.send(|slot| *slot = self.presenter.report());
        }
        renderer.exposure().compensation_stops = self.view.compensation_stops;
        frame.interval.iter().for_each(|it| renderer.exposure().adapt_over(it.as_secs_f32()));
        let triangles = output.draw(&frame.view, self.presenter.draws())?.triangles;

        let submitted = output.renderer().last_submitted();
        let origin = *self.belt_origin.get_or_insert([belt.metres, sample.metres]);
        let row = Row {
            frame,
            utc,
            belt,
            belt_metres: belt.metres - origin[0],
            counted_metres: sample.metres - origin[1],
            sample,
            latency: oldest_report.filter(|_| !is_first).map(|arrived| submitted - arrived),
            triangles,
            cull_time: snapshot.cull_time,
            draw_time: instant.elapsed(),
            has_focus: !matches!(head, Head::Tracked(tracked) if !tracked.has_focus),
            is_in_headset: matches!(head, Head::Tracked(_)),
        };
        self.statistics = row.statistics(snapshot);
        if shared.is_logging.is_raised() && shared.rows.push(row).is_err() {
            shared.has_dropped_rows.raise();
        }
        Ok(())
    }
}

/// Passes the newest panels to the renderer, unless they were made for an earlier one.
fn receive_panels(renderer: &mut Renderer, shared: &Shared) -> Result<(), RenderError> {
    let reconnections = shared.reconnections.load(Ordering::Acquire);
    match shared.panels.pop().filter(|update| update.reconnections == reconnections) {
        Some(mut update) => {
            let textures = std::mem::take(&mut update.textures.0);
            renderer.set_panel(update.primitives, textures, update.pixels_per_point)
        }
        None => Ok(()),
    }
}

/// Passes what a frame draws over the building to the renderer. `head` is in the body's space.
fn set_overlays(
    renderer: &mut Renderer,
    head: &View,
    overlays: &Overlays,
    snapshot: Option<&Snapshot>,
) {
    renderer.set_lines(snapshot.map_or(&[], |snapshot| &snapshot.overlay_lines));
    renderer.set_route_markers(snapshot.map_or(&[], |snapshot| &snapshot.route_markers));
    renderer.set_head(head);
    renderer.head_locked().set_vignette(overlays.vignette, overlays.blackout);
    renderer.set_floor_grid(overlays.grid);
    renderer.place_panel(overlays.panel.map_or(PanelPlacement::Screen, PanelPlacement::Body));
    renderer.set_controllers(overlays.controllers, overlays.rays);
}
