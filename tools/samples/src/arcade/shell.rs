//! Walls and floors, with the doors and windows in them.

use super::*;
use crate::Surface::{Boards, Brick, Grass, Plaster, Stone, Tiles};
use crate::joinery::{OUTER_WALL, arched_window, round_window, square_window};
use crate::{Mesh, Opening, Wall};
use glam::dvec2;

const HALF: f64 = OUTER_WALL / 2.0;
const PARTITION: f64 = 0.2;
const TOP: f64 = 2.0 * STOREY;

const ARCH_WIDTH: f64 = 2.2;
const ARCH_SILL_AND_SPRING: [f64; 2] = [0.6, 2.3];
const WINDOW_WIDTH: f64 = 1.6;
const WINDOW_SILL_AND_HEAD: [f64; 2] = [0.9, 3.1];
const DOOR_WIDTH: f64 = 1.1;
const DOOR_HEAD: f64 = 2.4;

pub(super) fn build(scene: &mut Scene) {
    floors(scene);
    south_front(scene);
    other_fronts(scene);
    FLOORS.into_iter().for_each(|floor| partitions(scene, floor));
}

fn floors(scene: &mut Scene) {
    let block = |surface, min, max| Mesh::default().block(surface, min, max);
    let beyond = |by: f64, [foot, top]: [f64; 2]| {
        block(Stone, [WEST - by, foot, NORTH - by], [EAST + by, top, SOUTH + by])
    };
    scene.add(
        "Lawn",
        block(Grass, [WEST - 60.0, -0.5, NORTH - 60.0], [EAST + 60.0, -0.16, SOUTH + 60.0]),
    );
    scene.add(
        "Path",
        block(Stone, [WEST - 60.0, -0.16, AXIS - 1.3], [WEST - 4.0, -0.13, AXIS + 1.3]),
    );
    scene.add("Terrace", beyond(4.0, [-0.16, -0.02]));
    scene
        .add("Cornice", beyond(0.7, [TOP, TOP + 0.2]).with(&beyond(0.95, [TOP + 0.2, TOP + 0.45])));
    scene.add("Ceiling", block(Plaster, [WEST, TOP - SLAB, NORTH], [EAST, TOP, SOUTH]));
    scene
        .add("Slab", block(Plaster, [GALLERY, STOREY - SLAB, NORTH], [EAST, STOREY - 0.02, SOUTH]));
    for (floor, west) in [(0.0, WEST - OUTER_WALL), (STOREY, GALLERY)] {
        let finish = |surface, [x0, x1]: [f64; 2], [z0, z1]: [f64; 2]| {
            block(surface, [x0, floor - 0.02, z0], [x1, floor, z1])
        };
        let middle = -PARTITION / 2.0;
        scene.add("Floor", finish(Tiles, [west, 0.0], [NORTH, SOUTH]));
        scene.add("Floor", finish(Tiles, [0.0, EAST], [middle, SOUTH]));
        scene.add("Floor", finish(Boards, [0.0, EAST], [NORTH, middle]));
    }
}

/// The corridor's arches go through one leaf of stone. The hall beside it is of brick.
fn south_front(scene: &mut Scene) {
    for floor in FLOORS {
        let wall = Wall::new(
            [0.0, SOUTH + HALF],
            [EAST + OUTER_WALL, SOUTH + HALF],
            [floor, floor + STOREY],
            OUTER_WALL,
        )
        .pierced(bays().map(|x| Opening::arch(x, ARCH_WIDTH, ARCH_SILL_AND_SPRING)));
        scene.add("Wall", wall.mesh(Plaster));
    }
    let places = on_both_floors(bays().map(|x| at(x, 0.0, SOUTH + HALF)));
    scene.repeat("Arched window", arched_window(ARCH_WIDTH, ARCH_SILL_AND_SPRING), places);
}

fn other_fronts(scene: &mut Scene) {
    let mut windows = Vec::new();
    // Each runs so that its +z side is outdoors.
    let mut front = |from, to, along: Vec<f64>| {
        let wall = Wall::new(from, to, [0.0, TOP], OUTER_WALL);
        let places = || FLOORS.into_iter().flat_map(|floor| along.iter().map(move |&x| (x, floor)));
        windows.extend(places().map(|(x, floor)| wall.frame * at(x, floor, 0.0)));
        let openings = places().map(|(x, floor)| {
            Opening::square(x, WINDOW_WIDTH, WINDOW_SILL_AND_HEAD.map(|y| y + floor))
        });
        scene.add("Wall", wall.pierced(openings).faced([Plaster, Brick]));
    };
    let (north, south, east) = (NORTH - HALF, SOUTH + HALF, EAST + HALF);
    front([WEST, south], [0.0, south], bays().take(3).collect());
    front([EAST + OUTER_WALL, north], [WEST, north], bays().map(|x| x + OUTER_WALL).collect());
    front([east, SOUTH], [east, NORTH], vec![SOUTH - AXIS, SOUTH - NORTH / 2.0]);
    scene.repeat("Window", square_window(WINDOW_WIDTH, WINDOW_SILL_AND_HEAD), windows);

    let (axis, radius, height) = (AXIS - (NORTH - OUTER_WALL), 1.25, STOREY + 1.8);
    let west = Wall::new(
        [WEST - HALF, NORTH - OUTER_WALL],
        [WEST - HALF, SOUTH + OUTER_WALL],
        [0.0, TOP],
        OUTER_WALL,
    )
    .pierced([Opening::square(axis, 1.5, [0.0, 2.9]), Opening::round(dvec2(axis, height), radius)]);
    scene.add("Wall", west.mesh(Plaster));
    scene.add("Door", west.door(axis, 1.5, 2.9));
    scene.repeat("Round window", round_window(radius), [west.frame * at(axis, height, 0.0)]);
}

fn partitions(scene: &mut Scene, floor: f64) {
    let heights = [floor, floor + STOREY - SLAB];
    let corridor = Wall::new([0.0, -PARTITION / 2.0], [EAST, -PARTITION / 2.0], heights, PARTITION)
        .pierced(rooms().map(|room| Opening::square(door_of(room), DOOR_WIDTH, [0.0, DOOR_HEAD])));
    scene.add("Wall", corridor.mesh(Plaster));
    rooms().for_each(|room| scene.add("Door", corridor.door(door_of(room), DOOR_WIDTH, DOOR_HEAD)));
    for x in rooms().skip(1).map(|room| f64::from(room) * ROOM) {
        scene.add("Wall", Wall::new([x, NORTH], [x, -PARTITION], heights, PARTITION).mesh(Plaster));
    }

    let passage = match floor {
        0.0 => Opening::octagon(AXIS - NORTH, 2.9, 0.0),
        _ => Opening::square(AXIS - NORTH, 2.4, [0.0, 3.0]),
    };
    scene.add(
        "Wall",
        Wall::new([-HALF, NORTH], [-HALF, SOUTH], heights, OUTER_WALL)
            .pierced([passage])
            .mesh(Brick),
    );
}
