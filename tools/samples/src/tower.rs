//! The tower sample: five floors of offices, about the size of the Soda Hall model that Teller
//! measured.
//!
//! Two long corridors run on either side of a core of inner rooms. The atrium and the stairs are in
//! the middle of the core. A larger tower repeats this wing to the east, with a door between wings
//! on every floor. Each wing is symmetric under a half turn about its centre.

use crate::Surface::{Boards, Glass, Stone};
use crate::joinery::{OUTER_WALL_THICKNESS, railing, step_profile};
use crate::offices::{OfficeBuilder, PARTITION_THICKNESS, STOREY_HEIGHT, segment_centres};
use crate::{Mesh, Route, Sample, at, delaunay};
use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};
use promenade_assets::rectangle;
use std::f64::consts::PI;

const FLOORS: u32 = 5;
/// The number of offices along each long outer wall of one wing of the tower.
const BAYS: u32 = 15;
/// The distance along x from a wing's centre to the end of the atrium, in metres.
const ATRIUM_END: f64 = 6.0;
/// The distance along x from a wing's centre to the end of the block of rooms between its two
/// corridors, in metres.
const CORE_END: f64 = 26.0;
/// Half the interior length of a wing, in metres.
const WING_END: f64 = 30.0;
/// The distance along z from a wing's centre to a corridor's inner wall, in metres.
const CORE_SIDE: f64 = 6.0;
/// The distance along z from a wing's centre to a corridor's outer wall, in metres.
const CORRIDOR_SIDE: f64 = 8.6;
/// Half the interior width of a wing, in metres.
const WING_SIDE: f64 = 14.6;
/// Half the size in x and z of the atrium's opening in each upper floor, in metres. The floor
/// around the opening forms a gallery.
const ATRIUM_OPENING: DVec2 = dvec2(4.0, 3.0);
const STAIR_WIDTH: f64 = 1.6;
const RISERS: u32 = 21;
/// The maximum length of the sample camera route through the tower, in metres. Walking it takes
/// five minutes at 2 m/s.
const MAX_ROUTE_METRES: f64 = 598.0;

/// Generates a tower with the given number of wings. `seed` varies the furniture.
pub fn tower(wings: u32, seed: u64) -> Sample {
    let mut offices = OfficeBuilder::new(seed);
    let east = f64::from(2 * wings - 1) * WING_END;
    offices.lawn(dvec2(-WING_END - 60.0, -WING_SIDE - 60.0), dvec2(east + 60.0, WING_SIDE + 60.0));
    let outline = |margin: f64| {
        rectangle(dvec2(-WING_END, -WING_SIDE) - margin, dvec2(east, WING_SIDE) + margin)
    };
    offices.plinth(DAffine3::IDENTITY, [1.5, 0.0].map(outline));
    for wing in 0..wings {
        let centre =
            |floor: u32| at(f64::from(2 * wing) * WING_END, f64::from(floor) * STOREY_HEIGHT, 0.0);
        for floor in 0..FLOORS {
            storey(&mut offices, centre(floor), floor);
            end_walls(&mut offices, centre(floor), [wing == 0, wing == wings - 1], floor == 0);
        }
        roof(&mut offices, centre(FLOORS));
    }
    Sample { scene: offices.scene, route: route(wings) }
}

fn centred_rectangle(half: DVec2) -> Vec<DVec2> {
    rectangle(-half, half)
}

fn storey(offices: &mut OfficeBuilder, centre: DAffine3, floor: u32) {
    let opening = (floor > 0).then(|| centred_rectangle(ATRIUM_OPENING));
    offices.floor(
        centre,
        &[centred_rectangle(dvec2(WING_END, WING_SIDE))].into_iter().chain(opening).collect(),
        Boards,
    );
    for half in [centre, centre * DAffine3::from_rotation_y(PI)] {
        let across = |z: f64, [from, to]: [f64; 2]| [dvec2(from, z), dvec2(to, z)];
        let facade = across(WING_SIDE + OUTER_WALL_THICKNESS / 2.0, [-WING_END, WING_END]);
        offices.facade(half, facade, &segment_centres(2.0 * WING_END, BAYS), None);
        offices.row(
            half,
            across(CORRIDOR_SIDE, [-WING_END, WING_END]),
            BAYS,
            WING_SIDE - CORRIDOR_SIDE,
        );
        for run in [[CORE_END, ATRIUM_END], [-ATRIUM_END, -CORE_END]] {
            offices.row(half, across(CORE_SIDE, run), 4, CORE_SIDE - PARTITION_THICKNESS / 2.0);
        }
        offices.partition(half, across(0.0, [ATRIUM_END, CORE_END]), &[]);
        let half_length = CORE_SIDE + PARTITION_THICKNESS / 2.0;
        for x in [ATRIUM_END - PARTITION_THICKNESS / 2.0, CORE_END + PARTITION_THICKNESS / 2.0] {
            offices.partition(half, [dvec2(x, -half_length), dvec2(x, half_length)], &[]);
        }
        for x in segment_centres(2.0 * WING_END, BAYS / 2) {
            offices.ceiling_lamp(half * at(x - WING_END, 0.0, CORE_SIDE.midpoint(CORRIDOR_SIDE)));
        }
        offices.plant(half * at(ATRIUM_END - 0.7, 0.0, CORE_SIDE - 0.7));
    }
    atrium(offices, centre, floor);
}

/// Adds one floor's atrium railings, and the stair that climbs north along the opening's west side.
fn atrium(offices: &mut OfficeBuilder, centre: DAffine3, floor: u32) {
    let (rise, tread_depth) =
        (STOREY_HEIGHT / f64::from(RISERS), 2.0 * ATRIUM_OPENING.y / f64::from(RISERS - 1));
    let stair_side = STAIR_WIDTH - ATRIUM_OPENING.x;
    let mut rail = |from: DVec3, to: DVec3| {
        offices.scene.add_instances("Railing", railing(from, to), [centre])
    };
    if floor > 0 {
        let DVec2 { x, y: z } = ATRIUM_OPENING + 0.06;
        let corners =
            [(stair_side, z), (x, z), (x, -z), (stair_side, -z)].map(|(x, z)| dvec3(x, 0.0, z));
        corners.windows(2).for_each(|side| rail(side[0], side[1]));
        rail(dvec3(-x, 0.0, z), dvec3(-x, 0.0, -z));
    }
    if floor == FLOORS - 1 {
        return;
    }
    for x in [0.06 - ATRIUM_OPENING.x, stair_side - 0.06] {
        rail(dvec3(x, rise, ATRIUM_OPENING.y), dvec3(x, STOREY_HEIGHT, -ATRIUM_OPENING.y));
    }
    let top = dvec2(tread_depth * f64::from(RISERS - 1), rise * f64::from(RISERS));
    let mut profile =
        vec![dvec2(tread_depth, 0.0), top - DVec2::Y * 2.0 * rise, top - DVec2::Y * rise];
    profile.extend(step_profile(0.0, [tread_depth, rise], RISERS - 1));
    let flight = Mesh::default().prism(Stone, &vec![profile], [0.0, STAIR_WIDTH], delaunay);
    let northward =
        at(-ATRIUM_OPENING.x, 0.0, ATRIUM_OPENING.y) * DAffine3::from_rotation_y(PI / 2.0);
    offices.scene.add_instances("Stair", flight, [centre * northward]);
}

/// Adds one storey of a wing's end walls: an outer wall at each end of the building, and a
/// partition with a door where another wing follows.
fn end_walls(
    offices: &mut OfficeBuilder,
    centre: DAffine3,
    [is_first, is_last]: [bool; 2],
    is_ground: bool,
) {
    let (x, z) = (WING_END + OUTER_WALL_THICKNESS / 2.0, WING_SIDE + OUTER_WALL_THICKNESS);
    let windows = [-11.6, -7.3, -3.2, 3.2, 7.3, 11.6].map(|offset| z + offset);
    for (angle, is_outer) in [(0.0, is_first), (PI, is_last)] {
        if is_outer {
            let half = centre * DAffine3::from_rotation_y(angle);
            offices.facade(half, [dvec2(-x, -z), dvec2(-x, z)], &windows, is_ground.then_some(z));
        }
    }
    if !is_last {
        offices.partition(
            centre,
            [dvec2(WING_END, -WING_SIDE), dvec2(WING_END, WING_SIDE)],
            &[WING_SIDE],
        );
    }
}

fn roof(offices: &mut OfficeBuilder, centre: DAffine3) {
    let with_opening =
        |half: DVec2| vec![centred_rectangle(half), centred_rectangle(ATRIUM_OPENING)];
    offices.roof(
        centre,
        &with_opening(dvec2(WING_END, WING_SIDE)),
        &with_opening(dvec2(WING_END, WING_SIDE + 0.8)),
    );
    let skylight =
        Mesh::default().slab(Glass, &vec![centred_rectangle(ATRIUM_OPENING + 0.1)], [0.4, 0.42]);
    offices.scene.add_instances("Skylight", skylight, [centre]);
}

/// Returns a route that starts outside the entrance. In each wing it follows one corridor, enters
/// an office, takes the stairs, circles the atrium and continues along the other corridor.
fn route(wings: u32) -> Route {
    let (corridor, lobby) = (CORE_SIDE.midpoint(CORRIDOR_SIDE), CORE_END.midpoint(WING_END));
    let (stair, landing, gallery) =
        (STAIR_WIDTH / 2.0 - ATRIUM_OPENING.x, ATRIUM_OPENING.y + 1.2, ATRIUM_OPENING.x + 1.0);
    let mut points = vec![dvec3(-WING_END - 24.0, 0.0, 6.0), dvec3(-WING_END - 4.0, 0.0, 0.0)];
    for wing in 0..wings {
        // The route climbs one floor in each wing until the top, and then descends.
        let floor =
            |wing: u32| f64::from((FLOORS - 1) - (wing % 8).abs_diff(FLOORS - 1)) * STOREY_HEIGHT;
        let (before, after) = (floor(wing), floor(wing + 1));
        let side = (after - before).signum();
        let at_height = |y: f64| {
            move |(x, z): (f64, f64)| dvec3(f64::from(2 * wing) * WING_END + x, y, side * z)
        };
        let inward = [
            (-lobby, 0.0),
            (-lobby, corridor),
            (-12.0, corridor),
            (-12.0, WING_SIDE - 3.5),
            (-11.9, WING_SIDE - 3.5),
            (-11.9, corridor),
        ];
        points.extend(inward.map(at_height(before)));
        points.extend([(stair, corridor), (stair, ATRIUM_OPENING.y + 0.1)].map(at_height(before)));
        let around_atrium = [
            (stair, -ATRIUM_OPENING.y),
            (stair, -landing),
            (gallery, -landing),
            (gallery, landing),
            (gallery - 0.1, landing),
            (gallery - 0.1, -landing),
        ];
        points.extend(around_atrium.map(at_height(after)));
        points.extend(
            [(ATRIUM_OPENING.x, -corridor), (lobby, -corridor), (lobby, 0.0)].map(at_height(after)),
        );
    }
    let mut length = 0.0;
    let fits = |segment: &&[DVec3]| {
        length += segment[0].distance(segment[1]);
        length <= MAX_ROUTE_METRES
    };
    points.truncate(1 + points.windows(2).take_while(fits).count());
    Route(points)
}
