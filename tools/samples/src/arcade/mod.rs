//! The arcade sample: two storeys of rooms along a corridor with eight arched windows.
//!
//! An octagonal passage leads to the corridor from a double-height hall, which has the stairs and a
//! round window. The shapes of the openings follow those that Lei and Ouhyoung carved in their
//! model of their department's building.
//!
//! East is +x and south is +z. The hall is west of x = 0, and the corridor is south of z = 0.

mod furniture;
mod joinery;
mod shell;

use crate::{ProceduralScene, Route, Sample, at};
use glam::{DAffine3, DVec3};

/// The spacing of the corridor's arched windows, in metres.
const BAY_WIDTH: f64 = 3.5;
const BAYS: u32 = 8;
const ROOM_WIDTH: f64 = 2.0 * BAY_WIDTH;
const STOREY_HEIGHT: f64 = 4.2;
const SLAB_THICKNESS: f64 = 0.3;
/// The x of the west wall's inner face. `EAST`, `NORTH` and `SOUTH` give the other outer walls.
const WEST: f64 = -10.5;
const EAST: f64 = BAY_WIDTH * BAYS as f64;
const NORTH: f64 = -6.2;
const SOUTH: f64 = 3.4;
/// The z of the corridor's centre line, on which the entrance, passage and round window also lie.
const AXIS_Z: f64 = SOUTH / 2.0;
/// The x coordinate of the edge of the hall's upper-floor balcony, where the stairs end.
const GALLERY_EDGE_X: f64 = -2.4;
const FLOOR_LEVELS: [f64; 2] = [0.0, STOREY_HEIGHT];

/// Generates the arcade, with a route that enters it, visits a room and climbs the stairs.
pub fn arcade() -> Sample {
    let mut scene = ProceduralScene::default();
    shell::build(&mut scene);
    joinery::build(&mut scene);
    furniture::build(&mut scene);

    let (stair, door) = (NORTH + 0.9, door_x(1));
    let route = [
        [WEST - 9.0, 0.0, AXIS_Z],
        [door, 0.0, AXIS_Z],
        [door, 0.0, -1.6],
        [door + 0.1, 0.0, -1.6],
        [door + 0.1, 0.0, AXIS_Z],
        [-9.6, 0.0, AXIS_Z],
        [-9.6, 0.0, stair],
        [joinery::STAIR_START_X - 0.2, 0.0, stair],
        [GALLERY_EDGE_X - 0.2, STOREY_HEIGHT, stair],
        [-1.3, STOREY_HEIGHT, stair],
        [-1.3, STOREY_HEIGHT, AXIS_Z],
        [EAST - 2.0, STOREY_HEIGHT, AXIS_Z],
    ];
    Sample { scene, route: Route(route.map(DVec3::from).to_vec()) }
}

/// Returns the x coordinate of the centre of each of the corridor's arched windows.
fn bay_centres() -> impl Iterator<Item = f64> + Clone {
    (0..BAYS).map(|bay| (f64::from(bay) + 0.5) * BAY_WIDTH)
}

/// Returns the indices of the rooms on one floor, from west to east.
fn rooms() -> std::ops::Range<u32> {
    0..BAYS / 2
}

/// Returns the x of the centre of a room's door.
fn door_x(room: u32) -> f64 {
    f64::from(room) * ROOM_WIDTH + BAY_WIDTH / 2.0
}

/// Returns the given ground-floor transforms, followed by copies raised to the upper floor.
fn on_both_floors(
    transforms: impl Iterator<Item = DAffine3> + Clone,
) -> impl Iterator<Item = DAffine3> {
    FLOOR_LEVELS.into_iter().flat_map(move |floor| {
        transforms.clone().map(move |transform| at(0.0, floor, 0.0) * transform)
    })
}
