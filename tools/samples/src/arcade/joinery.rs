//! Builds the arcade's stairs, railings, piers, beams and mouldings.

use super::*;
use crate::Surface::{Brick, Oak, Stone};
use crate::joinery::{OUTER_WALL_THICKNESS, railing, step_profile};
use crate::{Mesh, delaunay};
use glam::dvec2;

const RISERS: u32 = 24;
const RISER_HEIGHT: f64 = STOREY_HEIGHT / RISERS as f64;
const TREAD_DEPTH: f64 = 0.27;
pub(super) const STAIR_START_X: f64 = GALLERY_EDGE_X - TREAD_DEPTH * (RISERS - 1) as f64;
/// The z of the stair's open side. Its other side is against the north wall.
const STAIR_SIDE_Z: f64 = NORTH + 1.8;

pub(super) fn build(scene: &mut ProceduralScene) {
    stair(scene);
    let pier = Mesh::default()
        .cuboid(
            Brick,
            [-0.24, 0.0, -0.12],
            [0.24, STOREY_HEIGHT - SLAB_THICKNESS, OUTER_WALL_THICKNESS + 0.12],
        )
        .cuboid(Stone, [-0.29, 0.0, -0.17], [0.29, 0.3, OUTER_WALL_THICKNESS + 0.17])
        .cuboid(Stone, [-0.29, 3.4, -0.17], [0.29, 3.6, OUTER_WALL_THICKNESS + 0.17])
        .cuboid(Oak, [-0.12, 3.6, -SOUTH], [0.12, STOREY_HEIGHT - SLAB_THICKNESS, -0.12]);
    scene.add_instances(
        "Pier",
        pier,
        on_both_floors(bay_centres().skip(1).map(|x| at(x - BAY_WIDTH / 2.0, 0.0, SOUTH))),
    );
    let band = Mesh::default().cuboid(
        Stone,
        [0.0, STOREY_HEIGHT - SLAB_THICKNESS, SOUTH + OUTER_WALL_THICKNESS],
        [EAST + OUTER_WALL_THICKNESS, STOREY_HEIGHT, SOUTH + 0.6],
    );
    scene.add("String course", band);
    let beam = Mesh::default().cuboid(Oak, [-0.14, -0.4, NORTH], [0.14, 0.0, SOUTH]);
    scene.add_instances(
        "Beam",
        beam,
        (1..6).map(|n| at(-1.75 * f64::from(n), 2.0 * STOREY_HEIGHT - SLAB_THICKNESS, 0.0)),
    );
    let skirting = Mesh::default().cuboid(Oak, [0.55, 0.0, 0.0], [ROOM_WIDTH - 0.55, 0.14, 0.02]);
    scene.add_instances(
        "Skirting",
        skirting,
        on_both_floors(rooms().take(3).map(|room| at(door_x(room), 0.0, 0.0))),
    );
}

fn stair(scene: &mut ProceduralScene) {
    let mut profile =
        vec![dvec2(GALLERY_EDGE_X, 0.0), dvec2(GALLERY_EDGE_X, STOREY_HEIGHT - RISER_HEIGHT)];
    profile.extend(step_profile(STAIR_START_X, [TREAD_DEPTH, RISER_HEIGHT], RISERS - 1));
    scene.add(
        "Stair",
        Mesh::default().prism(Stone, &vec![profile], [NORTH, STAIR_SIDE_Z], delaunay),
    );

    let side = STAIR_SIDE_Z - 0.06;
    let top = DVec3::new(GALLERY_EDGE_X + 0.06, STOREY_HEIGHT, side);
    scene.add("Railing", railing(DVec3::new(STAIR_START_X + 0.06, RISER_HEIGHT, side), top));
    scene.add("Railing", railing(top, top.with_z(SOUTH)));
}
