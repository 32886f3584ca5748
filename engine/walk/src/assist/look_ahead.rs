//! Lists the chunks that the assistance will soon need, so that they are loaded before it has to
//! brake for them.

use crate::ResidentChunks;
use crate::nearby::Nearby;
use glam::{Vec3, vec3};
use promenade_world::{Bounds, ChunkId};

/// The distances by which the box around the way ahead is extended, in metres. They allow for turns
/// and stairs.
const MARGINS: Bounds = Bounds::new(vec3(-2.5, -1.5, -2.5), vec3(2.5, 3.0, 2.5));
/// The time between updates of the list, in seconds.
const INTERVAL_SECONDS: f32 = 0.05;

/// The chunks around the way ahead.
#[derive(Default)]
pub struct LookAhead {
    nearby: Nearby,
    seconds_to_update: f32,
}

impl LookAhead {
    pub fn chunks(&self) -> &[ChunkId] {
        &self.nearby.chunks
    }

    /// Advances by `seconds`, and lists the chunks around the line between `ends` if that is due.
    pub fn step(&mut self, world: &ResidentChunks, ends: [Vec3; 2], seconds: f32) {
        self.seconds_to_update -= seconds;
        if self.seconds_to_update <= 0.0 {
            self.seconds_to_update = INTERVAL_SECONDS;
            let line = Bounds::around(ends);
            self.nearby.gather(world, &Bounds::new(line.min + MARGINS.min, line.max + MARGINS.max));
        }
    }

    pub fn clear(&mut self) {
        self.nearby.chunks.clear();
        self.seconds_to_update = 0.0;
    }
}
