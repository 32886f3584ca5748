//! A long row of rooms, called the street, that is several times larger than the memory budgets of
//! the streaming tests.

use crate::Baked;
use crate::buildings::{HEIGHT, hall};
use glam::DVec3;
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall};
use std::sync::LazyLock;

/// The number of rooms in the street, the long row of rooms that the streaming tests walk along.
pub const ROOMS: u32 = 80;
/// The length of each room along x, in metres.
pub const ROOM: f64 = 4.0;

/// Returns the point on the floor at the centre of the doorway into room number `room` of the row.
/// The doorways are staggered, so that no line of sight passes more than two of them.
pub fn doorway(room: u32) -> DVec3 {
    DVec3::new(ROOM * f64::from(room), 0.0, if room.is_multiple_of(2) { 1.5 } else { 4.5 })
}

/// Builds the long row of rooms for the streaming tests. Each room holds enough small spheres to
/// fill several streamed chunks, and every sixteenth wall has a texture.
fn street() -> ProceduralScene {
    let mut scene = hall([ROOM * f64::from(ROOMS), 8.0]);
    for DVec3 { x, z, .. } in (1..ROOMS).map(doorway) {
        let wall = Wall::new([x, 0.0], [x, 8.0], HEIGHT, 0.2);
        scene.add(
            "Wall",
            wall.with_openings([Opening::rectangle(z, 1.0, [0.0, 2.1])])
                .mesh(if z < 3.0 && x % 64.0 == 0.0 { Surface::Brick } else { Surface::Plaster }),
        );
        let ball = |mesh: Mesh, n| {
            mesh.sphere(Surface::Clay, DVec3::new(x + 0.5 + 0.05 * f64::from(n), 1.0, 7.0), 0.02)
        };
        scene.add("Ornaments", (0..60).fold(Mesh::default(), ball));
    }
    scene
}

/// The baked world of the streaming tests, a long row of rooms. It is baked on first use, once for
/// each test process.
pub static STREET: LazyLock<Baked> = LazyLock::new(|| Baked::new(&street()));
