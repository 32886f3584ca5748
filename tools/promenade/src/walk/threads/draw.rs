//! The draw thread, which draws the cull thread's newest result from the freshest head pose and
//! treadmill position. It waits for the display, and for nothing else.

use super::cull::Update;
use super::hud::{Hud, HudContent};
use super::log::Row;
use super::navigation::Menu;
use super::{Controls, Shared, inputs, newest};
use crate::config::ViewSettings;
use crate::flag::RaiseOnExit;
use crate::terminal;
use crate::walk::panel;
use promenade_devices::{BeltSample, BeltSmoother, Sticks};
use promenade_render::{FrameRequest, Output, RenderError, Renderer};
use promenade_session::{Camera, Frame, Head, HeadReport, Presenter, Snapshot};
use promenade_session::{TrackedHead, Warning};
use promenade_walk::{Inbox, Outbox};
use std::time::{Duration, Instant, SystemTime};

/// How long the draw thread sleeps when the display asks it to skip a frame.
const IDLE: Duration = Duration::from_millis(5);

pub struct DrawThread {
    pub presenter: Presenter,
    pub hud: Hud,
    pub view: ViewSettings,
    /// The shortest time between frames. It limits the frame rate of an output that has no display
    /// to wait for, such as an offscreen image.
    pub min_interval: Option<Duration>,
    /// The walk ends this long after its first frame. With `None` there is no limit.
    pub time_limit: Option<Duration>,
    pub is_logging: bool,
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub updates: Inbox<Update>,
    pub menus: Inbox<Menu>,
    pub heads: Outbox<Option<HeadReport>>,
    /// The warning message that is now displayed in front of the user's eyes, if any.
    pub warning: Option<Warning>,
    /// The treadmill belt's travel at the first frame, in metres, as `[smoothed, raw]`. It is
    /// subtracted from later readings, so that the distances in the CSV log start at zero.
    pub belt_origin: Option<[f64; 2]>,
}

impl DrawThread {
    pub fn run(mut self, shared: &Shared, mut output: Box<dyn Output>) -> anyhow::Result<()> {
        let _last = RaiseOnExit(&shared.has_drawn_last);
        while let Err(error) = self.draw_to(&mut *output, shared) {
            let is_of_runtime = matches!(error, RenderError::RuntimeLost | RenderError::OpenXr(_));
            let Some(Ok(window)) = output.into_window().filter(|_| is_of_runtime) else {
                return Err(error.into());
            };
            tracing::info!(%error, "lost the OpenXR runtime");
            terminal::warn(
                "the headset's runtime has gone, so the walk goes on in the window; stop the belt",
            );
            (output, self.view.is_stereo) = (Box::new(window), false);
        }
        Ok(())
    }

    fn draw_to(&mut self, output: &mut dyn Output, shared: &Shared) -> Result<(), RenderError> {
        let mut due = Instant::now();
        while shared.is_running() && !self.is_out_of_time(shared) {
            if let Some(interval) = self.min_interval {
                due = (due + interval).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            let window_size = newest(&mut self.controls).window_size;
            if let Some((window, size)) = output.desktop_window().zip(window_size) {
                window.resize(size);
            }
            match output.wait()? {
                FrameRequest::Draw(head) => self.frame(output, shared, &head)?,
                FrameRequest::Skip => self.skip(output, shared)?,
                FrameRequest::Quit => break,
            }
        }
        Ok(())
    }

    fn is_out_of_time(&self, shared: &Shared) -> bool {
        let limit = shared.began.get().zip(self.time_limit);
        limit.is_some_and(|(began, limit)| began.elapsed() >= limit)
    }

    fn skip(&mut self, output: &mut dyn Output, shared: &Shared) -> Result<(), RenderError> {
        self.presenter.skip_frame();
        let (report, instant) = (self.send_report(), Instant::now());
        let is_paused = report.is_some_and(|head| head.is_paused(shared.session_time(instant)));
        if let Some(window) =
            output.desktop_window().filter(|_| is_paused && shared.began.get().is_some())
        {
            let belt =
                BeltSmoother::default().advance(&newest(&mut self.belt), instant, Duration::ZERO);
            self.hud.show_paused(window, belt.connection)?;
        }
        std::thread::sleep(IDLE);
        Ok(())
    }

    fn send_report(&self) -> Option<HeadReport> {
        let report = self.presenter.report();
        self.heads.send(|slot| *slot = report);
        report
    }

    fn head(&mut self, head: &promenade_render::DisplayHead) -> Head {
        match *head {
            promenade_render::DisplayHead::Tracked(tracking) => {
                let [walk, [turn, _]] = tracking.sticks;
                Head::Tracked(TrackedHead {
                    eyes: tracking.eyes,
                    prediction_interval: tracking.prediction_interval,
                    recentring: tracking.recentring,
                    controllers: inputs::locomotion(Sticks { walk, turn }),
                    is_worn: tracking.is_worn,
                })
            }
            promenade_render::DisplayHead::Untracked(size) => {
                let keyboard = newest(&mut self.controls).keyboard;
                self.view.size = size;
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
        display_head: &promenade_render::DisplayHead,
    ) -> Result<(), RenderError> {
        let (head, now) = (self.head(display_head), shared.session_time(Instant::now()));
        let snapshot = self.updates.newest().map(|update| &update.snapshot);
        let report = self.presenter.begin_frame(now, head, snapshot);
        self.heads.send(|slot| *slot = Some(report));

        let update = self.updates.newest();
        self.presenter.receive(output.renderer());
        let is_first = shared.began.get().is_none();
        if is_first && update.is_some_and(|update| update.snapshot.is_ready) {
            output.renderer().upload_all()?;
        }
        let oldest_report = std::iter::from_fn(|| shared.arrivals.pop()).min();
        let (sample, instant, utc) = (newest(&mut self.belt), Instant::now(), SystemTime::now());
        let presented = update.and_then(|Update { snapshot, smoother }| {
            let belt = { *smoother }.advance(&sample, instant, report.prediction_interval());
            let (now, device) = (shared.session_time(instant), output.renderer());
            Some((self.presenter.frame(now, snapshot, inputs::belt(belt), device)?, snapshot, belt))
        });
        let Some((frame, snapshot, belt)) = presented else {
            output.desktop_window().map(|window| self.hud.show_loading(window)).transpose()?;
            // An empty sky is more comfortable than a building that arrives in pieces.
            return output.draw(&report.eyes(), &[]).map(drop);
        };
        if is_first {
            _ = shared.began.set(instant);
            self.heads.send(|slot| *slot = self.presenter.report());
        }

        output.renderer().exposure().compensation_stops = self.view.compensation_stops;
        prepare_renderer(output.renderer(), &frame, snapshot, &mut self.warning);
        let stats = output.draw(&frame.view, self.presenter.draws())?;

        let submitted = output.renderer().last_submitted();
        let origin = *self.belt_origin.get_or_insert([belt.metres, sample.metres]);
        let tracking = match display_head {
            promenade_render::DisplayHead::Tracked(tracking) => Some(tracking),
            promenade_render::DisplayHead::Untracked(_) => None,
        };
        let row = Row {
            frame,
            utc,
            belt,
            belt_metres: belt.metres - origin[0],
            counted_metres: sample.metres - origin[1],
            sample,
            latency: oldest_report.filter(|_| !is_first).map(|arrived| submitted - arrived),
            triangles: stats.triangles,
            cull_time: snapshot.cull_time,
            draw_time: instant.elapsed(),
            has_focus: tracking.is_none_or(|tracking| tracking.has_focus),
            is_in_headset: tracking.is_some(),
        };
        if let Some(window) = output.desktop_window() {
            let (shows_help, menu) = (newest(&mut self.controls).shows_help, self.menus.newest());
            self.hud.update(window, &HudContent { row: &row, snapshot, menu, shows_help })?;
        }
        if self.is_logging && shared.rows.push(row).is_err() {
            shared.has_dropped_rows.raise();
        }
        Ok(())
    }
}

/// Passes a frame's overlays (debug lines, route markers, vignette and warning message) to the
/// renderer, and advances its auto-exposure. `shown` remembers the last warning, so that an
/// unchanged one is not uploaded again.
fn prepare_renderer(
    renderer: &mut Renderer,
    frame: &Frame,
    snapshot: &Snapshot,
    shown: &mut Option<Warning>,
) {
    renderer.set_lines(&snapshot.overlay_lines);
    renderer.set_route_markers(&snapshot.route_markers);
    if let Some(interval) = frame.interval {
        renderer.exposure().adapt_over(interval.as_secs_f32());
    }
    let overlay = renderer.head_locked();
    overlay.set_vignette(frame.comfort.vignette, frame.comfort.fade);
    if std::mem::replace(shown, frame.warning) != frame.warning {
        overlay
            .set_notice(frame.warning.map(|warning| panel::rasterize(&warning.lines())).as_ref());
    }
}
