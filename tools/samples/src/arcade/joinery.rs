//! The stairs, their railings, and the mouldings.

use super::*;
use crate::Surface::{Brick, Oak, Stone};
use crate::joinery::{OUTER_WALL, railing, steps};
use crate::{Mesh, delaunay};
use glam::dvec2;

const RISERS: u32 = 24;
const RISE: f64 = STOREY / RISERS as f64;
const GOING: f64 = 0.27;
pub(super) const STAIR_FOOT: f64 = GALLERY - GOING * (RISERS - 1) as f64;
/// The z of the stair's open side.
const STAIR_SIDE: f64 = NORTH + 1.8;

pub(super) fn build(scene: &mut Scene) {
    stair(scene);
    let pier = Mesh::default()
        .block(Brick, [-0.24, 0.0, -0.12], [0.24, STOREY - SLAB, OUTER_WALL + 0.12])
        .block(Stone, [-0.29, 0.0, -0.17], [0.29, 0.3, OUTER_WALL + 0.17])
        .block(Stone, [-0.29, 3.4, -0.17], [0.29, 3.6, OUTER_WALL + 0.17])
        .block(Oak, [-0.12, 3.6, -SOUTH], [0.12, STOREY - SLAB, -0.12]);
    scene.repeat(
        "Pier",
        pier,
        on_both_floors(bays().skip(1).map(|x| at(x - BAY / 2.0, 0.0, SOUTH))),
    );
    let band = Mesh::default().block(
        Stone,
        [0.0, STOREY - SLAB, SOUTH + OUTER_WALL],
        [EAST + OUTER_WALL, STOREY, SOUTH + 0.6],
    );
    scene.add("String course", band);
    let beam = Mesh::default().block(Oak, [-0.14, -0.4, NORTH], [0.14, 0.0, SOUTH]);
    scene.repeat("Beam", beam, (1..6).map(|n| at(-1.75 * f64::from(n), 2.0 * STOREY - SLAB, 0.0)));
    let skirting = Mesh::default().block(Oak, [0.55, 0.0, 0.0], [ROOM - 0.55, 0.14, 0.02]);
    scene.repeat(
        "Skirting",
        skirting,
        on_both_floors(rooms().take(3).map(|room| at(door_of(room), 0.0, 0.0))),
    );
}

fn stair(scene: &mut Scene) {
    let mut profile = vec![dvec2(GALLERY, 0.0), dvec2(GALLERY, STOREY - RISE)];
    profile.extend(steps(STAIR_FOOT, [GOING, RISE], RISERS - 1));
    scene.add("Stair", Mesh::default().prism(Stone, &vec![profile], [NORTH, STAIR_SIDE], delaunay));

    let side = STAIR_SIDE - 0.06;
    let top = DVec3::new(GALLERY + 0.06, STOREY, side);
    scene.add("Railing", railing(DVec3::new(STAIR_FOOT + 0.06, RISE, side), top));
    scene.add("Railing", railing(top, top.with_z(SOUTH)));
}
