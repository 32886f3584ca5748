//! The arcade: two storeys of rooms along a corridor with eight arched windows, reached from a
//! double-height hall through an octagonal passage. The hall has the stairs and a round window.
//! Its openings are the ones that Lei and Ouhyoung carved in their department's building.
//!
//! East is +x and south is +z. The hall is west of x = 0, and the corridor south of z = 0.

mod furniture;
mod joinery;
mod shell;

use crate::{Route, Sample, Scene, at};
use glam::{DAffine3, DVec3};

const BAY: f64 = 3.5;
const BAYS: u32 = 8;
const ROOM: f64 = 2.0 * BAY;
const STOREY: f64 = 4.2;
const SLAB: f64 = 0.3;
/// The inner faces of the outer walls.
const WEST: f64 = -10.5;
const EAST: f64 = BAY * BAYS as f64;
const NORTH: f64 = -6.2;
const SOUTH: f64 = 3.4;
/// The z of the entrance, the passage and the round window: the middle of the corridor.
const AXIS: f64 = SOUTH / 2.0;
/// The x of the edge of the gallery, which the stairs climb to.
const GALLERY: f64 = -2.4;
const FLOORS: [f64; 2] = [0.0, STOREY];

pub fn arcade() -> Sample {
    let mut scene = Scene::default();
    shell::build(&mut scene);
    joinery::build(&mut scene);
    furniture::build(&mut scene);

    let (stair, door) = (NORTH + 0.9, door_of(1));
    let route = [
        [WEST - 9.0, 0.0, AXIS],
        [door, 0.0, AXIS],
        [door, 0.0, -1.6],
        [door + 0.1, 0.0, -1.6],
        [door + 0.1, 0.0, AXIS],
        [-9.6, 0.0, AXIS],
        [-9.6, 0.0, stair],
        [joinery::STAIR_FOOT - 0.2, 0.0, stair],
        [GALLERY - 0.2, STOREY, stair],
        [-1.3, STOREY, stair],
        [-1.3, STOREY, AXIS],
        [EAST - 2.0, STOREY, AXIS],
    ];
    Sample { scene, route: Route(route.map(DVec3::from).to_vec()) }
}

/// The x of the middle of each bay.
fn bays() -> impl Iterator<Item = f64> + Clone {
    (0..BAYS).map(|bay| (f64::from(bay) + 0.5) * BAY)
}

fn rooms() -> std::ops::Range<u32> {
    0..BAYS / 2
}

fn door_of(room: u32) -> f64 {
    f64::from(room) * ROOM + BAY / 2.0
}

/// The same places on both floors, given for the lower.
fn on_both_floors(
    places: impl Iterator<Item = DAffine3> + Clone,
) -> impl Iterator<Item = DAffine3> {
    FLOORS
        .into_iter()
        .flat_map(move |floor| places.clone().map(move |place| at(0.0, floor, 0.0) * place))
}
