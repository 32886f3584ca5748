//! The tower: five floors of offices, about the size of the Soda Hall that Teller measured.
//!
//! Two long corridors run either side of a core of inner rooms, with an atrium and the stairs in
//! its middle. At a larger scale, more such wings follow to the east, joined on every floor.

use crate::Surface::{Boards, Glass, Stone};
use crate::joinery::{OUTER_WALL, railing, steps};
use crate::offices::{Offices, PARTITION, STOREY, spaced};
use crate::{Mesh, Route, Sample, at, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use promenade_assets::rectangle;
use std::f64::consts::PI;

const FLOORS: u32 = 5;
const BAYS: u32 = 15;
/// A wing is the same when turned about its middle. These are distances from there, along it…
const ATRIUM: f64 = 6.0;
const CORE_END: f64 = 26.0;
const END: f64 = 30.0;
/// …and across it.
const CORE_SIDE: f64 = 6.0;
const CORRIDOR_SIDE: f64 = 8.6;
const SIDE: f64 = 14.6;
/// The opening in each floor reaches this far from the middle, and leaves galleries around it.
const VOID: DVec2 = dvec2(4.0, 3.0);
const STAIR_WIDTH: f64 = 1.6;
const RISERS: u32 = 21;
/// At 2 m/s, a walk of five minutes.
const LONGEST_ROUTE: f64 = 598.0;

pub fn tower(wings: u32, seed: u64) -> Sample {
    let mut offices = Offices::new(seed);
    let east = f64::from(2 * wings - 1) * END;
    offices.lawn(dvec2(-END - 60.0, -SIDE - 60.0), dvec2(east + 60.0, SIDE + 60.0));
    let outline = |by: f64| rectangle(dvec2(-END, -SIDE) - by, dvec2(east, SIDE) + by);
    offices.plinth(DAffine3::IDENTITY, [1.5, 0.0].map(outline));
    for wing in 0..wings {
        let middle = |floor: u32| at(f64::from(2 * wing) * END, f64::from(floor) * STOREY, 0.0);
        for floor in 0..FLOORS {
            storey(&mut offices, middle(floor), floor);
            ends(&mut offices, middle(floor), [wing == 0, wing == wings - 1], floor == 0);
        }
        roof(&mut offices, middle(FLOORS));
    }
    Sample { scene: offices.scene, route: route(wings) }
}

fn around(half: DVec2) -> Vec<DVec2> {
    rectangle(-half, half)
}

fn storey(offices: &mut Offices, middle: DAffine3, floor: u32) {
    let void = (floor > 0).then(|| around(VOID));
    offices.floor(middle, &[around(dvec2(END, SIDE))].into_iter().chain(void).collect(), Boards);
    for half in [middle, middle * DAffine3::from_rotation_y(PI)] {
        let across = |z: f64, [from, to]: [f64; 2]| [dvec2(from, z), dvec2(to, z)];
        let front = across(SIDE + OUTER_WALL / 2.0, [-END, END]);
        offices.front(half, front, &spaced(2.0 * END, BAYS), None);
        offices.row(half, across(CORRIDOR_SIDE, [-END, END]), BAYS, SIDE - CORRIDOR_SIDE);
        for run in [[CORE_END, ATRIUM], [-ATRIUM, -CORE_END]] {
            offices.row(half, across(CORE_SIDE, run), 4, CORE_SIDE - PARTITION / 2.0);
        }
        offices.partition(half, across(0.0, [ATRIUM, CORE_END]), &[]);
        let reach = CORE_SIDE + PARTITION / 2.0;
        for x in [ATRIUM - PARTITION / 2.0, CORE_END + PARTITION / 2.0] {
            offices.partition(half, [dvec2(x, -reach), dvec2(x, reach)], &[]);
        }
        for x in spaced(2.0 * END, BAYS / 2) {
            offices.hang_lamp(half * at(x - END, 0.0, CORE_SIDE.midpoint(CORRIDOR_SIDE)));
        }
        offices.plant(half * at(ATRIUM - 0.7, 0.0, CORE_SIDE - 0.7));
    }
    atrium(offices, middle, floor);
}

/// A stair climbs northward along the west side of each opening.
fn atrium(offices: &mut Offices, middle: DAffine3, floor: u32) {
    let (rise, going) = (STOREY / f64::from(RISERS), 2.0 * VOID.y / f64::from(RISERS - 1));
    let stair_side = STAIR_WIDTH - VOID.x;
    let mut rail =
        |from: DVec3, to: DVec3| offices.scene.repeat("Railing", railing(from, to), [middle]);
    if floor > 0 {
        let DVec2 { x, y: z } = VOID + 0.06;
        let corners =
            [(stair_side, z), (x, z), (x, -z), (stair_side, -z)].map(|(x, z)| dvec3(x, 0.0, z));
        corners.windows(2).for_each(|side| rail(side[0], side[1]));
        rail(dvec3(-x, 0.0, z), dvec3(-x, 0.0, -z));
    }
    if floor == FLOORS - 1 {
        return;
    }
    for x in [0.06 - VOID.x, stair_side - 0.06] {
        rail(dvec3(x, rise, VOID.y), dvec3(x, STOREY, -VOID.y));
    }
    let top = dvec2(going * f64::from(RISERS - 1), rise * f64::from(RISERS));
    let mut profile = vec![dvec2(going, 0.0), top - DVec2::Y * 2.0 * rise, top - DVec2::Y * rise];
    profile.extend(steps(0.0, [going, rise], RISERS - 1));
    let flight = Mesh::default().prism(Stone, &vec![profile], [0.0, STAIR_WIDTH], delaunay);
    let northward = at(-VOID.x, 0.0, VOID.y) * DAffine3::from_rotation_y(PI / 2.0);
    offices.scene.repeat("Stair", flight, [middle * northward]);
}

/// Where another wing follows, the wall between them has a door.
fn ends(offices: &mut Offices, middle: DAffine3, [is_first, is_last]: [bool; 2], is_ground: bool) {
    let (x, z) = (END + OUTER_WALL / 2.0, SIDE + OUTER_WALL);
    let windows = [-11.6, -7.3, -3.2, 3.2, 7.3, 11.6].map(|off| z + off);
    for (turn, is_outer) in [(0.0, is_first), (PI, is_last)] {
        if is_outer {
            let half = middle * DAffine3::from_rotation_y(turn);
            offices.front(half, [dvec2(-x, -z), dvec2(-x, z)], &windows, is_ground.then_some(z));
        }
    }
    if !is_last {
        offices.partition(middle, [dvec2(END, -SIDE), dvec2(END, SIDE)], &[SIDE]);
    }
}

fn roof(offices: &mut Offices, middle: DAffine3) {
    let pierced = |half: DVec2| vec![around(half), around(VOID)];
    offices.roof(middle, &pierced(dvec2(END, SIDE)), &pierced(dvec2(END, SIDE + 0.8)));
    let skylight = Mesh::default().slab(Glass, &vec![around(VOID + 0.1)], [0.4, 0.42]);
    offices.scene.repeat("Skylight", skylight, [middle]);
}

/// Up to the entrance, and then in each wing down the whole corridor, into an office, round the
/// atrium, up or down a floor, and on along the other corridor.
fn route(wings: u32) -> Route {
    let (corridor, lobby) = (CORE_SIDE.midpoint(CORRIDOR_SIDE), CORE_END.midpoint(END));
    let (stair, landing, gallery) = (STAIR_WIDTH / 2.0 - VOID.x, VOID.y + 1.2, VOID.x + 1.0);
    let mut points = vec![dvec3(-END - 24.0, 0.0, 6.0), dvec3(-END - 4.0, 0.0, 0.0)];
    for wing in 0..wings {
        // It climbs to the top floor, and then comes down again.
        let floor = |wing: u32| f64::from((FLOORS - 1) - (wing % 8).abs_diff(FLOORS - 1)) * STOREY;
        let (before, after) = (floor(wing), floor(wing + 1));
        let side = (after - before).signum();
        let on =
            |y: f64| move |(x, z): (f64, f64)| dvec3(f64::from(2 * wing) * END + x, y, side * z);
        let inward = [
            (-lobby, 0.0),
            (-lobby, corridor),
            (-12.0, corridor),
            (-12.0, SIDE - 3.5),
            (-11.9, SIDE - 3.5),
            (-11.9, corridor),
        ];
        points.extend(inward.map(on(before)));
        points.extend([(stair, corridor), (stair, VOID.y + 0.1)].map(on(before)));
        let round = [
            (stair, -VOID.y),
            (stair, -landing),
            (gallery, -landing),
            (gallery, landing),
            (gallery - 0.1, landing),
            (gallery - 0.1, -landing),
        ];
        points.extend(round.map(on(after)));
        points.extend([(VOID.x, -corridor), (lobby, -corridor), (lobby, 0.0)].map(on(after)));
    }
    let mut length = 0.0;
    let fits = |leg: &&[DVec3]| {
        length += leg[0].distance(leg[1]);
        length <= LONGEST_ROUTE
    };
    points.truncate(1 + points.windows(2).take_while(fits).count());
    Route(points)
}
