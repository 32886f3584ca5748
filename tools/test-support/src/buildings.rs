//! Buildings for tests.

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec2};
use promenade_samples::Surface::{Clay, Cloth, Glass, Plaster, Stone};
use promenade_samples::{Mesh, Opening, Scene, Surface, Wall};

pub const HEIGHT: [f64; 2] = [0.0, 3.0];

pub fn block(min: [f64; 3], max: [f64; 3]) -> Mesh {
    Mesh::default().block(Stone, min, max)
}

/// A floor, a ceiling and four walls around the plan from the origin to an x and a z.
pub fn hall([x, z]: [f64; 2]) -> Scene {
    let mut scene = Scene::default();
    scene.add("Floor", block([-0.1, -0.2, -0.1], [x + 0.1, 0.0, z + 0.1]));
    scene.add("Ceiling", block([-0.1, HEIGHT[1], -0.1], [x + 0.1, HEIGHT[1] + 0.2, z + 0.1]));
    for (from, to) in
        [([0.0, 0.0], [x, 0.0]), ([x, 0.0], [x, z]), ([x, z], [0.0, z]), ([0.0, z], [0.0, 0.0])]
    {
        scene.add("Wall", Wall::new(from, to, HEIGHT, 0.2).mesh(Plaster));
    }
    scene
}

/// Adds a door 2.1 m high, so far along a wall, and then the wall.
pub fn add_doored_wall(scene: &mut Scene, wall: Wall, along: f64, width: f64) {
    scene.add("Door", wall.door(along, width, 2.1));
    scene.add("Wall", wall.pierced([Opening::square(along, width, [0.0, 2.1])]).mesh(Plaster));
}

/// Four rooms of 4 m square along x. The doors are `Door 6` and `Door 8`, and the last room has none.
pub fn flat() -> Scene {
    let mut scene = hall([16.0, 4.0]);
    for (x, door) in [(4.0, Some(1.0)), (8.0, Some(3.0)), (12.0, None)] {
        let wall = Wall::new([x, 0.0], [x, 4.0], HEIGHT, 0.2);
        match door {
            Some(z) => add_doored_wall(&mut scene, wall, z, 0.9),
            None => scene.add("Wall", wall.mesh(Plaster)),
        }
    }
    scene
}

pub const ROOMS: [u32; 3] = [4, 2, 3];

pub const ROOM: DVec3 = DVec3::new(4.0, 3.2, 4.0);

/// A block of rooms whose walls have random openings, doors and glass, with some walls missing and
/// some askew. An odd seed also turns it, and puts it at map coordinates; that is the transform.
pub fn random_block(seed: u64) -> (Scene, DAffine3) {
    let (mut random, mut scene) = (Rng::with_seed(seed), Scene::default());
    let mut places = Vec::new();
    for (x, y, z) in (0..=ROOMS[0])
        .flat_map(|x| (0..=ROOMS[1]).flat_map(move |y| (0..=ROOMS[2]).map(move |z| (x, y, z))))
    {
        let min = DVec3::new(x.into(), y.into(), z.into()) * ROOM;
        let (max, [along, up, across]) = (min + ROOM, [x < ROOMS[0], y < ROOMS[1], z < ROOMS[2]]);
        if along && across && random.u8(..10) > 0 {
            scene.add("Slab", block([min.x, min.y - 0.2, min.z], [max.x, min.y, max.z]));
        }
        let is_askew = along && across && random.u8(..5) == 0;
        let ends = [(along, [max.x, min.z]), (across, [min.x, max.z]), (is_askew, [max.x, max.z])];
        for (_, end) in ends.into_iter().filter(|&(is_there, _)| is_there && up) {
            add_wall(
                &mut scene,
                Wall::new([min.x, min.z], end, [min.y, max.y - 0.2], 0.2),
                &mut random,
            );
        }
        let mut anywhere = || {
            DAffine3::from_translation(
                min + ROOM * DVec3::new(random.f64(), random.f64(), random.f64()),
            )
        };
        places.extend((0..if along && up && across { 4 } else { 0 }).map(|_| anywhere()));
    }
    scene.repeat("Ball", Mesh::default().ball(Clay, DVec3::ZERO, 0.15), places);

    let far = DAffine3::from_translation(DVec3::new(512_000.137, 310.0, -5_403_000.0))
        * DAffine3::from_rotation_y(0.3);
    let transform = if seed % 2 == 1 { far } else { DAffine3::IDENTITY };
    (scene.moved(transform), transform)
}

fn add_wall(scene: &mut Scene, wall: Wall, random: &mut Rng) {
    let x = 1.3 + 1.4 * random.f64();
    let opening = match random.u8(..10) {
        0 => return,
        1 => Some(Opening::arch(x, 1.2, [0.0, 1.8])),
        2 => Some(Opening::round(dvec2(x, 1.6), 0.5)),
        3 => {
            scene.add(
                "Pane",
                Mesh::default()
                    .block(Glass, [x - 0.6, 1.0, -0.01], [x + 0.6, 2.2, 0.01])
                    .moved(wall.frame),
            );
            Some(Opening::square(x, 1.2, [1.0, 2.2]))
        }
        // Too wide to swing, so it fades; and it has a gap beneath.
        4 => {
            scene.add(
                "Door",
                Mesh::default()
                    .block(Cloth, [x - 1.0, 0.03, -0.02], [x + 1.0, 2.1, 0.02])
                    .moved(wall.frame),
            );
            Some(Opening::square(x, 2.0, [0.0, 2.1]))
        }
        5..=7 => {
            scene.add("Door", wall.door(x, 1.0, 2.1));
            Some(Opening::square(x, 1.0, [0.0, 2.1]))
        }
        _ => None,
    };
    scene.add("Wall", wall.pierced(opening).mesh(Plaster));
}

/// A hall 8 m by 4 m, parted at x = 4 by a wall with these openings.
pub fn parted(openings: impl IntoIterator<Item = Opening>) -> Scene {
    let mut scene = hall([8.0, 4.0]);
    scene.add(
        "Wall",
        Wall::new([4.0, 0.0], [4.0, 4.0], HEIGHT, 0.2).pierced(openings).mesh(Surface::Plaster),
    );
    scene
}
