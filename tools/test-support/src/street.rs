//! A long row of rooms that is several times larger than the budgets that the streaming tests set.

use crate::Baked;
use crate::buildings::{HEIGHT, hall};
use glam::DVec3;
use promenade_samples::{Mesh, Opening, Scene, Surface, Wall};
use std::sync::LazyLock;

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
