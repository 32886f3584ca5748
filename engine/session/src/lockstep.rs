//! Runs both halves of a walk on one thread, as a benchmark, a test or a browser does.

use crate::{Frame, Head, Input, Presenter, Session, Settings, Snapshot};
use promenade_walk::{CullEndpoint, DrawEndpoint};
use promenade_world::{Device, Start};
use std::time::Duration;

/// A session and its presenter, which take turns.
pub struct Lockstep {
    pub session: Session,
    pub presenter: Presenter,
    /// The snapshot of the last tick.
    pub snapshot: Snapshot,
}

impl Lockstep {
    pub fn new(start: Start, settings: Settings, cull: CullEndpoint, draw: DrawEndpoint) -> Self {
        let index = draw.cluster_tables().index().clone();
        Self {
            presenter: Presenter::new(&settings, draw),
            session: Session::new(index, start, settings, cull),
            snapshot: Snapshot::default(),
        }
    }

    /// Begins a frame for a head, and does the cull thread's work for it.
    pub fn tick(&mut self, now: Duration, head: Head, input: &Input) {
        let report = self.presenter.begin_frame(now, head, Some(&self.snapshot));
        self.session.tick(now, &report, input, &mut self.snapshot);
    }

    /// Does the draw thread's work for the last tick. Returns `None` while the world is loading.
    pub fn frame(
        &mut self,
        now: Duration,
        input: &Input,
        device: &mut dyn Device,
    ) -> Option<Frame> {
        self.presenter.receive(device);
        self.presenter.frame(now, &self.snapshot, input.belt, device)
    }
}
