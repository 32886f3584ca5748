//! Tests the warnings, errors and previews that the program gives for floor plans.

use crate::support::program::{assert_contains_all, assert_fails, bake_in, promenade};
use crate::support::walk::log_texts;
use promenade_test_support::dxf::{BUILDING, borrowed, building_files, drawing};
use promenade_test_support::folder_with;
use promenade_test_support::process::{output_text, succeed};

#[test]
fn inconsistent_storeys_give_warnings_or_errors() {
    for (from, to, words) in [
        ("turn = -90", "", "barely overlaps"),
        ("stairs = [{ path = [[2.5, 0.6], [7, 0.6]] }]", "", "no stairs"),
        ("[7, 0.6]", "[2.5, 6]", "through a wall"),
        ("[[2.5, 0.6], [7, 0.6]]", "[[52.5, 0.6], [57, 0.6]]", "not reached by the stair"),
    ] {
        let folder = folder_with(&borrowed(&building_files(&BUILDING.replace(from, to))));
        assert_contains_all(&bake_in(folder.path(), "house.toml"), &[words]);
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
        let folder = folder_with(&borrowed(&building_files(&BUILDING.replacen(from, to, 1))));
        assert_fails(&mut promenade(folder.path(), "bake house.toml -o out.walk"), 1, words);
    }
}

#[test]
fn the_preview_marks_a_wall_that_does_not_close_and_is_drawn_even_with_no_walls() {
    let folder = folder_with(&[("a.dxf", &drawing("stub")), ("b.dxf", &drawing("no-walls"))]);
    let preview = || std::fs::read_to_string(folder.path().join("out.svg")).unwrap();
    assert_contains_all(
        &bake_in(folder.path(), "a.dxf --preview out.svg"),
        &["2 loose ends", "3 rooms"],
    );
    // Each count includes one for the legend.
    let counts = ["door", "window", "open"]
        .map(|class| preview().matches(&format!("class=\"{class}\"")).count());
    assert_eq!(counts, [1 + 3, 1 + 1 + 2, 1 + 2]);
    assert_contains_all(&preview(), &["Kitchen", "24.5 m²"]);

    assert_fails(
        &mut promenade(folder.path(), "bake b.dxf -o b.walk --preview out.svg"),
        1,
        &["no walls"],
    );
    assert_contains_all(&preview(), &["layers: `Furniture`"]);
}

#[test]
fn a_room_name_is_escaped_in_the_preview_the_map_and_the_log() {
    let folder = folder_with(&[("plan.dxf", &drawing("markup"))]);
    let run = |arguments: &str| output_text(&succeed(&mut promenade(folder.path(), arguments)));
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
