//! The park sample: ten small office buildings around a green, each at a different angle.

use crate::Surface::Boards;
use crate::joinery::OUTER_WALL_THICKNESS;
use crate::offices::{OfficeBuilder, STOREY_HEIGHT, segment_centres};
use crate::{Route, Sample, at};
use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use promenade_assets::pieces::tree;
use promenade_assets::rectangle;
use std::f64::consts::{PI, TAU};

const BUILDINGS: u32 = 10;
/// The distance from the centre of the green to the centre of each building, in metres.
const RING_RADIUS: f64 = 62.0;
/// The number of offices on each side of a building's corridor.
const BAYS: u32 = 5;
/// Half the interior length and width of a building, in metres.
const HALF_SIZE: DVec2 = dvec2(10.0, 7.0);
const CORRIDOR_HALF_WIDTH: f64 = 1.3;

/// Generates the park. `seed` varies the angles of the buildings and the furniture.
pub fn park(seed: u64) -> Sample {
    let (mut offices, mut random) = (OfficeBuilder::new(seed), fastrand::Rng::with_seed(seed));
    offices.lawn(DVec2::splat(-2.5 * RING_RADIUS), DVec2::splat(2.5 * RING_RADIUS));
    let around = |slot: f64| DAffine3::from_rotation_y(TAU * slot / f64::from(BUILDINGS));
    // Each building's entrance faces roughly toward the green.
    let transform = |index: u32| {
        let rotation = DAffine3::from_rotation_y(0.9 * (random.f64() - 0.5));
        around(index.into()) * at(RING_RADIUS, 0.0, 0.0) * rotation
    };
    let transforms: Vec<DAffine3> = (0..BUILDINGS).map(transform).collect();
    transforms.iter().for_each(|&transform| building(&mut offices, transform));
    let trees = (0..BUILDINGS).flat_map(|index| {
        [0.5, 1.2]
            .map(|fraction| around(f64::from(index) + 0.5) * at(fraction * RING_RADIUS, -0.03, 0.0))
    });
    offices.scene.add_instances("Tree", tree(), trees);

    // The route visits an office in two buildings, and crosses the open green between them.
    let visit = [(-22.0, 0.0), (-8.0, 0.0), (-8.0, 3.5), (-7.9, 3.5), (-7.9, 0.0), (-22.0, 0.0)];
    let visit =
        |index: usize| visit.map(|(x, z)| transforms[index].transform_point3(dvec3(x, 0.0, z)));
    let points = [&[DVec3::ZERO][..], &visit(0), &[DVec3::Z], &visit(4)].concat();
    Sample { scene: offices.scene, route: Route(points) }
}

fn building(offices: &mut OfficeBuilder, transform: DAffine3) {
    let (inside, middle) =
        (vec![rectangle(-HALF_SIZE, HALF_SIZE)], HALF_SIZE + OUTER_WALL_THICKNESS / 2.0);
    let half_depth = HALF_SIZE.y + OUTER_WALL_THICKNESS;
    offices.floor(transform, &inside, Boards);
    offices.plinth(transform, [HALF_SIZE + 1.5, HALF_SIZE].map(|half| rectangle(-half, half)));
    for half in [transform, transform * DAffine3::from_rotation_y(PI)] {
        let along = |z: f64| [dvec2(-HALF_SIZE.x, z), dvec2(HALF_SIZE.x, z)];
        offices.facade(half, along(middle.y), &segment_centres(2.0 * HALF_SIZE.x, BAYS), None);
        offices.row(half, along(CORRIDOR_HALF_WIDTH), BAYS, HALF_SIZE.y - CORRIDOR_HALF_WIDTH);
        offices.facade(
            half,
            [dvec2(-middle.x, -half_depth), dvec2(-middle.x, half_depth)],
            &[],
            Some(half_depth),
        );
        offices.ceiling_lamp(half * at(HALF_SIZE.x / 2.0, 0.0, 0.0));
    }
    offices.roof(
        transform * at(0.0, STOREY_HEIGHT, 0.0),
        &inside,
        &vec![rectangle(-HALF_SIZE - 1.0, HALF_SIZE + 1.0)],
    );
}
