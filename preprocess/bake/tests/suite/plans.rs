//! Tests the buildings that are generated from floor plans, against the dimensions in the plans.

use promenade_test_support::Baked;
use promenade_test_support::dxf::{BUILDING, bake_drawing, borrowed, building_files};
use promenade_test_support::surface::{
    assert_bounds, assert_rooms, count_objects, model_triangles,
};
use promenade_test_support::walker::Walker;
use promenade_world::DBounds;
use std::f64::consts::PI;

#[test]
fn three_plans_make_a_house_that_can_be_walked_from_the_street_to_the_top_floor() {
    let house = Baked::from_files(&borrowed(&building_files(BUILDING)));
    let rooms = [
        ("Kitchen", 5.0),
        ("Dining", 6.9),
        ("Study", 4.0),
        ("Bath", 3.9),
        ("Bedroom", 3.9),
        ("Store", 3.0),
        ("Studio", 2.9),
        ("Office", 2.9),
        ("Library", 2.9),
    ];
    let halls = ["Lobby", "Landing", "Gallery"].map(|name| (name, 36.0));
    assert_rooms(
        &house,
        &[&rooms.map(|(name, width)| (name, width * 4.9))[..], &halls].concat(),
        0.001,
    );
    assert_bounds(&house, [-0.3, -0.25, -8.3], [12.3, 9.2, 0.31]);
    assert_eq!(
        (
            house.index().doors.len(),
            count_objects(&house, "Window"),
            count_objects(&house, "Stair")
        ),
        (10, 9, 2)
    );

    let index = house.world.index().clone();
    let mut walker = Walker::in_world(house.world, [0.85, 0.0, 1.5], 0.0);
    let mut go = |waypoints: &[[f64; 2]], floor: f64, room: [&str; 2]| {
        walker.walk_to(waypoints);
        let [x, z] = waypoints[waypoints.len() - 1];
        walker.assert_at([x, floor, z]);
        let found = index.room_at(walker.avatar.body_state().feet).unwrap();
        assert_eq!([&found.name, &found.storey], room);
    };
    go(&[[0.85, -0.6]], 0.0, ["Lobby", "Ground"]);
    go(&[[7.6, -0.6]], 3.2, ["Landing", "first"]);
    go(&[[11.4, -0.6], [11.4, -1.8], [7.5, -1.8]], 6.2, ["Gallery", "second"]);
    go(&[[7.15, -2.0], [7.15, -6.0]], 6.2, ["Office", "second"]);
}

#[test]
fn each_representation_of_a_wall_encloses_the_expected_area() {
    for (name, area) in [
        ("single", 5.9 * 3.9),
        ("gaps", 5.9 * 3.9),
        ("wide", 5.7 * 3.7),
        ("bulges", 24.0 + 2.0 * PI),
        ("arcs", 24.0 + 2.0 * PI),
        ("splines", 9.0 * PI),
        ("ellipses", 8.0 * PI),
        ("hatch", 24.0),
        ("mline", 5.8 * 3.8),
        ("blocks", 24.0),
    ] {
        println!("{name}");
        assert_rooms(&bake_drawing(name), &[("Room 1", area)], 0.004);
    }
    assert_bounds(&bake_drawing("blocks"), [9.8, -0.25, -0.2], [14.2, 3.0, 6.2]);
}

#[test]
fn a_door_block_keeps_its_place_and_its_hinge_however_it_is_mirrored() {
    let house = bake_drawing("hands");
    let siting = house.index().siting;
    let draws = house.all_draws(&house.door_openings(0.0));
    let leaves = draws.iter().filter_map(|draw| draw.cluster.motion).filter_map(|motion| {
        let middle = house.index().doors[motion.door as usize].bounds.centre();
        Some([middle, motion.hinge?.point].map(|point| siting.to_source(point.as_dvec3())))
    });
    let leaves = Vec::from_iter(leaves);
    assert_eq!(house.index().doors.len(), 4);
    for (middle, hinge) in [(1.45, 1.0), (4.55, 5.0), (7.45, 7.0), (10.55, 11.0)] {
        let matches = |[a, b]: &[glam::DVec3; 2]| {
            (a.x - middle).abs() < 0.01 && (a.z + 4.05).abs() < 0.01 && (b.x - hinge).abs() < 0.06
        };
        assert!(leaves.iter().any(matches), "{hinge} in {leaves:?}");
    }
}

#[test]
fn a_door_is_recognised_from_its_swing_arc_or_its_block_name_and_can_be_passed() {
    let house = bake_drawing("unlayered");
    assert_rooms(&house, &[("Room 1", 12.0 * 3.9), ("Room 2", 48.0)], 0.001);
    assert_eq!(house.index().doors.len(), 2);
    let mut walker = Walker::in_world(house.world, [2.45, 0.0, -2.0], 0.0);
    walker.walk_to(&[[2.45, -6.0], [8.45, -6.0], [8.45, -2.0], [5.0, -2.0], [5.0, -6.0]]);
    walker.assert_at([5.0, 0.0, -3.78]);
}

#[test]
fn a_swing_that_is_drawn_in_pieces_is_one_door_in_line_with_its_wall() {
    let house = bake_drawing("traced");
    assert_rooms(&house, &[("Room 1", 12.0 * 3.9), ("Room 2", 48.0)], 0.001);
    let [door] = house.index().doors[..] else { panic!("{:?}", house.index().doors) };
    assert!(door.through.z.abs() > 0.9999, "{door:?}");
}

#[test]
fn openings_have_their_lintels_and_sills_and_nothing_else_stands_in_a_room() {
    let corners = model_triangles(&bake_drawing("ground")).concat();
    let heights_in = |min: [f64; 3], max: [f64; 3]| {
        let inside =
            corners.iter().filter(|corner| corner.clamp(min.into(), max.into()) == **corner);
        let bounds = DBounds::around(inside.copied());
        (!bounds.is_empty()).then(|| [bounds.min.y, bounds.max.y].map(|y| (y * 100.0).round()))
    };
    assert_eq!(heights_in([0.9, 0.1, -8.01], [2.0, 2.6, -7.99]), Some([90.0, 210.0]));
    assert_eq!(heights_in([0.5, 0.1, -3.001], [1.6, 2.6, -2.999]), Some([210.0, 210.0]));
    assert_eq!(heights_in([0.1, 0.1, -7.9], [4.9, 2.9, -3.2]), None);
}
