//! Lists the chunks that the assistance will soon need, so that they are loaded before it has to
//! brake for them.

use super::STANDOFF;
use super::grid::collision_bounds;
use crate::ResidentChunks;
use crate::nearby::Nearby;
use glam::{Vec3, Vec3Swizzles, vec3};
use promenade_world::{Bounds, ChunkId};

/// The distances by which the box around the way ahead is extended, in metres. They allow for turns
/// and stairs.
const MARGINS: Bounds = Bounds::new(vec3(-2.5, -1.5, -2.5), vec3(2.5, 3.0, 2.5));
/// The body can walk on slowly if this many metres of the way ahead are loaded.
const NEAR_METRES: f32 = STANDOFF + 0.3;
/// The time between updates of the lists, in seconds.
const INTERVAL_SECONDS: f32 = 0.05;

/// The chunks along the way ahead.
#[derive(Default)]
pub struct LookAhead {
    near: Nearby,
    far: Nearby,
    seconds_to_update: f32,
}

impl LookAhead {
    /// Returns the chunks without which the assistance would stop the body.
    pub fn near(&self) -> &[ChunkId] {
        &self.near.chunks
    }

    /// Returns the chunks without which the assistance might slow the body.
    pub fn far(&self) -> &[ChunkId] {
        &self.far.chunks
    }

    /// Advances by `seconds`, and lists the chunks from `feet` to `feet + ahead` if that is due.
    pub(super) fn step(&mut self, world: &ResidentChunks, feet: Vec3, ahead: Vec3, seconds: f32) {
        self.seconds_to_update -= seconds;
        if self.seconds_to_update > 0.0 {
            return;
        }
        self.seconds_to_update = INTERVAL_SECONDS;
        let line = Bounds::around([feet, feet + ahead]);
        self.far.gather(world, &Bounds::new(line.min + MARGINS.min, line.max + MARGINS.max));
        // The way may lead up or down a staircase.
        let end = feet + ahead.clamp_length_max(NEAR_METRES);
        let ends = [feet, end + Vec3::Y * NEAR_METRES, end - Vec3::Y * NEAR_METRES];
        let boxes = ends.map(|feet| collision_bounds(feet.xz(), feet.y));
        self.near.gather(world, &Bounds::enclosing(boxes));
    }

    pub(super) fn clear(&mut self) {
        self.near.chunks.clear();
        self.far.chunks.clear();
        self.seconds_to_update = 0.0;
    }
}
