//! Draws the newest list from the freshest head pose and belt position. It waits for the display,
//! and for nothing else.

use super::corner::Corner;
use super::cull::{Presence, Snapshot};
use super::log::Row;
use super::usher::Sign;
use super::wearer::Wearer;
use super::{Controls, Shared, newest};
use crate::config::ViewSettings;
use crate::flag::RaiseOnExit;
use crate::recording::Recording;
use crate::terminal;
use glam::Vec3;
use promenade_devices::{Belt, BeltSample, Follower, Sticks};
use promenade_render::{FrameRequest, Head, Output, RenderError};
use promenade_walk::{Inbox, Outbox, Scenery, Selection, Source};
use promenade_world::look;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

/// How long to rest when the display wants no frame.
const IDLE: Duration = Duration::from_millis(5);
/// With no frame wanted for this long, nobody is looking, and the walker waits.
const ABSENCE: Duration = Duration::from_millis(250);

pub struct Draw {
    pub view: ViewSettings,
    pub pace: Option<Duration>,
    pub limit: Option<Duration>,
    pub logs: bool,
    pub gain: f64,
    pub replay: Option<Arc<Recording>>,
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub snapshots: Inbox<Snapshot>,
    pub presences: Outbox<Option<Presence>>,
    pub signs: Inbox<Sign>,
    pub scenery: Scenery,
    pub wearer: Wearer,
}

/// What one frame leaves for the next.
#[derive(Default)]
struct Memory {
    selection: Selection,
    corner: Corner,
    presence: Option<Presence>,
    drawn: Option<Instant>,
    /// The belt's total at the first frame, as shown and as counted.
    belt_origin: Option<[f64; 2]>,
}

impl Draw {
    pub fn run(mut self, shared: &Shared, mut output: Box<dyn Output>) -> anyhow::Result<()> {
        let _last = RaiseOnExit(&shared.has_drawn_last);
        let mut memory = Memory::default();
        while let Err(error) = self.draw_to(&mut *output, shared, &mut memory) {
            let is_of_runtime = matches!(error, RenderError::RuntimeLost | RenderError::OpenXr(_));
            let Some(Ok(window)) = output.into_window().filter(|_| is_of_runtime) else {
                return Err(error.into());
            };
            terminal::warn(
                "the headset's runtime has gone, so the walk goes on in the window; stop the belt",
            );
            (output, self.view.is_stereo) = (Box::new(window), false);
            self.wearer.shade(output.renderer().head_locked(), 0.0, 0.0, 1.0);
        }
        Ok(())
    }

    fn draw_to(
        &mut self,
        output: &mut dyn Output,
        shared: &Shared,
        memory: &mut Memory,
    ) -> Result<(), RenderError> {
        let mut due = Instant::now();
        while shared.goes_on()
            && shared
                .began
                .get()
                .zip(self.limit)
                .is_none_or(|(began, limit)| began.elapsed() < limit)
        {
            if let Some(pace) = self.pace {
                due = (due + pace).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            if let Some((screen, size)) =
                output.screen().zip(newest(&mut self.controls).window_size)
            {
                screen.resize(size);
            }
            match output.wait()? {
                FrameRequest::Draw(head) => self.frame(output, shared, head, memory)?,
                FrameRequest::Skip => {
                    let is_paused = memory.drawn.is_some_and(|drawn| drawn.elapsed() > ABSENCE);
                    self.presences.send(|slot| {
                        *slot = memory.presence.map(|last| Presence { is_paused, ..last })
                    });
                    if let Some(screen) = output.screen().filter(|_| is_paused) {
                        let (sample, now) = (newest(&mut self.belt), Instant::now());
                        let belt = Follower::default().follow(&sample, now, Duration::ZERO);
                        memory.corner.show_waiting(screen, belt.link)?;
                    }
                    std::thread::sleep(IDLE);
                }
                FrameRequest::Quit => break,
            }
        }
        Ok(())
    }

    fn presence(&mut self, head: &Head, time: Duration) -> Presence {
        let desk = newest(&mut self.controls).desk;
        match head {
            Head::Tracked(tracking) => {
                let by_handles = self.snapshots.newest().map_or(0, |snapshot| snapshot.alignments);
                let [walk, [turn, _]] = tracking.sticks;
                let head = self.wearer.eyes(tracking, by_handles + desk.alignments);
                Presence {
                    head,
                    lead: tracking.lead,
                    sticks: Sticks { walk, turn },
                    is_paused: !tracking.is_worn,
                }
            }
            &Head::Untracked(size) => {
                let pitch = self
                    .replay
                    .as_ref()
                    .map_or(desk.pitch, |replay| replay.at(time).pitch.to_radians() as f32);
                self.view.size = size;
                let head = self.view.view(Vec3::ZERO, look(desk.yaw, pitch));
                Presence { head, lead: Duration::ZERO, sticks: Sticks::default(), is_paused: false }
            }
        }
    }

    fn frame(
        &mut self,
        output: &mut dyn Output,
        shared: &Shared,
        head: Head,
        memory: &mut Memory,
    ) -> Result<(), RenderError> {
        let presence =
            *memory.presence.insert(self.presence(&head, shared.time_at(Instant::now())));
        self.presences.send(|slot| *slot = Some(presence));
        // In this order, so that whatever the snapshot counts on is in the queue.
        let snapshot = self.snapshots.newest();
        self.scenery.receive(output.renderer());
        let Some(snapshot) = snapshot.filter(|snapshot| snapshot.is_ready) else {
            if let Some(screen) = output.screen() {
                memory.corner.show_loading(screen)?;
            }
            // An empty sky is kinder than a building that arrives in pieces.
            return output.draw(&presence.head, &[]).map(drop);
        };
        if shared.began.get().is_none() {
            output.renderer().upload_all()?;
        }

        let oldest_line = std::iter::from_fn(|| shared.arrivals.pop()).min();
        let (sample, now, utc) = (newest(&mut self.belt), Instant::now(), SystemTime::now());
        let time = now - *shared.began.get_or_init(|| now);
        let frame_time = memory.drawn.replace(now).map(|last| now - last);
        let belt: Belt = { snapshot.follower }.follow(&sample, now, presence.lead);
        let age = snapshot.taken.map_or(0.0, |taken| (now - taken).as_secs_f32());
        let mut stance = snapshot.stance;
        if !presence.is_paused {
            stance = stance.carried_on(age, belt.metres * self.gain);
        }
        if let Some(replay) = &self.replay {
            (stance.eyes, stance.heading) =
                replay.in_world(time, &self.scenery.cluster_tables().index().siting);
        }
        let view = presence.head.carried(stance.eyes, stance.heading);
        memory.selection.select(
            &snapshot.list,
            &view,
            self.scenery.cluster_tables(),
            output.renderer(),
        );

        let renderer = output.renderer();
        renderer.set_lines(&snapshot.lines);
        renderer.set_route_markers(&snapshot.marks);
        self.wearer.inform(renderer.head_locked(), belt.link, presence.is_paused);
        let seconds = frame_time.unwrap_or_default().as_secs_f32();
        renderer.exposure().extra_stops = self.view.extra_stops;
        if frame_time.is_some() {
            renderer.exposure().ease(seconds);
        }
        if let Head::Tracked(_) = head {
            self.wearer.shade(
                renderer.head_locked(),
                stance.turn_rate,
                snapshot.head_penetration,
                seconds,
            );
        }
        let drawn = output.draw(&view, &memory.selection.draws)?;

        let Selection { source, is_miss, .. } = memory.selection;
        let submitted = output.renderer().last_submitted();
        let origin = *memory.belt_origin.get_or_insert([belt.metres, sample.metres]);
        let row = Row {
            time,
            utc,
            view,
            head: presence.head,
            stance,
            belt,
            belt_metres: belt.metres - origin[0],
            counted_metres: sample.metres - origin[1],
            sample,
            latency: oldest_line
                .filter(|_| frame_time.is_some())
                .map(|arrived| submitted - arrived),
            triangles: drawn.triangles,
            cull_time: snapshot.cull_time,
            draw_time: now.elapsed(),
            frame_time: frame_time.unwrap_or_default(),
            is_miss: is_miss || snapshot.is_held_up,
            is_from_pvs: source == Source::Pvs,
            is_through_portals: source == Source::Culled && snapshot.list.is_through_portals(),
            has_focus: !matches!(head, Head::Tracked(tracking) if !tracking.has_focus),
            is_in_headset: matches!(head, Head::Tracked(_)),
            is_paused: presence.is_paused,
            fade: self.wearer.fade,
            cells: snapshot.cells,
        };
        if let Some(screen) = output.screen() {
            let siting = &self.scenery.cluster_tables().index().siting;
            let (desk, sign) = (newest(&mut self.controls).desk, self.signs.newest());
            memory.corner.update(screen, (&desk, sign), &row, siting)?;
        }
        if self.logs && shared.rows.push(row).is_err() {
            shared.has_dropped_rows.raise();
        }
        Ok(())
    }
}
