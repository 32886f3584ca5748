//! Small procedural buildings.

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec2};
use promenade_samples::Surface::{Clay, Cloth, Glass, Plaster, Stone};
use promenade_samples::{Mesh, Opening, ProceduralScene, Surface, Wall};

/// The heights of the floor and the ceiling of the test room that [`hall`] builds, in metres.
pub const HEIGHT: [f64; 2] = [0.0, 3.0];

/// Returns a stone box with the given opposite corners.
pub fn block(min: [f64; 3], max: [f64; 3]) -> Mesh {
    Mesh::default().cuboid(Stone, min, max)
}

/// Returns a closed room that extends from the origin to `x` and `z`. Its walls are 0.2 m thick and
/// centred on that outline.
pub fn hall([x, z]: [f64; 2]) -> ProceduralScene {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-0.1, -0.2, -0.1], [x + 0.1, 0.0, z + 0.1]));
    scene.add("Ceiling", block([-0.1, HEIGHT[1], -0.1], [x + 0.1, HEIGHT[1] + 0.2, z + 0.1]));
    for (from, to) in
        [([0.0, 0.0], [x, 0.0]), ([x, 0.0], [x, z]), ([x, z], [0.0, z]), ([0.0, z], [0.0, 0.0])]
    {
        scene.add("Wall", Wall::new(from, to, HEIGHT, 0.2).mesh(Plaster));
    }
    scene
}

/// Adds a door 2.1 m high, and then the wall with an opening for it. `along` is the distance from
/// the start of the wall to the centre of the door.
pub fn add_wall_with_door(scene: &mut ProceduralScene, wall: Wall, along: f64, width: f64) {
    scene.add("Door", wall.door(along, width, 2.1));
    scene.add(
        "Wall",
        wall.with_openings([Opening::rectangle(along, width, [0.0, 2.1])]).mesh(Plaster),
    );
}

/// Returns four rooms, each 4 m square, in a row along x. The objects `Door 6` and `Door 8` join
/// the first three rooms, and the last room has no door.
pub fn four_rooms() -> ProceduralScene {
    let mut scene = hall([16.0, 4.0]);
    for (x, door) in [(4.0, Some(1.0)), (8.0, Some(3.0)), (12.0, None)] {
        let wall = Wall::new([x, 0.0], [x, 4.0], HEIGHT, 0.2);
        match door {
            Some(z) => add_wall_with_door(&mut scene, wall, z, 0.9),
            None => scene.add("Wall", wall.mesh(Plaster)),
        }
    }
    scene
}

/// The number of rooms along each axis of a [`random_building`].
pub const ROOMS: [u32; 3] = [4, 2, 3];

/// The size of each room of a [`random_building`], in metres.
pub const ROOM: DVec3 = DVec3::new(4.0, 3.2, 4.0);

/// Returns a grid of rooms whose walls have random openings, doors and glass. Some walls are
/// missing and some are diagonal. For an odd seed the building is also rotated and moved far from
/// the origin, as a georeferenced model is. The second value is the transform that was applied.
pub fn random_building(seed: u64) -> (ProceduralScene, DAffine3) {
    let (mut random, mut scene) = (Rng::with_seed(seed), ProceduralScene::default());
    let mut transforms = Vec::new();
    for (x, y, z) in (0..=ROOMS[0])
        .flat_map(|x| (0..=ROOMS[1]).flat_map(move |y| (0..=ROOMS[2]).map(move |z| (x, y, z))))
    {
        let min = DVec3::new(x.into(), y.into(), z.into()) * ROOM;
        let (max, [along, up, across]) = (min + ROOM, [x < ROOMS[0], y < ROOMS[1], z < ROOMS[2]]);
        if along && across && random.u8(..10) > 0 {
            scene.add("Slab", block([min.x, min.y - 0.2, min.z], [max.x, min.y, max.z]));
        }
        let is_diagonal = along && across && random.u8(..5) == 0;
        let ends =
            [(along, [max.x, min.z]), (across, [min.x, max.z]), (is_diagonal, [max.x, max.z])];
        for (_, end) in ends.into_iter().filter(|&(is_present, _)| is_present && up) {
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
        transforms.extend((0..if along && up && across { 4 } else { 0 }).map(|_| anywhere()));
    }
    scene.add_instances("Ball", Mesh::default().sphere(Clay, DVec3::ZERO, 0.15), transforms);

    let far = DAffine3::from_translation(DVec3::new(512_000.137, 310.0, -5_403_000.0))
        * DAffine3::from_rotation_y(0.3);
    let transform = if seed % 2 == 1 { far } else { DAffine3::IDENTITY };
    (scene.transformed(transform), transform)
}

/// Adds a wall with a random opening, window or door. One time in ten it adds nothing.
fn add_wall(scene: &mut ProceduralScene, wall: Wall, random: &mut Rng) {
    let x = 1.3 + 1.4 * random.f64();
    let opening = match random.u8(..10) {
        0 => return,
        1 => Some(Opening::arch(x, 1.2, [0.0, 1.8])),
        2 => Some(Opening::round(dvec2(x, 1.6), 0.5)),
        3 => {
            scene.add(
                "Pane",
                Mesh::default()
                    .cuboid(Glass, [x - 0.6, 1.0, -0.01], [x + 0.6, 2.2, 0.01])
                    .transformed(wall.frame),
            );
            Some(Opening::rectangle(x, 1.2, [1.0, 2.2]))
        }
        // This door has a gap beneath it, and is too wide to swing, so it fades out.
        4 => {
            scene.add(
                "Door",
                Mesh::default()
                    .cuboid(Cloth, [x - 1.0, 0.03, -0.02], [x + 1.0, 2.1, 0.02])
                    .transformed(wall.frame),
            );
            Some(Opening::rectangle(x, 2.0, [0.0, 2.1]))
        }
        5..=7 => {
            scene.add("Door", wall.door(x, 1.0, 2.1));
            Some(Opening::rectangle(x, 1.0, [0.0, 2.1]))
        }
        _ => None,
    };
    scene.add("Wall", wall.with_openings(opening).mesh(Plaster));
}

/// Returns a hall of 8 m by 4 m, divided at x = 4 by a wall with the given openings.
pub fn divided_hall(openings: impl IntoIterator<Item = Opening>) -> ProceduralScene {
    let mut scene = hall([8.0, 4.0]);
    scene.add(
        "Wall",
        Wall::new([4.0, 0.0], [4.0, 4.0], HEIGHT, 0.2)
            .with_openings(openings)
            .mesh(Surface::Plaster),
    );
    scene
}
