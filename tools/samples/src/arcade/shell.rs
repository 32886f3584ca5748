//! Builds the arcade's walls, floors, doors and windows.

use super::*;
use crate::Surface::{Boards, Brick, Grass, Plaster, Stone, Tiles};
use crate::joinery::{OUTER_WALL_THICKNESS, arched_window, round_window, square_window};
use crate::{Mesh, Opening, Wall};
use glam::dvec2;

/// Half the thickness of an outer wall, in metres.
const HALF_WALL: f64 = OUTER_WALL_THICKNESS / 2.0;
const PARTITION_THICKNESS: f64 = 0.2;
const WALL_TOP: f64 = 2.0 * STOREY_HEIGHT;

const ARCH_WIDTH: f64 = 2.2;
/// The heights above the floor of an arched window's sill and of the start of its curve, in metres.
const ARCH_SILL_AND_SPRING: [f64; 2] = [0.6, 2.3];
const WINDOW_WIDTH: f64 = 1.6;
/// The heights above the floor of a rectangular window's bottom and top, in metres.
const WINDOW_SILL_AND_HEAD: [f64; 2] = [0.9, 3.1];
const DOOR_WIDTH: f64 = 1.1;
const DOOR_HEIGHT: f64 = 2.4;

pub(super) fn build(scene: &mut ProceduralScene) {
    floors(scene);
    corridor_facade(scene);
    other_facades(scene);
    FLOOR_LEVELS.into_iter().for_each(|floor| partitions(scene, floor));
}

fn floors(scene: &mut ProceduralScene) {
    let block = |surface, min, max| Mesh::default().cuboid(surface, min, max);
    let stone_slab = |overhang: f64, [bottom, top]: [f64; 2]| {
        block(
            Stone,
            [WEST - overhang, bottom, NORTH - overhang],
            [EAST + overhang, top, SOUTH + overhang],
        )
    };
    scene.add(
        "Lawn",
        block(Grass, [WEST - 60.0, -0.5, NORTH - 60.0], [EAST + 60.0, -0.16, SOUTH + 60.0]),
    );
    scene.add(
        "Path",
        block(Stone, [WEST - 60.0, -0.16, AXIS_Z - 1.3], [WEST - 4.0, -0.13, AXIS_Z + 1.3]),
    );
    scene.add("Terrace", stone_slab(4.0, [-0.16, -0.02]));
    scene.add(
        "Cornice",
        stone_slab(0.7, [WALL_TOP, WALL_TOP + 0.2])
            .merged(&stone_slab(0.95, [WALL_TOP + 0.2, WALL_TOP + 0.45])),
    );
    scene.add(
        "Ceiling",
        block(Plaster, [WEST, WALL_TOP - SLAB_THICKNESS, NORTH], [EAST, WALL_TOP, SOUTH]),
    );
    scene.add(
        "Slab",
        block(
            Plaster,
            [GALLERY_EDGE_X, STOREY_HEIGHT - SLAB_THICKNESS, NORTH],
            [EAST, STOREY_HEIGHT - 0.02, SOUTH],
        ),
    );
    for (floor, west) in [(0.0, WEST - OUTER_WALL_THICKNESS), (STOREY_HEIGHT, GALLERY_EDGE_X)] {
        let finish = |surface, [x0, x1]: [f64; 2], [z0, z1]: [f64; 2]| {
            block(surface, [x0, floor - 0.02, z0], [x1, floor, z1])
        };
        let middle = -PARTITION_THICKNESS / 2.0;
        scene.add("Floor", finish(Tiles, [west, 0.0], [NORTH, SOUTH]));
        scene.add("Floor", finish(Tiles, [0.0, EAST], [middle, SOUTH]));
        scene.add("Floor", finish(Boards, [0.0, EAST], [NORTH, middle]));
    }
}

/// Builds the corridor's south wall, which is plaster throughout, and its row of arched windows.
fn corridor_facade(scene: &mut ProceduralScene) {
    for floor in FLOOR_LEVELS {
        let wall = Wall::new(
            [0.0, SOUTH + HALF_WALL],
            [EAST + OUTER_WALL_THICKNESS, SOUTH + HALF_WALL],
            [floor, floor + STOREY_HEIGHT],
            OUTER_WALL_THICKNESS,
        )
        .with_openings(bay_centres().map(|x| Opening::arch(x, ARCH_WIDTH, ARCH_SILL_AND_SPRING)));
        scene.add("Wall", wall.mesh(Plaster));
    }
    let positions = on_both_floors(bay_centres().map(|x| at(x, 0.0, SOUTH + HALF_WALL)));
    scene.add_instances(
        "Arched window",
        arched_window(ARCH_WIDTH, ARCH_SILL_AND_SPRING),
        positions,
    );
}

/// Builds the remaining outer walls, with the entrance and the rectangular and round windows.
fn other_facades(scene: &mut ProceduralScene) {
    let mut windows = Vec::new();
    // Each wall is directed so that its local +z side faces outdoors.
    let mut facade = |from, to, along: Vec<f64>| {
        let wall = Wall::new(from, to, [0.0, WALL_TOP], OUTER_WALL_THICKNESS);
        let positions =
            || FLOOR_LEVELS.into_iter().flat_map(|floor| along.iter().map(move |&x| (x, floor)));
        windows.extend(positions().map(|(x, floor)| wall.frame * at(x, floor, 0.0)));
        let openings = positions().map(|(x, floor)| {
            Opening::rectangle(x, WINDOW_WIDTH, WINDOW_SILL_AND_HEAD.map(|y| y + floor))
        });
        scene.add("Wall", wall.with_openings(openings).two_layer_mesh([Plaster, Brick]));
    };
    let (north, south, east) = (NORTH - HALF_WALL, SOUTH + HALF_WALL, EAST + HALF_WALL);
    facade([WEST, south], [0.0, south], bay_centres().take(3).collect());
    facade(
        [EAST + OUTER_WALL_THICKNESS, north],
        [WEST, north],
        bay_centres().map(|x| x + OUTER_WALL_THICKNESS).collect(),
    );
    facade([east, SOUTH], [east, NORTH], vec![SOUTH - AXIS_Z, SOUTH - NORTH / 2.0]);
    scene.add_instances("Window", square_window(WINDOW_WIDTH, WINDOW_SILL_AND_HEAD), windows);

    let (axis, radius, height) =
        (AXIS_Z - (NORTH - OUTER_WALL_THICKNESS), 1.25, STOREY_HEIGHT + 1.8);
    let west = Wall::new(
        [WEST - HALF_WALL, NORTH - OUTER_WALL_THICKNESS],
        [WEST - HALF_WALL, SOUTH + OUTER_WALL_THICKNESS],
        [0.0, WALL_TOP],
        OUTER_WALL_THICKNESS,
    )
    .with_openings([
        Opening::rectangle(axis, 1.5, [0.0, 2.9]),
        Opening::round(dvec2(axis, height), radius),
    ]);
    scene.add("Wall", west.mesh(Plaster));
    scene.add("Door", west.door(axis, 1.5, 2.9));
    scene.add_instances("Round window", round_window(radius), [west.frame * at(axis, height, 0.0)]);
}

/// Builds the interior walls and doors of the storey whose floor is at height `floor`.
fn partitions(scene: &mut ProceduralScene, floor: f64) {
    let heights = [floor, floor + STOREY_HEIGHT - SLAB_THICKNESS];
    let corridor = Wall::new(
        [0.0, -PARTITION_THICKNESS / 2.0],
        [EAST, -PARTITION_THICKNESS / 2.0],
        heights,
        PARTITION_THICKNESS,
    )
    .with_openings(
        rooms().map(|room| Opening::rectangle(door_x(room), DOOR_WIDTH, [0.0, DOOR_HEIGHT])),
    );
    scene.add("Wall", corridor.mesh(Plaster));
    rooms()
        .for_each(|room| scene.add("Door", corridor.door(door_x(room), DOOR_WIDTH, DOOR_HEIGHT)));
    for x in rooms().skip(1).map(|room| f64::from(room) * ROOM_WIDTH) {
        scene.add(
            "Wall",
            Wall::new([x, NORTH], [x, -PARTITION_THICKNESS], heights, PARTITION_THICKNESS)
                .mesh(Plaster),
        );
    }

    let passage = match floor {
        0.0 => Opening::octagon(AXIS_Z - NORTH, 2.9, 0.0),
        _ => Opening::rectangle(AXIS_Z - NORTH, 2.4, [0.0, 3.0]),
    };
    scene.add(
        "Wall",
        Wall::new([-HALF_WALL, NORTH], [-HALF_WALL, SOUTH], heights, OUTER_WALL_THICKNESS)
            .with_openings([passage])
            .mesh(Brick),
    );
}
