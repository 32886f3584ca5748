//! The cull thread: gathers the input devices and the commands, and ticks the session.

use super::navigation::Location;
use super::{Controls, Shared, inputs, newest};
use promenade_devices::{BeltSample, Follower, Handles, LinkState, Sticks};
use promenade_session::{Command, HeadReport, Input, Locomotion, Session, Snapshot};
use promenade_walk::{Inbox, Outbox};
use std::time::{Duration, Instant};

/// The period of the cull. It is well below any display's, so that a draw list is never much older
/// than the head pose that it was made for.
pub const TICK: Duration = Duration::from_millis(4);

/// What the cull thread sends to the draw thread.
#[derive(Default)]
pub struct Update {
    pub snapshot: Snapshot,
    /// The belt's smoothing as of the snapshot, which the draw thread advances to each frame.
    pub follower: Follower,
}

pub struct CullThread {
    pub session: Session,
    pub belt: Inbox<BeltSample>,
    pub gamepad: Inbox<Sticks>,
    pub controls: Inbox<Controls>,
    pub heads: Inbox<Option<HeadReport>>,
    pub updates: Outbox<Update>,
    pub locations: Outbox<Location>,
}

impl CullThread {
    pub fn run(mut self, shared: &Shared) {
        let (mut last, mut follower, mut handles) =
            (Instant::now(), Follower::default(), Handles::default());
        while shared.is_running() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            let instant = Instant::now();
            let seconds = (instant - std::mem::replace(&mut last, instant)).as_secs_f32();
            while let Some(command) = shared.commands.pop() {
                self.session.command(command);
            }
            let Some(head) = newest(&mut self.heads) else { continue };
            let now = shared.session_time(instant);

            // A new follower joins the belt where it is, so a pause leaves nothing to catch up.
            if head.is_paused(now) {
                follower = Follower::default();
            }
            let belt = follower.follow(&newest(&mut self.belt), instant, head.lead());
            let alignments = handles.alignments;
            match belt.link {
                LinkState::None | LinkState::Waiting | LinkState::Good => {
                    handles.step(belt.buttons, seconds)
                }
                _ => handles.note_fault(),
            }
            if handles.alignments != alignments {
                self.session.command(Command::Align);
            }
            let desk = newest(&mut self.controls).desk;
            let stride = desk.stride(self.session.is_flying()).into();
            let input = Input {
                belt: inputs::belt(belt),
                handle_turn: handles.turn,
                keys: Locomotion { stride, turn: desk.turn() },
                gamepad: inputs::locomotion(newest(&mut self.gamepad)),
            };

            self.updates.send(|update| {
                self.session.tick(now, &head, &input, &mut update.snapshot);
                update.follower = follower;
                self.locations.send(|location| *location = Location::of(&update.snapshot));
            });
            self.session.events().for_each(|event| _ = shared.events.force_push(event));
        }
    }
}
