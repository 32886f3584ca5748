//! The cull thread, which gathers input and commands, advances the simulation and culls the scene.

use super::mailboxes::{Broadcast, newest};
use super::{Controls, Shared, inputs};
use glam::Vec3;
use promenade_devices::{BeltSample, BeltSmoother, Sticks};
use promenade_session::{EventKind, HeadReport, Input, Locomotion, Session, Snapshot};
use promenade_walk::{Inbox, Outbox};
use std::sync::atomic::Ordering;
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

/// The cull thread's ends of the channels that exist before the world has been opened.
pub struct CullChannels {
    pub belt: Inbox<BeltSample>,
    pub controls: Inbox<Controls>,
    pub heads: Inbox<Option<HeadReport>>,
    pub updates: Outbox<Update>,
}

pub struct CullThread {
    pub session: Session,
    pub channels: CullChannels,
    pub gamepad: Inbox<Sticks>,
    /// The position of the feet, for the threads that plan routes and cut floor plans.
    pub feet: Broadcast<Vec3>,
}

impl CullThread {
    pub fn run(mut self, shared: &Shared) {
        let (mut last, mut smoother) = (Instant::now(), BeltSmoother::default());
        while shared.is_running() {
            std::thread::sleep(TICK.saturating_sub(last.elapsed()));
            last = Instant::now();
            while let Some(command) = shared.commands.pop() {
                self.session.command(command);
            }
            while let Some(chunks) = shared.chunks_for_cull.pop() {
                self.session.replace_chunks(chunks);
            }
            shared
                .is_paused_by_operator
                .store(self.session.is_paused_by_operator(), Ordering::Release);
            if let Some(head) = newest(&mut self.channels.heads) {
                self.tick(shared, &head, &mut smoother, last);
            }
        }
    }

    fn tick(
        &mut self,
        shared: &Shared,
        head: &HeadReport,
        smoother: &mut BeltSmoother,
        instant: Instant,
    ) {
        let now = shared.session_time(instant);
        // A new smoother joins the belt where it is, so a pause leaves nothing to catch up.
        if head.is_paused(now) {
            *smoother = BeltSmoother::default();
        }
        let belt =
            smoother.advance(&newest(&mut self.channels.belt), instant, head.prediction_interval());
        let keyboard = newest(&mut self.channels.controls).keyboard;
        let velocity = keyboard.velocity(self.session.is_flying()).into();
        let input = Input {
            belt: inputs::belt(belt),
            keys: Locomotion { velocity, turn: keyboard.turn() },
            gamepad: inputs::locomotion(newest(&mut self.gamepad)),
        };
        self.channels.updates.send(|update| {
            self.session.tick(now, head, &input, &mut update.snapshot);
            update.smoother = *smoother;
            self.feet.send(|feet| *feet = update.snapshot.body_state.feet);
        });
        for event in self.session.events() {
            match event.kind {
                EventKind::Menu(action) => _ = shared.menu_actions.force_push(action),
                _ => _ = shared.events.force_push(event),
            }
        }
    }
}
