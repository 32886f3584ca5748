//! Moves the walker, and culls for where the head last was.

use super::{Controls, Shared, newest};
use glam::{Quat, Vec3};
use promenade_devices::{BeltSample, Desk};
use promenade_walk::{CullMode, DrawList, Inbox, Intent, Outbox, Request, Stance, Visitor};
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
    /// Every chunk that the view and the body need is in memory.
    pub is_whole: bool,
    /// The overlay, and the number of cells in it.
    pub lines: Vec<Line>,
    pub cells: usize,
}

impl Default for Snapshot {
    fn default() -> Self {
        let (list, stance, cull_time, is_whole, lines, cells) = Default::default();
        Self { list, stance, taken: Instant::now(), cull_time, is_whole, lines, cells }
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
    pub requests: Outbox<Request>,
}

impl Cull {
    pub fn run(mut self, shared: &Shared) -> anyhow::Result<()> {
        let mut last = Instant::now();
        while shared.goes_on() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            let now = Instant::now();
            let seconds = (now - std::mem::replace(&mut last, now)).as_secs_f32();
            while let Some(delivery) = shared.chunks_to_cull.pop() {
                self.visitor.receive(delivery);
            }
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
                let speed = belt.speed as f32;
                self.requests.send(|request| {
                    snapshot.is_whole = self.visitor.ask(&snapshot.list, speed, request)
                });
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
