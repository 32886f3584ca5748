//! Runs the simulation and culling of a walkthrough on one thread, for benchmarks. It draws into an
//! offscreen image, or not at all.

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
    /// Holds the loaded chunks in place of GPU memory when the benchmark draws nothing.
    host_memory: ResidentChunks,
}

impl Player {
    /// Creates a single-threaded walkthrough for a benchmark, and the chunk loader that the caller
    /// must run to feed it.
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

    /// Advances the walkthrough to the time `now`, and returns how long the culling took.
    pub fn tick(&mut self, now: Duration) -> Duration {
        self.walk.tick(now, self.head, &Input::default());
        self.walk.session.events().for_each(drop);
        self.walk.snapshot.cull_time
    }

    /// Uploads newly loaded chunks to the offscreen renderer, or keeps them in host memory if there
    /// is no renderer.
    pub fn receive(&mut self, output: Option<&mut Offscreen>) {
        self.walk.presenter.receive(device(output, &mut self.host_memory));
    }

    /// Builds the frame's draw list from the latest culling result. Returns `None` while the first
    /// view is loading.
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
