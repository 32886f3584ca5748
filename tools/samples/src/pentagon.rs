//! The pentagon: five wings around a court, each with a corridor between two rows of offices. At
//! most one wing can lie along the axes, so nearly every wall is semiaxial.

use crate::Surface::Boards;
use crate::joinery::OUTER_WALL;
use crate::offices::{Offices, STOREY, spaced};
use crate::{Route, Sample, at};
use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use promenade_assets::pieces::tree;
use std::f64::consts::{PI, TAU};

/// From the centre to the middle of each wall of a wing, from the court outward.
const COURT: f64 = 17.0;
const CORRIDOR: [f64; 2] = [23.0, 25.6];
const FRONT: f64 = 31.6;
const INNER_ROOMS: u32 = 5;
const OUTER_ROOMS: u32 = 9;

pub fn pentagon(seed: u64) -> Sample {
    let mut offices = Offices::new(seed);
    offices.lawn(DVec2::splat(-3.0 * FRONT), DVec2::splat(3.0 * FRONT));
    offices.scene.repeat("Tree", tree(), [at(0.0, -0.03, 0.0)]);
    let ring = |by: f64| [FRONT + by, COURT - by].map(corners).to_vec();
    offices.floor(DAffine3::IDENTITY, &ring(0.0), Boards);
    for ring in [[FRONT + 1.5, FRONT], [COURT, COURT - 1.5]] {
        offices.plinth(DAffine3::IDENTITY, ring.map(corners));
    }
    offices.roof(at(0.0, STOREY, 0.0), &ring(0.0), &ring(0.8));
    wings().for_each(|site| wing(&mut offices, site));

    // In by one entrance, once round the corridor, and out into the court.
    let (middle, ends) = (CORRIDOR[0].midpoint(CORRIDOR[1]), |z: f64| DVec3::Z * z);
    let round = corners(middle).into_iter().map(|corner| dvec3(corner.x, 0.0, corner.y));
    let points = [ends(FRONT + 20.0), ends(middle)]
        .into_iter()
        .chain(round)
        .chain([ends(middle), ends(4.0)]);
    Sample { scene: offices.scene, route: Route(points.collect()) }
}

/// In its own frame a wing lies toward +z.
fn wings() -> impl Iterator<Item = DAffine3> {
    (0..5).map(|wing| DAffine3::from_rotation_y(TAU * f64::from(wing) / 5.0))
}

/// Half the length of a wing, at this distance from the centre.
fn half_length(z: f64) -> f64 {
    z * (PI / 5.0).tan()
}

fn corners(z: f64) -> Vec<DVec2> {
    wings().map(|site| site.transform_point3(dvec3(half_length(z), 0.0, z)).xz()).collect()
}

fn wing(offices: &mut Offices, site: DAffine3) {
    let corner = |z: f64| dvec2(half_length(z), z);
    let rows = [(CORRIDOR[1], FRONT, OUTER_ROOMS), (CORRIDOR[0], COURT, INNER_ROOMS)];
    for (corridor, front, rooms) in rows {
        // Each wall runs so that its +z is away from the corridor.
        let outward = (front - corridor).signum();
        let run = |half: f64, z: f64| [dvec2(-outward * half, z), dvec2(outward * half, z)];
        let half = half_length(corridor.min(front));
        offices.row(site, run(half, corridor), rooms, (front - corridor).abs());
        if half < half_length(corridor) {
            for side in [dvec2(1.0, 1.0), dvec2(-1.0, 1.0)] {
                offices.partition(
                    site,
                    [dvec2(half, corridor) * side, corner(corridor) * side],
                    &[],
                );
            }
        }
        offices.partition(site, [corner(corridor), corner(front)], &[]);

        // The middle room is the way through, and has a door in place of its window.
        let reach = half_length(front + OUTER_WALL / 2.0 * f64::from(outward > 0.0));
        let mut windows: Vec<f64> =
            spaced(2.0 * half, rooms).iter().map(|x| x + reach - half).collect();
        let door = windows.remove(windows.len() / 2);
        offices.front(site, run(reach, front), &windows, Some(door));
    }
    for x in [-12.0, -4.0, 4.0, 12.0] {
        offices.hang_lamp(site * at(x, 0.0, CORRIDOR[0].midpoint(CORRIDOR[1])));
    }
}
