//! Runs the work of the cull thread and the draw thread in turn on a single thread, for a
//! benchmark, a test or a browser.

use crate::{Frame, Head, Input, Presenter, Session, Settings, Snapshot};
use promenade_walk::{CullEndpoint, DrawEndpoint};
use promenade_world::{Device, Start};
use std::time::Duration;

/// Runs a walk on one thread, by alternating between a [`Session`], which moves the walker and
/// culls, and a [`Presenter`], which chooses each frame's draws.
pub struct Lockstep {
    pub session: Session,
    pub presenter: Presenter,
    /// The walker's state and the culling result from the last call to [`Self::tick`].
    pub snapshot: Snapshot,
}

impl Lockstep {
    pub fn new(start: Start, settings: Settings, cull: CullEndpoint, draw: DrawEndpoint) -> Self {
        let index = draw.cluster_tables().index().clone();
        let mut presenter = Presenter::new(settings.clone());
        presenter.set_chunks(draw);
        Self {
            presenter,
            session: Session::new(index, start, settings, cull),
            snapshot: Snapshot::default(),
        }
    }

    /// Begins a frame: moves the walker according to `input`, and culls the view from `head`.
    pub fn tick(&mut self, now: Duration, head: Head, input: &Input) {
        let report = self.presenter.begin_frame(now, head, Some(&self.snapshot));
        self.session.tick(now, &report, input, &mut self.snapshot);
    }

    /// Chooses the final view and the draws for the frame that [`Self::tick`] began. Returns `None`
    /// while the world is loading.
    pub fn frame(
        &mut self,
        now: Duration,
        input: &Input,
        device: &mut dyn Device,
    ) -> Option<Frame> {
        self.presenter.receive(device);
        self.presenter.frame(now, Some(&self.snapshot), input.belt, device)
    }
}
