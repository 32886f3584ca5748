//! The work of a walk's cull, draw and loader threads, in turn and on a simulated clock.

use super::Baked;
use super::buildings::{HEIGHT, hall};
use glam::{DVec3, Vec3};
use promenade_render::{Offscreen, Output};
use promenade_samples::{Mesh, Opening, Scene, Surface, Wall};
use promenade_walk::{
    CullMode, Disk, DrawList, Feed, Intent, Loader, Resident, Scenery, Selection, StreamSettings,
    Visitor, WalkerSettings,
};
use promenade_world::{Device, Eye, Start, View};
use std::sync::LazyLock;
use std::time::Duration;

pub const ROOMS: u32 = 80;
pub const ROOM: f64 = 4.0;

/// The middle of the doorway into a room. They are staggered, so that sight ends within two rooms.
pub fn doorway(room: u32) -> DVec3 {
    DVec3::new(ROOM * f64::from(room), 0.0, if room.is_multiple_of(2) { 1.5 } else { 4.5 })
}

/// Rooms in a row, each with some chunks' worth of ornaments. Now and then a wall has a texture.
fn street() -> Scene {
    let mut scene = hall([ROOM * f64::from(ROOMS), 8.0]);
    for DVec3 { x, z, .. } in (1..ROOMS).map(doorway) {
        let wall = Wall::new([x, 0.0], [x, 8.0], HEIGHT, 0.2);
        scene.add(
            "Wall",
            wall.pierced([Opening::square(z, 1.0, [0.0, 2.1])])
                .mesh(if z < 3.0 && x % 64.0 == 0.0 { Surface::Brick } else { Surface::Plaster }),
        );
        let ball = |mesh: Mesh, n| {
            mesh.ball(Surface::Clay, DVec3::new(x + 0.5 + 0.05 * f64::from(n), 1.0, 7.0), 0.02)
        };
        scene.add("Ornaments", (0..60).fold(Mesh::default(), ball));
    }
    scene
}

pub static STREET: LazyLock<Baked> = LazyLock::new(|| Baked::new(&street()));

/// A share of the world's size, on a disk of 20 MB/s and 10 ms.
pub fn budget(baked: &Baked, share: f64) -> StreamSettings {
    let whole: u64 = baked.index().chunks.iter().map(|chunk| chunk.unpacked_bytes).sum();
    let mut settings = StreamSettings::with_budget((whole as f64 * share) as u64);
    settings.disk = Disk { bytes_per_second: 20e6, latency: Duration::from_millis(10) };
    settings
}

pub struct Simulation<'a> {
    baked: &'a Baked,
    pub visitor: Visitor,
    pub feed: Feed,
    pub selection: Selection,
    /// With no camera, the host's memory is the device.
    pub camera: Option<Offscreen>,
    pub device: Resident,
    pub frame_time: Duration,
    /// Of the head, in degrees.
    pub yaw: f64,
    /// In radians.
    pub turn_after_cull: f32,
    /// Of the last frame.
    pub view: Option<View>,
    pub errors: usize,
    pub is_short_of_memory: bool,
    loader: Loader,
    scenery: Scenery,
    list: DrawList,
    now: Duration,
    next_turn: Duration,
}

impl<'a> Simulation<'a> {
    /// Nothing is in memory until [`Self::begin`].
    pub fn new(baked: &'a Baked, feet: [f64; 3], settings: StreamSettings) -> Self {
        let (loader, feed, scenery) = Loader::new(baked.file(), settings);
        let empty = || Resident::empty(baked.world.index().clone());
        let start = Start { feet: baked.eye(feet, 0.0, 0.0).position, heading: 0.0 };
        Self {
            visitor: Visitor::new(empty(), start, WalkerSettings::default()),
            selection: Selection::default(),
            camera: None,
            device: empty(),
            frame_time: Duration::from_secs(1) / 90,
            yaw: -90.0,
            turn_after_cull: 0.0,
            view: None,
            errors: 0,
            is_short_of_memory: false,
            list: DrawList::default(),
            now: Duration::ZERO,
            next_turn: Duration::ZERO,
            baked,
            loader,
            feed,
            scenery,
        }
    }

    pub fn begin(mut self) -> Self {
        while !self.feed.is_ready() {
            assert!(self.now.as_secs() < 10, "the walk never begins");
            self.frame(DVec3::ZERO);
        }
        self.camera.iter_mut().for_each(|camera| camera.renderer().upload_all().unwrap());
        self
    }

    pub fn feet(&self) -> DVec3 {
        self.baked.index().siting.to_source(self.visitor.stance().feet.as_dvec3())
    }

    pub fn stall_disk(&mut self, seconds: u64) {
        self.next_turn = self.now + Duration::from_secs(seconds);
    }

    /// `velocity` is in metres a second. True if the frame is a miss.
    pub fn frame(&mut self, velocity: DVec3) -> bool {
        self.now += self.frame_time;
        while self.next_turn <= self.now {
            let turn = self.loader.turn();
            self.next_turn += turn.wait;
            self.errors += turn.errors.len();
            self.is_short_of_memory |= turn.shortage.is_some();
        }

        let stride = velocity.as_vec3() / WalkerSettings::default().speed;
        let head =
            View::parallel(Eye { position: Vec3::ZERO, ..self.baked.eye([0.0; 3], self.yaw, 0.0) });
        self.visitor.receive(&mut self.feed);
        self.visitor.step(&Intent { stride, ..Intent::default() }, self.frame_time.as_secs_f32());
        self.visitor.look(&head, CullMode::default(), &mut self.list);
        self.visitor.ask(&self.feed, &self.list, 0.0);

        let view = head.carried(
            self.visitor.stance().eyes,
            self.visitor.stance().heading + self.turn_after_cull,
        );
        self.view = Some(view);
        let device: &mut dyn Device = match &mut self.camera {
            Some(camera) => camera.renderer(),
            None => &mut self.device,
        };
        self.scenery.receive(device);
        self.selection.select(&self.list, &view, self.scenery.cluster_tables(), device);
        if let Some(camera) = &mut self.camera {
            camera.draw(&view, &self.selection.draws).unwrap();
        }
        self.selection.is_miss || self.visitor.is_held_up()
    }

    /// A frame of a walk along the street, east or west, at so many metres a second.
    pub fn along_street(&mut self, speed: f64) -> bool {
        let (feet, way) = (self.feet(), speed.signum());
        let room =
            ((feet.x - way * 0.4) / ROOM + way / 2.0).round().clamp(1.0, f64::from(ROOMS - 1));
        let door = doorway(room as u32);
        let is_lined_up = (door.z - feet.z).abs() < 0.15;
        let aim = door + DVec3::X * way * if is_lined_up { 1.0 } else { -0.5 };
        self.frame((aim - feet).with_y(0.0).normalize_or_zero() * speed.abs())
    }
}
