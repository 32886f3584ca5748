//! The cull thread, which gathers input and commands, advances the simulation and culls the scene.

use super::navigation::Location;
use super::{Controls, Shared, inputs, newest};
use promenade_devices::{BeltSample, BeltSmoother, ConnectionState, HandleButtons, Sticks};
use promenade_session::{Command, HeadReport, Input, Locomotion, Session, Snapshot};
use promenade_walk::{Inbox, Outbox};
use std::time::{Duration, Instant};

/// The interval between culls. It is well below any display's frame period, so that a draw list is
/// never much older than the head pose that it was made for.
pub const TICK: Duration = Duration::from_millis(4);

/// What the cull thread sends to the draw thread.
#[derive(Default)]
pub struct Update {
    pub snapshot: Snapshot,
    /// The state of the filter that smooths the treadmill belt's position, at the time of the cull.
    /// The draw thread advances it to the time of each frame.
    pub smoother: BeltSmoother,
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
        let (mut last, mut smoother, mut handle_buttons) =
            (Instant::now(), BeltSmoother::default(), HandleButtons::default());
        while shared.is_running() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            let instant = Instant::now();
            let seconds = (instant - std::mem::replace(&mut last, instant)).as_secs_f32();
            while let Some(command) = shared.commands.pop() {
                self.session.command(command);
            }
            let Some(head) = newest(&mut self.heads) else { continue };
            let now = shared.session_time(instant);

            // A new smoother joins the belt where it is, so a pause leaves nothing to catch up.
            if head.is_paused(now) {
                smoother = BeltSmoother::default();
            }
            let belt =
                smoother.advance(&newest(&mut self.belt), instant, head.prediction_interval());
            let alignments = handle_buttons.alignments;
            match belt.connection {
                ConnectionState::None | ConnectionState::Waiting | ConnectionState::Good => {
                    handle_buttons.step(belt.buttons, seconds)
                }
                _ => handle_buttons.note_fault(),
            }
            if handle_buttons.alignments != alignments {
                self.session.command(Command::Align);
            }
            let keyboard = newest(&mut self.controls).keyboard;
            let velocity = keyboard.velocity(self.session.is_flying()).into();
            let input = Input {
                belt: inputs::belt(belt),
                handle_turn: handle_buttons.turn,
                keys: Locomotion { velocity, turn: keyboard.turn() },
                gamepad: inputs::locomotion(newest(&mut self.gamepad)),
            };

            self.updates.send(|update| {
                self.session.tick(now, &head, &input, &mut update.snapshot);
                update.smoother = smoother;
                self.locations.send(|location| *location = Location::of(&update.snapshot));
            });
            self.session.events().for_each(|event| _ = shared.events.force_push(event));
        }
    }
}
