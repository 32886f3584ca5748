//! Floor plans to buildings, against the sizes that they were drawn to.

use crate::support::dxf::{baked, drawing};
use crate::support::process::{assert_refused, assert_says, bake_in, promenade, succeed, text};
use crate::support::surface::{assert_bounds, assert_rooms, count, surface};
use crate::support::walk::log_texts;
use crate::support::walker::Walker;
use crate::support::{Baked, folder_with};
use promenade_world::DBounds;
use std::f64::consts::PI;

const BUILDING: &str = r#"
[[storey]]
file = "ground.dxf"
name = "Ground"
height = 3.2
stairs = [{ path = [[2.5, 0.6], [7, 0.6]] }]

[[storey]]
file = "first.dxf"
origin = [512_000_000, 5_403_000_000]
[[storey.stairs]]
path = [[512_008_400, 5_403_000_600], [512_011_400, 5_403_000_600], [512_011_400, 5_403_001_800], [512_008_400, 5_403_001_800]]

[[storey]]
file = "second.dxf"
turn = -90
"#;

fn building(description: &str) -> Vec<(&'static str, Vec<u8>)> {
    let plans = ["ground.dxf", "first.dxf", "second.dxf"].map(|name| (name, drawing(name)));
    [("house.toml", description.into())].into_iter().chain(plans).collect()
}

fn borrowed<'a>(files: &'a [(&str, Vec<u8>)]) -> Vec<(&'a str, &'a [u8])> {
    files.iter().map(|(name, bytes)| (*name, &bytes[..])).collect()
}

#[test]
fn three_plans_make_a_house_that_is_climbed_from_the_street_to_the_top() {
    let house = Baked::from_files(&borrowed(&building(BUILDING)));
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
        (house.index().doors.len(), count(&house, "Window"), count(&house, "Stair")),
        (10, 9, 2)
    );

    let index = house.world.index().clone();
    let mut walker = Walker::in_world(house.world, [0.85, 0.0, 1.5], 0.0);
    let mut go = |places: &[[f64; 2]], floor: f64, room: [&str; 2]| {
        walker.go(places);
        let [x, z] = places[places.len() - 1];
        walker.assert_at([x, floor, z]);
        let found = index.room_at(walker.visitor.stance().feet).unwrap();
        assert_eq!([&found.name, &found.storey], room);
    };
    go(&[[0.85, -0.6]], 0.0, ["Lobby", "Ground"]);
    go(&[[7.6, -0.6]], 3.2, ["Landing", "first"]);
    go(&[[11.4, -0.6], [11.4, -1.8], [7.5, -1.8]], 6.2, ["Gallery", "second"]);
    go(&[[7.15, -2.0], [7.15, -6.0]], 6.2, ["Office", "second"]);
}

#[test]
fn storeys_that_do_not_fit_together_are_told_of() {
    for (from, to, words) in [
        ("turn = -90", "", "barely overlaps"),
        ("stairs = [{ path = [[2.5, 0.6], [7, 0.6]] }]", "", "no stairs"),
        ("[7, 0.6]", "[2.5, 6]", "through a wall"),
        ("[[2.5, 0.6], [7, 0.6]]", "[[52.5, 0.6], [57, 0.6]]", "not reached by the stair"),
    ] {
        let folder = folder_with(&borrowed(&building(&BUILDING.replace(from, to))));
        assert_says(&bake_in(folder.path(), "house.toml"), &[words]);
    }
    for (from, to, words) in [
        ("[7, 0.6]", "[3, 0.6]", &["ground.dxf", "lengthen its path"][..]),
        ("first.dxf", "frist.dxf", &["frist.dxf", "no such file"]),
        ("first.dxf", "/elsewhere/first.dxf", &["/elsewhere/first.dxf", "no such file"]),
        ("first.dxf", "//office/first.dxf", &["another computer"]),
        ("height = 3.2", "crop = [900, 900, 901, 901]", &["crop contains none", "extends from"]),
        ("height = 3.2", "height = 3200", &["height, in metres"]),
        ("[[storey]]", "[[storey]]\nhight = 3", &["house.toml", "line 3"]),
        ("[[storey]]", "version = 2\n[[storey]]", &["update"]),
    ] {
        let folder = folder_with(&borrowed(&building(&BUILDING.replacen(from, to, 1))));
        assert_refused(&mut promenade(folder.path(), "bake house.toml -o out.walk"), 1, words);
    }
}

#[test]
fn each_way_to_draw_a_wall_encloses_its_own_area() {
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
        assert_rooms(&baked(name), &[("Room 1", area)], 0.004);
    }
    assert_bounds(&baked("blocks"), [9.8, -0.25, -0.2], [14.2, 3.0, 6.2]);
}

#[test]
fn a_door_block_keeps_its_place_and_its_hinge_however_it_is_mirrored() {
    let house = baked("hands");
    let siting = house.index().siting;
    let draws = house.all_draws(&house.doors(0.0));
    let leaves = draws.iter().filter_map(|draw| draw.cluster.motion).filter_map(|motion| {
        let middle = house.index().doors[motion.door as usize].bounds.centre();
        Some([middle, motion.hinge?.point].map(|point| siting.to_source(point.as_dvec3())))
    });
    let leaves = Vec::from_iter(leaves);
    assert_eq!(house.index().doors.len(), 4);
    for (middle, hinge) in [(1.45, 1.0), (4.55, 5.0), (7.45, 7.0), (10.55, 11.0)] {
        let is_it = |[a, b]: &[glam::DVec3; 2]| {
            (a.x - middle).abs() < 0.01 && (a.z + 4.05).abs() < 0.01 && (b.x - hinge).abs() < 0.06
        };
        assert!(leaves.iter().any(is_it), "{hinge} in {leaves:?}");
    }
}

#[test]
fn a_swing_or_the_name_of_a_block_is_enough_for_a_door_that_one_can_walk_through() {
    let house = baked("unlayered");
    assert_rooms(&house, &[("Room 1", 12.0 * 3.9), ("Room 2", 48.0)], 0.001);
    assert_eq!(house.index().doors.len(), 2);
    let mut walker = Walker::in_world(house.world, [2.45, 0.0, -2.0], 0.0);
    walker.go(&[[2.45, -6.0], [8.45, -6.0], [8.45, -2.0], [5.0, -2.0], [5.0, -6.0]]);
    walker.assert_at([5.0, 0.0, -3.78]);
}

#[test]
fn a_swing_that_is_drawn_in_pieces_is_one_door_in_line_with_its_wall() {
    let house = baked("traced");
    assert_rooms(&house, &[("Room 1", 12.0 * 3.9), ("Room 2", 48.0)], 0.001);
    let [door] = house.index().doors[..] else { panic!("{:?}", house.index().doors) };
    assert!(door.through.z.abs() > 0.9999, "{door:?}");
}

#[test]
fn openings_have_their_lintels_and_sills_and_nothing_else_stands_in_a_room() {
    let corners = surface(&baked("ground")).concat();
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

#[test]
fn the_preview_marks_a_wall_that_does_not_close_and_is_drawn_even_with_no_walls() {
    let folder = folder_with(&[("a.dxf", &drawing("stub")), ("b.dxf", &drawing("no-walls"))]);
    let preview = || std::fs::read_to_string(folder.path().join("out.svg")).unwrap();
    assert_says(&bake_in(folder.path(), "a.dxf --preview out.svg"), &["2 loose ends", "3 rooms"]);
    // The legend has one of each.
    let counts = ["door", "window", "open"]
        .map(|class| preview().matches(&format!("class=\"{class}\"")).count());
    assert_eq!(counts, [1 + 3, 1 + 1 + 2, 1 + 2]);
    assert_says(&preview(), &["Kitchen", "24.5 m²"]);

    assert_refused(
        &mut promenade(folder.path(), "bake b.dxf -o b.walk --preview out.svg"),
        1,
        &["no walls"],
    );
    assert_says(&preview(), &["layers: `Furniture`"]);
}

#[test]
fn the_name_of_a_room_stays_text_in_the_preview_the_map_and_the_log() {
    let folder = folder_with(&[("plan.dxf", &drawing("markup"))]);
    let run = |arguments: &str| text(&succeed(&mut promenade(folder.path(), arguments)));
    bake_in(folder.path(), "plan.dxf --preview preview.svg");
    run("info out.walk --map map.svg");
    for file in ["preview.svg", "map.svg"] {
        let svg = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>"), "{file}");
    }
    for (feet, logged) in [
        ("3,0,-1", Some("<b>&\" Hall")),
        ("3,0,-5", Some("'=SUM Room")),
        ("8,0,-5", Some("Dining, small")),
        ("3,0,4", None),
    ] {
        run(&format!(
            "walk out.walk --display none --size 16x16 --seconds 0.1 --start {feet},0 --log log.csv"
        ));
        assert_eq!(
            log_texts(&folder.path().join("log.csv"), "room").first().map(|name| &**name),
            logged
        );
    }
}
