//! A test harness that simulates a user who wears a headset and walks on a treadmill.

use glam::{DVec3, Vec3};
use promenade_session::*;
use promenade_test_support::Baked;
use promenade_walk::{BlockingLoader, CullEndpoint, DrawEndpoint, ResidentChunks, StreamSettings};
use promenade_world::{Eye, Fov, Start, View, look};
use std::time::Duration;

pub const TICK: Duration = Duration::from_millis(10);

pub struct Walk {
    pub lockstep: Lockstep,
    pub head: Head,
    pub input: Input,
    pub now: Duration,
    loader: BlockingLoader,
    device: ResidentChunks,
}

pub fn headset(position: Vec3, yaw_degrees: f32) -> TrackedHead {
    let orientation = look(yaw_degrees.to_radians(), 0.0);
    TrackedHead {
        eyes: View::parallel(Eye { position, orientation, fov: Fov::centred(1.5, [1, 1]) }),
        prediction_interval: Duration::ZERO,
        recentring: None,
        sticks: Locomotion::default(),
        controllers: [None; 2],
        is_worn: true,
        is_tracked: true,
        has_focus: true,
    }
}

/// Returns the settings of a walk on a treadmill whose belt moves the walker with no assistance.
pub fn on_treadmill() -> Settings {
    Settings { has_treadmill: true, is_assisted: false, ..Settings::default() }
}

pub fn window() -> Head {
    Head::Untracked(Camera {
        fov: Fov::centred(1.5, [1, 1]),
        is_stereo: false,
        yaw: 0.0,
        pitch: 0.0,
    })
}

impl Walk {
    /// Creates a simulated walk whose world has yet to load. The walker stands at `feet`, facing
    /// along +x of the source model, with the treadmill at rest.
    pub fn loading(baked: &Baked, feet: [f64; 3]) -> Self {
        let siting = baked.index().siting;
        let feet = siting.to_world(feet.into()).as_vec3();
        Self::with_settings(
            baked,
            Start { feet, heading: siting.yaw_to_world(-90.0) },
            on_treadmill(),
        )
    }

    pub fn with_settings(baked: &Baked, start: Start, settings: Settings) -> Self {
        let streaming = StreamSettings::with_budget(1_000_000_000);
        Self::with_loader(baked, start, settings, BlockingLoader::for_file(baked.file(), streaming))
    }

    pub fn with_loader(
        baked: &Baked,
        start: Start,
        settings: Settings,
        (loader, cull, draw): (BlockingLoader, CullEndpoint, DrawEndpoint),
    ) -> Self {
        let belt = match settings.has_treadmill {
            true => Belt {
                status: BeltStatus::Good,
                buttons: Some(Buttons::default()),
                ..Belt::default()
            },
            false => Belt::default(),
        };
        Self {
            lockstep: Lockstep::new(start, settings, cull, draw),
            head: Head::Tracked(headset(Vec3::ZERO, 0.0)),
            input: Input { belt, ..Input::default() },
            now: Duration::ZERO,
            loader,
            device: ResidentChunks::empty(baked.world.index().clone()),
        }
    }

    pub fn begun(baked: &Baked, feet: [f64; 3]) -> Self {
        Self::loading(baked, feet).loaded()
    }

    /// Draws frames until the building shows, and for long enough after that for it to fade in.
    pub fn loaded(mut self) -> Self {
        assert!((0..100).any(|_| self.frame().is_some()), "the walk never begins");
        self.run(0.6);
        self
    }

    pub fn overlays(&self) -> Overlays {
        *self.lockstep.presenter.overlays()
    }

    pub fn notices(&self) -> &[Notice] {
        &self.lockstep.presenter.status().notices
    }

    pub fn hold(&mut self, left: bool, right: bool) {
        self.input.belt.buttons = Some(Buttons { left, right });
    }

    /// Replaces the graphics device, as a headset that reconnects does.
    pub fn reconnect(&mut self) {
        self.device = ResidentChunks::empty(self.device.index().clone());
        assert!(self.lockstep.presenter.reset_display());
        let (cull, draw) = self.loader.restart();
        self.lockstep.session.replace_chunks(cull);
        self.lockstep.presenter.set_chunks(draw);
    }

    pub fn command(&mut self, command: Command) {
        self.lockstep.session.command(command);
    }

    pub fn feet(&self) -> DVec3 {
        self.device.index().siting.to_source(self.lockstep.snapshot.body_state.feet.as_dvec3())
    }

    pub fn events(&mut self) -> Vec<EventKind> {
        self.lockstep.session.events().map(|event| event.kind).collect()
    }

    pub fn frame(&mut self) -> Option<Frame> {
        self.advance();
        self.lockstep.tick(self.now, self.head, &self.input);
        self.lockstep.frame(self.now, &self.input, &mut self.device)
    }

    /// Simulates a stalled cull thread: draws a frame from the last snapshot.
    pub fn frame_without_tick(&mut self) -> Option<Frame> {
        self.advance();
        self.lockstep.presenter.begin_frame(self.now, self.head, Some(&self.lockstep.snapshot));
        self.lockstep.frame(self.now, &self.input, &mut self.device)
    }

    /// Draws frames for some seconds, and returns the last.
    pub fn run(&mut self, seconds: f64) -> Frame {
        (0..ticks(seconds)).map(|_| self.frame().unwrap()).last().unwrap()
    }

    /// Simulates a stalled display: runs only the cull thread for `seconds`, with the last head
    /// pose that the draw thread reported.
    pub fn run_without_frames(&mut self, seconds: f64) {
        for _ in 0..ticks(seconds) {
            self.advance();
            let Lockstep { session, presenter, snapshot } = &mut self.lockstep;
            session.tick(self.now, &presenter.report().unwrap(), &self.input, snapshot);
        }
    }

    fn advance(&mut self) {
        self.now += TICK;
        self.input.belt.metres += self.input.belt.speed * TICK.as_secs_f64();
        while self.loader.step(self.now).is_zero() {}
    }
}

fn ticks(seconds: f64) -> u32 {
    (seconds / TICK.as_secs_f64()).round() as u32
}
