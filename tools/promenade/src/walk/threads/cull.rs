//! Moves the walker, and culls for where the head last was.

use super::{Controls, Shared, newest};
use glam::{Quat, Vec3};
use promenade_devices::{BeltSample, Desk};
use promenade_walk::{CullMode, DrawList, Feed, Inbox, Intent, Outbox, Stance, Visitor};
use promenade_world::{Line, View, yaw_and_pitch};
use std::time::{Duration, Instant};

/// It keeps its own time, well above any display's rate, so that a list is never much older than
/// the head pose that it was made for.
const TICK: Duration = Duration::from_millis(4);

/// The world at one moment, for the draw thread.
pub struct Snapshot {
    pub list: DrawList,
    pub stance: Stance,
    pub taken: Instant,
    pub cull_time: Duration,
    /// The loader had brought what a walk needs to begin.
    pub is_ready: bool,
    pub is_held_up: bool,
    /// The overlay, and the number of cells in it.
    pub lines: Vec<Line>,
    pub cells: usize,
}

impl Default for Snapshot {
    fn default() -> Self {
        let (list, stance, cull_time, is_ready, is_held_up, lines, cells) = Default::default();
        Self { list, stance, taken: Instant::now(), cull_time, is_ready, is_held_up, lines, cells }
    }
}

pub struct Cull {
    pub visitor: Visitor,
    pub mode: CullMode,
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    /// Relative to the body.
    pub heads: Inbox<Option<View>>,
    pub snapshots: Outbox<Snapshot>,
    pub feed: Feed,
}

impl Cull {
    pub fn run(mut self, shared: &Shared) -> anyhow::Result<()> {
        let mut last = Instant::now();
        while shared.goes_on() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            let now = Instant::now();
            let seconds = (now - std::mem::replace(&mut last, now)).as_secs_f32();
            let is_ready = self.feed.is_ready();
            self.visitor.receive(&mut self.feed);
            let Some(head) = newest(&mut self.heads) else { continue };
            let (belt, desk) = (newest(&mut self.belt).at(now), newest(&mut self.controls).desk);
            self.visitor.freeze(desk.is_frozen);
            match shared.has_begun.is_raised() {
                true => self.visitor.step(&intent(&belt, &desk, &head), seconds),
                false => self.visitor.step(&Intent::default(), 0.0),
            }

            self.snapshots.send(|snapshot| {
                let started = Instant::now();
                self.visitor.look(&head, self.mode, &mut snapshot.list);
                (snapshot.stance, snapshot.taken, snapshot.cull_time) =
                    (self.visitor.stance(), now, started.elapsed());
                snapshot.lines.clear();
                if desk.shows_overlay {
                    snapshot.cells = self.visitor.outline(&mut snapshot.lines);
                }
                (snapshot.is_ready, snapshot.is_held_up) = (is_ready, self.visitor.is_held_up());
                self.visitor.ask(&self.feed, &snapshot.list, belt.speed as f32);
            });
        }
        Ok(())
    }
}

/// The belt goes where the body faces, so the head is free. The keys go where the head looks.
fn intent(belt: &BeltSample, desk: &Desk, head: &View) -> Intent {
    let level = Quat::from_rotation_y(yaw_and_pitch(head.orientation()).0);
    let facing = if desk.is_flying { head.orientation() } else { level };
    let stride = Vec3::from(desk.stride());
    Intent {
        belt: belt.metres,
        stride: facing * stride.with_y(0.0) + Vec3::Y * stride.y,
        turn: belt.buttons.turn() + desk.turn(),
        is_flying: desk.is_flying,
    }
}
