//! Draws one frame, and reports it to the cull thread, the panels and the log.

use super::{BuildingState, DrawThread};
use crate::walk::threads::log::Row;
use crate::walk::threads::{Shared, inputs, newest};
use promenade_devices::BeltSmoother;
use promenade_render::{DisplayHead, Output, PanelPlacement, RenderError, Renderer};
use promenade_session::{Camera, Head, Overlays, Snapshot};
use promenade_world::{Fov, View};
use std::sync::atomic::Ordering;
use std::time::{Instant, SystemTime};

impl DrawThread {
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

    /// Draws and submits the frame that the display has just asked for.
    pub(super) fn frame(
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
        // The first frame changes the report, by which the cull thread learns that the walk is on.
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
