//! The pentagon sample: five wings around a courtyard, each with a corridor between two rows of
//! offices. At most one wing can be axis-aligned, so nearly every wall is vertical but off the
//! axes.

use crate::Surface::Boards;
use crate::joinery::OUTER_WALL_THICKNESS;
use crate::offices::{OfficeBuilder, STOREY_HEIGHT, segment_centres};
use crate::{Route, Sample, at};
use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};
use promenade_assets::pieces::tree;
use std::f64::consts::{PI, TAU};

/// The distance from the building's centre to the courtyard wall of a wing, in metres.
const COURT_WALL: f64 = 17.0;
/// The distances from the building's centre to the two corridor walls of a wing, in metres.
const CORRIDOR_WALLS: [f64; 2] = [23.0, 25.6];
/// The distance from the building's centre to the outer wall of a wing, in metres.
const OUTER_WALL: f64 = 31.6;
const INNER_ROOMS: u32 = 5;
const OUTER_ROOMS: u32 = 9;

/// Generates the pentagon. `seed` varies the furniture.
pub fn pentagon(seed: u64) -> Sample {
    let mut offices = OfficeBuilder::new(seed);
    offices.lawn(DVec2::splat(-3.0 * OUTER_WALL), DVec2::splat(3.0 * OUTER_WALL));
    offices.scene.add_instances("Tree", tree(), [at(0.0, -0.03, 0.0)]);
    let ring = |overhang: f64| [OUTER_WALL + overhang, COURT_WALL - overhang].map(corners).to_vec();
    offices.floor(DAffine3::IDENTITY, &ring(0.0), Boards);
    for ring in [[OUTER_WALL + 1.5, OUTER_WALL], [COURT_WALL, COURT_WALL - 1.5]] {
        offices.plinth(DAffine3::IDENTITY, ring.map(corners));
    }
    offices.roof(at(0.0, STOREY_HEIGHT, 0.0), &ring(0.0), &ring(0.8));
    wings().for_each(|transform| wing(&mut offices, transform));

    // The route goes in at one entrance, once around the corridor, and out into the courtyard.
    let (middle, on_axis) = (CORRIDOR_WALLS[0].midpoint(CORRIDOR_WALLS[1]), |z: f64| DVec3::Z * z);
    let circuit = corners(middle).into_iter().map(|corner| dvec3(corner.x, 0.0, corner.y));
    let points = [on_axis(OUTER_WALL + 20.0), on_axis(middle)]
        .into_iter()
        .chain(circuit)
        .chain([on_axis(middle), on_axis(4.0)]);
    Sample { scene: offices.scene, route: Route(points.collect()) }
}

/// Returns the rotation of each wing. Before rotation, a wing lies on the +z side of the centre.
fn wings() -> impl Iterator<Item = DAffine3> {
    (0..5).map(|wing| DAffine3::from_rotation_y(TAU * f64::from(wing) / 5.0))
}

/// Returns half the length of one side of the pentagonal building, measured along a wall at
/// distance `z` from the building's centre.
fn half_length(z: f64) -> f64 {
    z * (PI / 5.0).tan()
}

/// Returns the `(x, z)` corners of the pentagon whose sides are at distance `z` from the centre.
fn corners(z: f64) -> Vec<DVec2> {
    wings()
        .map(|transform| transform.transform_point3(dvec3(half_length(z), 0.0, z)).xz())
        .collect()
}

fn wing(offices: &mut OfficeBuilder, transform: DAffine3) {
    let corner = |z: f64| dvec2(half_length(z), z);
    let rows = [
        (CORRIDOR_WALLS[1], OUTER_WALL, OUTER_ROOMS),
        (CORRIDOR_WALLS[0], COURT_WALL, INNER_ROOMS),
    ];
    for (corridor, facade, rooms) in rows {
        // Each wall is directed so that its local +z side faces away from the corridor.
        let outward = (facade - corridor).signum();
        let wall_ends = |half: f64, z: f64| [dvec2(-outward * half, z), dvec2(outward * half, z)];
        let half = half_length(corridor.min(facade));
        offices.row(transform, wall_ends(half, corridor), rooms, (facade - corridor).abs());
        if half < half_length(corridor) {
            for side in [dvec2(1.0, 1.0), dvec2(-1.0, 1.0)] {
                offices.partition(
                    transform,
                    [dvec2(half, corridor) * side, corner(corridor) * side],
                    &[],
                );
            }
        }
        offices.partition(transform, [corner(corridor), corner(facade)], &[]);

        // The middle room is a passage, with an outer door instead of a window.
        let half_facade =
            half_length(facade + OUTER_WALL_THICKNESS / 2.0 * f64::from(outward > 0.0));
        let mut windows: Vec<f64> =
            segment_centres(2.0 * half, rooms).iter().map(|x| x + half_facade - half).collect();
        let door = windows.remove(windows.len() / 2);
        offices.facade(transform, wall_ends(half_facade, facade), &windows, Some(door));
    }
    for x in [-12.0, -4.0, 4.0, 12.0] {
        offices.ceiling_lamp(transform * at(x, 0.0, CORRIDOR_WALLS[0].midpoint(CORRIDOR_WALLS[1])));
    }
}
