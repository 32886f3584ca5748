//! Runs the engine's real walking, culling and streaming code on a simulated clock and a simulated
//! disk.

use crate::street::{ROOM, ROOMS, doorway};
use crate::{Baked, SIZE};
use glam::{DVec3, Quat};
use promenade_session::{Camera, Frame, Head, Input, Lockstep, Settings};
use promenade_walk::{
    BlockingLoader, Disk, ResidentChunks, StreamSettings, StreamStats, WalkerSettings,
};
use promenade_world::{Device, Draw, FileError, Fov, Start, View};
use std::io;
use std::ops::Range;
use std::time::Duration;

/// Returns streaming settings with a memory budget of `fraction` of the world's unpacked size, and
/// a disk that reads 20 MB/s with a latency of 10 ms.
pub fn budget(baked: &Baked, fraction: f64) -> StreamSettings {
    let whole: u64 = baked.index().chunks.iter().map(|chunk| chunk.unpacked_bytes).sum();
    let mut settings = StreamSettings::with_budget((whole as f64 * fraction) as u64);
    settings.disk = Disk { bytes_per_second: 20e6, latency: Duration::from_millis(10) };
    settings
}

/// The renderer of a simulated walk, or a stand-in for one. It receives the world data that is
/// streamed in, and each frame's draws.
pub trait Display {
    fn device(&mut self) -> &mut dyn Device;

    fn finish_uploads(&mut self) {}

    fn show(&mut self, _view: &View, _draws: &[Draw]) {}
}

/// Lets a simulated walk run without a GPU: streamed data stays in host memory, and nothing is
/// drawn.
impl Display for ResidentChunks {
    fn device(&mut self) -> &mut dyn Device {
        self
    }
}

pub struct Simulation<'a, D = ResidentChunks> {
    baked: &'a Baked,
    pub walk: Lockstep,
    pub display: D,
    pub frame_time: Duration,
    /// The yaw of the walker's head in the source model's coordinates, in degrees.
    pub yaw: f64,
    /// How far the head turns between culling a frame and drawing it, in radians.
    pub turn_after_cull: f32,
    pub last_frame: Option<Frame>,
    pub errors: Vec<FileError>,
    pub is_short_of_memory: bool,
    pub now: Duration,
    loader: BlockingLoader,
    next_read: Duration,
}

impl<'a> Simulation<'a> {
    /// Creates a simulated walk that starts at the position `feet`, in the source model's
    /// coordinates. No world data is streamed in until [`Self::begin`] is called.
    pub fn new(baked: &'a Baked, feet: [f64; 3], streaming: StreamSettings) -> Self {
        let mut file = baked.file();
        Self::reading(baked, feet, streaming, move |range| file.read_range(range))
    }

    /// Creates a simulated walk that starts at `feet` and reads the world file's bytes through
    /// `read`, so that a test can make the reads fail.
    pub fn reading(
        baked: &'a Baked,
        feet: [f64; 3],
        streaming: StreamSettings,
        read: impl FnMut(Range<u64>) -> io::Result<Vec<u8>> + Send + 'static,
    ) -> Self {
        let decoder = baked.file().decoder().clone();
        let display = ResidentChunks::empty(decoder.index().clone());
        let (loader, cull, draw) = BlockingLoader::new(decoder, read, streaming);
        let start = Start { feet: baked.eye(feet, 0.0, 0.0).position, heading: 0.0 };
        Self {
            baked,
            walk: Lockstep::new(start, Settings::default(), cull, draw),
            display,
            frame_time: Duration::from_secs(1) / 90,
            yaw: -90.0,
            turn_after_cull: 0.0,
            last_frame: None,
            errors: Vec::new(),
            is_short_of_memory: false,
            now: Duration::ZERO,
            loader,
            next_read: Duration::ZERO,
        }
    }

    pub fn with_display<D>(self, display: D) -> Simulation<'a, D> {
        let Self { baked, walk, frame_time, yaw, turn_after_cull, last_frame, errors, .. } = self;
        let Self { is_short_of_memory, now, loader, next_read, .. } = self;
        Simulation {
            baked,
            walk,
            display,
            frame_time,
            yaw,
            turn_after_cull,
            last_frame,
            errors,
            is_short_of_memory,
            now,
            loader,
            next_read,
        }
    }
}

impl<D: Display> Simulation<'_, D> {
    /// Runs the simulation, standing still, until enough has loaded to draw the first frame.
    pub fn begin(mut self) -> Self {
        while self.last_frame.is_none() {
            assert!(self.now.as_secs() < 10, "the walk never begins");
            self.frame(DVec3::ZERO);
        }
        self.display.finish_uploads();
        self
    }

    /// Returns the position of the feet in the source model.
    pub fn feet(&self) -> DVec3 {
        self.baked.index().siting.to_source(self.walk.snapshot.body_state.feet.as_dvec3())
    }

    pub fn draws(&self) -> &[Draw] {
        self.walk.presenter.draws()
    }

    /// Returns the view of the last frame.
    pub fn view(&self) -> View {
        self.last_frame.unwrap().view
    }

    pub fn stats(&self) -> StreamStats {
        self.walk.session.stream_stats()
    }

    pub fn stall_disk(&mut self, seconds: u64) {
        self.next_read = self.now + Duration::from_secs(seconds);
    }

    /// Advances the simulated clock, during which the world streams in but no frame is drawn.
    pub fn advance(&mut self, time: Duration) {
        self.now += time;
        while self.next_read <= self.now {
            self.next_read += self.loader.step(self.next_read);
            self.errors.extend(self.loader.loader.take_errors());
            self.is_short_of_memory |= self.loader.loader.shortage().is_some();
        }
    }

    /// Simulates one frame of walking at a velocity in metres per second. Returns `true` if the
    /// frame may be incomplete, because data that it needed had not been streamed in.
    pub fn frame(&mut self, velocity: DVec3) -> bool {
        self.advance(self.frame_time);
        let yaw = self.baked.index().siting.yaw_to_world(self.yaw);
        let fov = Fov::centred(90_f32.to_radians(), SIZE);
        let head = |yaw| Head::Untracked(Camera { fov, is_stereo: true, yaw, pitch: 0.0 });
        // The keys move the body in the direction of the head.
        let mut input = Input::default();
        input.keys.velocity =
            Quat::from_rotation_y(-yaw) * velocity.as_vec3() / WalkerSettings::default().speed;

        self.walk.tick(self.now, head(yaw), &input);
        self.walk.presenter.begin_frame(self.now, head(yaw + self.turn_after_cull), None);
        self.last_frame = self.walk.frame(self.now, &input, self.display.device());
        let Some(frame) = self.last_frame else { return true };
        self.display.show(&frame.view, self.walk.presenter.draws());
        frame.is_miss
    }

    /// Simulates one frame of walking along the street, the long row of rooms in the streaming
    /// tests. `speed` is in metres per second, and negative for −x. Returns `true` if the frame
    /// needed data that had not been streamed in.
    pub fn along_street(&mut self, speed: f64) -> bool {
        let (feet, sign) = (self.feet(), speed.signum());
        let room =
            ((feet.x - sign * 0.4) / ROOM + sign / 2.0).round().clamp(1.0, f64::from(ROOMS - 1));
        let door = doorway(room as u32);
        let is_lined_up = (door.z - feet.z).abs() < 0.15;
        let aim = door + DVec3::X * sign * if is_lined_up { 1.0 } else { -0.5 };
        self.frame((aim - feet).with_y(0.0).normalize_or_zero() * speed.abs())
    }
}
