//! The park: ten small office buildings around a green, no two at the same angle.

use crate::Surface::Boards;
use crate::joinery::OUTER_WALL;
use crate::offices::{Offices, STOREY, spaced};
use crate::{Route, Sample, at};
use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use promenade_assets::pieces::tree;
use promenade_assets::rectangle;
use std::f64::consts::{PI, TAU};

const BUILDINGS: u32 = 10;
const RING: f64 = 62.0;
const BAYS: u32 = 5;
/// From the middle of a building to the inside of its end and side walls.
const HALF: DVec2 = dvec2(10.0, 7.0);
const CORRIDOR_SIDE: f64 = 1.3;

pub fn park(seed: u64) -> Sample {
    let (mut offices, mut random) = (Offices::new(seed), fastrand::Rng::with_seed(seed));
    offices.lawn(DVec2::splat(-2.5 * RING), DVec2::splat(2.5 * RING));
    let around = |share: f64| DAffine3::from_rotation_y(TAU * share / f64::from(BUILDINGS));
    // Each has its entrance roughly toward the green.
    let site = |number: u32| {
        let turn = DAffine3::from_rotation_y(0.9 * (random.f64() - 0.5));
        around(number.into()) * at(RING, 0.0, 0.0) * turn
    };
    let sites: Vec<DAffine3> = (0..BUILDINGS).map(site).collect();
    sites.iter().for_each(|&site| building(&mut offices, site));
    let trees = (0..BUILDINGS).flat_map(|number| {
        [0.5, 1.2].map(|share| around(f64::from(number) + 0.5) * at(share * RING, -0.03, 0.0))
    });
    offices.scene.repeat("Tree", tree(), trees);

    // Into the first office of two of them, with the whole green in view between.
    let visit = [(-22.0, 0.0), (-8.0, 0.0), (-8.0, 3.5), (-7.9, 3.5), (-7.9, 0.0), (-22.0, 0.0)];
    let visit =
        |number: usize| visit.map(|(x, z)| sites[number].transform_point3(dvec3(x, 0.0, z)));
    let points = [&[DVec3::ZERO][..], &visit(0), &[DVec3::Z], &visit(4)].concat();
    Sample { scene: offices.scene, route: Route(points) }
}

fn building(offices: &mut Offices, site: DAffine3) {
    let (inside, middle) = (vec![rectangle(-HALF, HALF)], HALF + OUTER_WALL / 2.0);
    let reach = HALF.y + OUTER_WALL;
    offices.floor(site, &inside, Boards);
    offices.plinth(site, [HALF + 1.5, HALF].map(|half| rectangle(-half, half)));
    for half in [site, site * DAffine3::from_rotation_y(PI)] {
        let along = |z: f64| [dvec2(-HALF.x, z), dvec2(HALF.x, z)];
        offices.front(half, along(middle.y), &spaced(2.0 * HALF.x, BAYS), None);
        offices.row(half, along(CORRIDOR_SIDE), BAYS, HALF.y - CORRIDOR_SIDE);
        offices.front(half, [dvec2(-middle.x, -reach), dvec2(-middle.x, reach)], &[], Some(reach));
        offices.hang_lamp(half * at(HALF.x / 2.0, 0.0, 0.0));
    }
    offices.roof(site * at(0.0, STOREY, 0.0), &inside, &vec![rectangle(-HALF - 1.0, HALF + 1.0)]);
}
