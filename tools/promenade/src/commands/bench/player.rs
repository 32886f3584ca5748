//! Runs a walk's session on one thread, into an offscreen image or with no drawing at all.

use crate::config::ViewSettings;
use crate::times;
use promenade_render::{Offscreen, Output};
use promenade_session::{Command, Frame, Head, Input, Lockstep, Recording, Settings};
use promenade_walk::{BlockingLoader, ResidentChunks, StreamSettings};
use promenade_world::{Device, Draw, WorldFile};
use std::time::Duration;

pub struct Player {
    pub walk: Lockstep,
    head: Head,
    /// This takes the place of a device's memory when nothing is drawn.
    host_memory: ResidentChunks,
}

impl Player {
    /// Creates a player, and the loader that the caller must run for it.
    pub fn new(
        file: WorldFile,
        settings: Settings,
        view: &ViewSettings,
        streaming: StreamSettings,
    ) -> (Self, BlockingLoader) {
        let index = file.index().clone();
        let (loader, cull, draw) = BlockingLoader::for_file(file, streaming);
        let settings = Settings { cull_mode: view.cull, stopwatch: times::stopwatch, ..settings };
        let walk = Lockstep::new(index.start, settings, cull, draw);
        let (head, host_memory) = (Head::Untracked(view.camera()), ResidentChunks::empty(index));
        (Self { walk, head, host_memory }, loader)
    }

    pub fn play(&mut self, recording: Recording) {
        self.walk.session.command(Command::Replay(recording.into()));
    }

    /// Advances the session, and returns the time that its cull took.
    pub fn tick(&mut self, now: Duration) -> Duration {
        self.walk.tick(now, self.head, &Input::default());
        self.walk.session.events().for_each(drop);
        self.walk.snapshot.cull_time
    }

    /// Passes the chunks that have been loaded on to the output, if there is one.
    pub fn receive(&mut self, output: Option<&mut Offscreen>) {
        self.walk.presenter.receive(device(output, &mut self.host_memory));
    }

    /// Chooses the draws for the last tick. Returns `None` while the first view is loading.
    pub fn frame(&mut self, now: Duration, output: Option<&mut Offscreen>) -> Option<Frame> {
        self.walk.frame(now, &Input::default(), device(output, &mut self.host_memory))
    }

    pub fn draws(&self) -> &[Draw] {
        self.walk.presenter.draws()
    }
}

fn device<'a>(
    output: Option<&'a mut Offscreen>,
    host: &'a mut ResidentChunks,
) -> &'a mut dyn Device {
    match output {
        Some(output) => output.renderer(),
        None => host,
    }
}
