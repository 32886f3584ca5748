//! Reading DXF, from files that ezdxf wrote.

use crate::support::dxf::{baked, drawing};
use crate::support::process::{assert_refused, assert_says, bake_in, promenade};
use crate::support::surface::{assert_bounds, assert_rooms, assert_surface, count};
use crate::support::{Baked, bakes, folder_with, utf16};

#[track_caller]
fn assert_is_the_house(house: &Baked, [hall, small, large]: [&str; 3]) {
    assert_rooms(house, &[(hall, 36.0), (small, 5.0 * 4.9), (large, 6.9 * 4.9)], 0.001);
    assert_bounds(house, [-0.3, -0.25, -8.3], [12.3, 3.0, 0.31]);
    assert_eq!((house.index().doors.len(), count(house, "Window")), (3, 2));
}

#[test]
fn every_unit_version_form_and_code_page_gives_the_same_house() {
    for (language, names) in [
        ("french", ["Entrée", "Séjour", "Bibliothèque"]),
        ("russian", ["Прихожая", "Гостиная", "Кухня"]),
        ("chinese", ["门厅", "卧室", "厨房"]),
    ] {
        for version in ["R12", "R2000", "R2018"] {
            for way in ["mm-asc", "mm-bin", "m-asc", "m-bin", "in-asc", "in-bin"] {
                println!("{language} {version} {way}");
                assert_is_the_house(&baked(&format!("{language}-{version}-{way}")), names);
            }
        }
    }
}

#[test]
fn an_editor_may_have_saved_it_again() {
    let text = String::from_utf8(drawing("french-R2018-m-asc")).unwrap();
    let with_commas = |line: &str| match line.parse::<f64>() {
        Ok(_) => line.replace('.', ",") + "\n",
        Err(_) => format!("{line}\n"),
    };
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{text}\n\n").into_bytes(),
        utf16(&text),
        text.lines().map(with_commas).collect::<String>().into_bytes(),
    ] {
        let house = Baked::from_files(&[("PLAN.DXF", &bytes)]);
        assert_is_the_house(&house, ["Entrée", "Séjour", "Bibliothèque"]);
    }
}

#[test]
fn doors_overrule_a_header_and_show_which_layer_has_the_walls() {
    assert_is_the_house(&baked("wrong-header"), ["Hall", "Kitchen", "Dining"]);
    let folder =
        folder_with(&[("a.dxf", &drawing("wrong-header")), ("b.dxf", &drawing("nameless-layers"))]);
    assert_says(
        &bake_in(folder.path(), "a.dxf"),
        &["read as inches", "header says millimetres", "`A-WALL`"],
    );
    assert_says(&bake_in(folder.path(), "a.dxf --units cm"), &["centimetres, as you specified"]);
    assert_says(&bake_in(folder.path(), "b.dxf"), &["walls from `L1`", "3 doors and 3 rooms"]);
    let stated =
        bake_in(folder.path(), "b.dxf --wall-layers l1 --door-layers L2 --window-layers *3");
    assert_says(&stated, &["windows from `L3`", "3 doors and 3 rooms"]);
}

#[test]
fn an_arc_that_faces_down_lands_on_its_twin() {
    for name in ["arcs", "arcs-upside-down"] {
        assert_bounds(&baked(name), [-0.2, -0.25, -4.2], [8.2, 3.0, 0.2]);
    }
}

#[test]
fn faces_and_meshes_are_a_model_unless_they_are_only_furniture() {
    for name in ["faces", "polyface", "mesh"] {
        let shed = baked(name);
        assert_eq!(shed.objects, ["Shed"]);
        assert_surface(&shed, 108.0, [0.0, 0.0, -4.0], [6.0, 3.0, 0.0]);
    }
    assert_is_the_house(&baked("furnished"), ["Hall", "Kitchen", "Dining"]);
}

#[test]
fn bad_drawings_are_named_with_their_cause() {
    let (text, binary) = (drawing("ground"), drawing("french-R2018-m-bin"));
    let folder = folder_with(&[
        ("good.dxf", &text),
        ("cut.dxf", &text[..text.len() * 3 / 4]),
        ("cut-binary.dxf", &binary[..binary.len() * 3 / 4]),
        ("prose.dxf", b"Dear architect,\nhere is the plan.\n"),
        ("renamed.dxf", b"AC1032\0\0\0\0\0"),
        ("plan.DWG", b"AC1032\0\0\0\0\0"),
        ("loop.dxf", &drawing("loop")),
        ("bomb.dxf", &drawing("bomb")),
        ("bare.dxf", &drawing("no-walls")),
        ("shed.dxf", &drawing("mesh")),
    ]);
    for (arguments, words) in [
        ("cut.dxf", &["cut.dxf", "cut short"][..]),
        ("cut-binary.dxf", &["cut short"]),
        ("prose.dxf", &["line 1", "Dear architect"]),
        ("renamed.dxf", &["a DWG file", "DXFOUT"]),
        ("plan.DWG", &["plan.DWG", "save it as DXF"]),
        ("loop.dxf", &["loop.dxf", "Loop"]),
        ("bomb.dxf", &["over the limit"]),
        ("bare.dxf", &["no walls", "--wall-layers", "`Furniture`"]),
        ("good.dxf --wall-layers Mauern", &["no layer `Mauern`", "`A-WALL`"]),
        ("good.dxf --storey-height 1", &["height"]),
        ("shed.dxf --preview out.svg", &["a 3D model"]),
    ] {
        assert_refused(
            &mut promenade(folder.path(), &format!("bake {arguments} -o out.walk")),
            1,
            words,
        );
        assert!(!folder.path().join("out.walk").exists());
    }
}

#[test]
fn no_change_to_one_value_of_a_drawing_panics() {
    let (mut random, mut good) = (fastrand::Rng::with_seed(6), 0);
    for name in
        ["hands", "bulges", "splines", "ellipses", "hatch", "mline", "blocks", "polyface", "mesh"]
    {
        let text = String::from_utf8(drawing(name)).unwrap();
        let lines = Vec::from_iter(text.lines());
        let place = |section| lines.iter().position(|line| *line == section).unwrap();
        let numbers = (place("BLOCKS")..place("OBJECTS")).step_by(2);
        let numbers = Vec::from_iter(
            numbers.filter(|&n| lines[n - 1].trim() != "330" && lines[n].parse::<f64>().is_ok()),
        );
        for _ in 0..40 {
            let mut changed = lines.clone();
            changed[*random.choice(&numbers).unwrap()] = random
                .choice(["0", "-1", "77", "1500", "4000000000", "1e300", "1e-300", "nan"])
                .unwrap();
            good += usize::from(bakes("plan.dxf", changed.join("\n").as_bytes()));
        }
    }
    assert!(good > 200, "{good}");
}
