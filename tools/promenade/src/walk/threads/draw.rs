//! Draws the newest list from the freshest head pose and belt position. It waits for the display,
//! and for nothing else.

use super::corner::Corner;
use super::cull::Snapshot;
use super::log::Row;
use super::{Controls, RaiseOnExit, Shared, newest};
use crate::config::ViewSettings;
use glam::Vec3;
use promenade_devices::BeltSample;
use promenade_render::{Head, Output, Turn};
use promenade_walk::{Inbox, Outbox, Scenery, Selection, Source};
use promenade_world::{View, look};
use std::time::{Duration, Instant};

/// How long to rest when the display wants no frame.
const IDLE: Duration = Duration::from_millis(5);

pub struct Draw {
    pub output: Box<dyn Output>,
    pub view: ViewSettings,
    pub pace: Option<Duration>,
    pub limit: Option<Duration>,
    pub logs: bool,
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub snapshots: Inbox<Snapshot>,
    pub heads: Outbox<Option<View>>,
    pub scenery: Scenery,
    pub selection: Selection,
    pub corner: Corner,
}

impl Draw {
    pub fn run(mut self, shared: &Shared) -> anyhow::Result<()> {
        let _last = RaiseOnExit(&shared.has_drawn_last);
        let (mut began, mut due) = (None::<Instant>, Instant::now());
        while shared.goes_on()
            && began.zip(self.limit).is_none_or(|(began, limit)| began.elapsed() < limit)
        {
            if let Some(pace) = self.pace {
                due = (due + pace).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
            self.follow_window();
            match self.output.wait()? {
                Turn::Draw(head) => self.frame(shared, head, &mut began)?,
                Turn::Skip => std::thread::sleep(IDLE),
                Turn::Quit => break,
            }
        }
        Ok(())
    }

    fn follow_window(&mut self) {
        let Some(screen) = self.output.screen() else { return };
        let controls = newest(&mut self.controls);

        controls.window_size.into_iter().for_each(|size| screen.resize(size));
    }

    /// The eyes, relative to the body.
    fn eyes(&mut self, head: Head) -> View {
        match head {
            Head::Tracked(view) => view,
            Head::Untracked(size) => {
                let desk = newest(&mut self.controls).desk;
                self.view.size = size;
                self.view.view(Vec3::ZERO, look(desk.yaw, desk.pitch))
            }
        }
    }

    fn frame(
        &mut self,
        shared: &Shared,
        head: Head,
        began: &mut Option<Instant>,
    ) -> anyhow::Result<()> {
        let head = self.eyes(head);
        self.heads.send(|slot| *slot = Some(head));
        // In this order, so that whatever the snapshot counts on is in the queue.
        let snapshot = self.snapshots.newest();
        self.scenery.receive(self.output.renderer());
        let Some(snapshot) = snapshot.filter(|snapshot| snapshot.is_ready) else {
            // An empty sky is kinder than a building that arrives in pieces.
            return Ok(self.output.draw(&head, &[]).map(drop)?);
        };
        if began.is_none() {
            self.output.renderer().upload_all()?;
            shared.has_begun.raise();
        }

        let now = Instant::now();
        let belt = newest(&mut self.belt).at(now);
        let stance = snapshot.stance.carried_on((now - snapshot.taken).as_secs_f32(), belt.metres);
        let view = head.carried(stance.eyes, stance.heading);
        self.selection.select(
            &snapshot.list,
            &view,
            self.scenery.rosters(),
            self.output.renderer(),
        );
        let Selection { ref draws, source, is_miss, .. } = self.selection;
        self.output.renderer().set_lines(&snapshot.lines);
        let drawn = self.output.draw(&view, draws)?;

        let row = Row {
            time: now - *began.get_or_insert(now),
            view,
            stance,
            belt,
            triangles: drawn.triangles,
            cull_time: snapshot.cull_time,
            draw_time: now.elapsed(),
            is_miss: is_miss || snapshot.is_held_up,
            is_from_pvs: source == Source::Pvs,
            is_through_portals: source == Source::Culled && snapshot.list.is_through_portals(),
            cells: snapshot.cells,
        };
        if let Some(screen) = self.output.screen() {
            self.corner.update(screen, &newest(&mut self.controls).desk, &row)?;
        }
        if self.logs && shared.rows.push(row).is_err() {
            shared.has_dropped_rows.raise();
        }
        Ok(())
    }
}
