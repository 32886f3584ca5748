//! Moves the walker, and culls for where the head last was.

use super::usher::{Order, Whereabouts};
use super::{Controls, Shared, newest};
use crate::recording::Recording;
use glam::{Quat, Vec3};
use promenade_devices::{BeltSample, Desk, Follower, Handles, LinkState, Sticks};
use promenade_walk::{CullMode, DrawList, Feed, Inbox, Intent, Outbox, Stance, Visitor};
use promenade_world::{Line, MarkerTriangle, Siting, View, yaw_and_pitch};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// It keeps its own time, well above any display's rate, so that a list is never much older than
/// the head pose that it was made for.
pub const TICK: Duration = Duration::from_millis(4);

/// What the display knows of the person.
#[derive(Clone, Copy)]
pub struct Presence {
    /// Relative to the body.
    pub head: View,
    /// From the start of a frame until it is seen.
    pub lead: Duration,
    pub sticks: Sticks,
    pub is_paused: bool,
}

/// The world at one moment, for the draw thread.
#[derive(Default)]
pub struct Snapshot {
    pub list: DrawList,
    pub stance: Stance,
    pub follower: Follower,
    pub taken: Option<Instant>,
    pub cull_time: Duration,
    /// The loader had brought what a walk needs to begin.
    pub is_ready: bool,
    pub is_held_up: bool,
    /// How far the head is into a wall.
    pub head_penetration: f32,
    /// How often both handle buttons have been held.
    pub alignments: u32,
    pub marks: Vec<MarkerTriangle>,
    /// The overlay, and the number of cells in it.
    pub lines: Vec<Line>,
    pub cells: usize,
}

pub struct Cull {
    pub visitor: Visitor,
    pub mode: CullMode,
    pub gain: f64,
    pub replay: Option<(Arc<Recording>, Siting)>,
    pub belt: Inbox<BeltSample>,
    pub gamepad: Inbox<Sticks>,
    pub controls: Inbox<Controls>,
    pub presences: Inbox<Option<Presence>>,
    pub snapshots: Outbox<Snapshot>,
    pub orders: Inbox<Order>,
    pub whereabouts: Outbox<Whereabouts>,
    pub feed: Feed,
}

impl Cull {
    pub fn run(mut self, shared: &Shared) {
        let (mut last, mut follower, mut handles) =
            (Instant::now(), Follower::default(), Handles::default());
        let mut order = 0;
        while shared.goes_on() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            let now = Instant::now();
            let seconds = (now - std::mem::replace(&mut last, now)).as_secs_f32();
            let is_ready = self.feed.is_ready();
            self.visitor.receive(&mut self.feed);
            if let Some(new) = self.orders.newest().filter(|new| new.number != order) {
                order = new.number;
                self.visitor.follow(new.route.clone());
            }
            let (feet, guidance) = (self.visitor.stance().feet, self.visitor.guidance());
            let presence = newest(&mut self.presences);
            let head_yaw =
                presence.map_or(0.0, |presence| yaw_and_pitch(presence.head.orientation()).0);
            let facing = self.visitor.stance().heading + head_yaw;
            self.whereabouts.send(|slot| *slot = Whereabouts { feet, facing, guidance, order });
            let Some(presence) = presence else { continue };
            let is_paused = presence.is_paused || shared.began.get().is_none();
            if is_paused {
                follower = Follower::default();
            }
            let belt = follower.follow(&newest(&mut self.belt), now, presence.lead);
            let desk = newest(&mut self.controls).desk;
            match belt.link {
                LinkState::None | LinkState::Waiting | LinkState::Good => {
                    handles.step(belt.buttons, seconds)
                }
                _ => handles.note_fault(),
            }
            self.visitor.freeze(desk.is_frozen);

            if let Some((replay, siting)) = &self.replay {
                let time = shared.time_at(now);
                let (eyes, heading) = replay.in_world(time, siting);
                self.visitor.put(eyes, heading, replay.velocity(time, siting), seconds);
            } else {
                // Someone on a belt holds its handles, and may be holding controllers too.
                let sticks = [presence.sticks, newest(&mut self.gamepad)];
                let mut intent = intent(
                    &desk,
                    if belt.link == LinkState::None { &sticks } else { &[] },
                    &presence.head,
                );
                (intent.belt, intent.turn) = (belt.metres * self.gain, intent.turn + handles.turn);
                intent.is_paused = is_paused;
                self.visitor.step(&intent, seconds);
            }

            self.snapshots.send(|snapshot| {
                let started = Instant::now();
                self.visitor.look(&presence.head, self.mode, &mut snapshot.list);
                (snapshot.stance, snapshot.taken, snapshot.cull_time) =
                    (self.visitor.stance(), Some(now), started.elapsed());
                (snapshot.follower, snapshot.alignments) = (follower, handles.alignments);
                (snapshot.is_ready, snapshot.is_held_up) = (is_ready, self.visitor.is_held_up());
                snapshot.head_penetration = self.visitor.head_penetration(&presence.head);
                snapshot.marks.clear();
                self.visitor.mark(&mut snapshot.marks);
                snapshot.lines.clear();
                if desk.shows_overlay {
                    snapshot.cells = self.visitor.outline(&mut snapshot.lines);
                }
                self.visitor.ask(&self.feed, &snapshot.list, (belt.speed * self.gain) as f32);
            });
        }
    }
}

/// The belt goes where the body faces, so the head is free. Keys and sticks go where the head looks.
fn intent(desk: &Desk, sticks: &[Sticks], head: &View) -> Intent {
    let level = Quat::from_rotation_y(yaw_and_pitch(head.orientation()).0);
    let facing = if desk.is_flying { head.orientation() } else { level };
    let stride: Vec3 =
        sticks.iter().map(Sticks::stride).chain([desk.stride()]).map(Vec3::from).sum();
    Intent {
        stride: facing * stride.with_y(0.0) + Vec3::Y * stride.y,
        turn: desk.turn() + sticks.iter().map(Sticks::turn).sum::<f32>(),
        is_flying: desk.is_flying,
        ..Intent::default()
    }
}
