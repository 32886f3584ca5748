//! Moves an avatar through a world on a simulated clock. Positions are in the source model's
//! coordinates.

use super::Baked;
use glam::{DVec3, Quat, Vec3};
use promenade_samples::{ProceduralScene, Route};
use promenade_walk::{Avatar, MoveInput, ResidentChunks, WalkerSettings};
use promenade_world::{Siting, Start};

/// The duration of one simulation step, in seconds.
pub const TICK: f32 = 1.0 / 90.0;

/// An avatar in a fully loaded world, and the input that it receives on each tick.
pub struct Walker {
    pub avatar: Avatar,
    pub siting: Siting,
    pub move_input: MoveInput,
}

impl Walker {
    /// Bakes a scene and puts an avatar in it. `yaw` is in degrees.
    pub fn new(scene: &ProceduralScene, feet: [f64; 3], yaw: f64) -> Self {
        Self::in_world(Baked::new(scene).world, feet, yaw)
    }

    /// Puts an avatar in a baked world. `yaw` is in degrees.
    pub fn in_world(world: ResidentChunks, feet: [f64; 3], yaw: f64) -> Self {
        Self::with_settings(world, feet, yaw, WalkerSettings::default())
    }

    /// Puts an avatar with the given settings in a baked world. `yaw` is in degrees.
    pub fn with_settings(
        world: ResidentChunks,
        feet: [f64; 3],
        yaw: f64,
        settings: WalkerSettings,
    ) -> Self {
        let siting = world.index().siting;
        let start = Start {
            feet: siting.to_world(feet.into()).as_vec3(),
            heading: siting.yaw_to_world(yaw),
        };
        Self {
            avatar: Avatar::new(world, start, settings),
            siting,
            move_input: MoveInput::default(),
        }
    }

    pub fn feet(&self) -> DVec3 {
        self.siting.to_source(self.avatar.body_state().feet.as_dvec3())
    }

    /// Runs the treadmill's belt for a signed distance, at `speed` metres per second. Returns the
    /// height of the eyes after each tick.
    pub fn belt(&mut self, metres: f64, speed: f64) -> Vec<f32> {
        let ticks = (metres.abs() / speed / f64::from(TICK)).ceil();
        let tick = |_| {
            self.move_input.belt += metres / ticks;
            self.avatar.step(&self.move_input, TICK);
            self.avatar.body_state().eyes.y
        };
        (0..ticks as usize).map(tick).collect()
    }

    /// Runs the simulation for `seconds`, with the avatar's movement input unchanged.
    pub fn wait(&mut self, seconds: f32) {
        (0..(seconds / TICK).round() as usize)
            .for_each(|_| self.avatar.step(&self.move_input, TICK));
    }

    /// Walks the avatar straight towards each waypoint in turn, given as x and z. It moves on to
    /// the next after enough time to arrive, even if an obstacle has stopped it.
    pub fn walk_to(&mut self, waypoints: &[[f64; 2]]) {
        for &[x, z] in waypoints {
            let goal = self.siting.to_world(DVec3::new(x, 0.0, z)).as_vec3();
            let remaining = |walker: &Self| (goal - walker.avatar.body_state().feet).with_y(0.0);
            for _ in 0..((remaining(self).length() + 2.0) / TICK) as usize {
                let to_body = Quat::from_rotation_y(-self.avatar.body_state().heading);
                self.move_input.velocity = to_body * (remaining(self) * 2.0).clamp_length_max(1.0);
                self.avatar.step(&self.move_input, TICK);
            }
        }
        self.move_input.velocity = Vec3::ZERO;
    }

    /// Asserts that the feet are within 1 cm of a point.
    #[track_caller]
    pub fn assert_at(&self, feet: [f64; 3]) {
        assert!(self.feet().distance(feet.into()) < 0.01, "the feet are at {}", self.feet());
    }
}

/// Measures the horizontal speed of the feet from their positions, and the extremes of its change.
#[derive(Default)]
pub struct Speedometer {
    /// The speed over the last interval, in metres per second.
    pub speed: Option<f32>,
    /// The hardest braking so far, in metres per second squared.
    pub braking: f32,
    /// The greatest gain in speed so far, in metres per second squared.
    pub acceleration: f32,
    feet: Option<Vec3>,
    metres: f32,
    seconds: f32,
}

impl Speedometer {
    /// The shortest interval over which speed is measured, in seconds. It is about one frame. Over
    /// less, the rounding of positions would show as braking.
    const INTERVAL: f32 = 0.0099;

    /// Records the position of the feet after a step of `seconds`.
    pub fn record(&mut self, feet: Vec3, seconds: f32) {
        let Some(last) = self.feet.replace(feet) else { return };
        self.metres += (feet - last).with_y(0.0).length();
        self.seconds += seconds;
        if self.seconds >= Self::INTERVAL {
            let speed = self.metres / self.seconds;
            let change = self.speed.replace(speed).map_or(0.0, |last| speed - last) / self.seconds;
            self.braking = self.braking.max(-change);
            self.acceleration = self.acceleration.max(change);
            (self.metres, self.seconds) = (0.0, 0.0);
        }
    }
}

/// Walks along a route, and asserts that the avatar gets within 25 cm of each of its points.
pub fn assert_walkable(baked: &Baked, Route(points): &Route) {
    let mut walker = Walker::in_world(baked.load_whole(), points[0].into(), 0.0);
    for point in points {
        for _ in 0..4000 {
            let remaining = (*point - walker.feet()).with_y(0.0);
            if remaining.length() > 0.02 {
                walker.move_input.velocity = (remaining * 10.0).clamp_length_max(1.4).as_vec3();
                walker.wait(TICK);
            }
        }
        assert!(
            walker.feet().distance(*point) < 0.25,
            "stuck at {} on the way to {point}",
            walker.feet()
        );
    }
}
