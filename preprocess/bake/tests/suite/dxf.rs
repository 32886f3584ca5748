//! Tests the DXF importer on files that the ezdxf library wrote.

use promenade_test_support::dxf::{assert_is_the_house, bake_drawing, drawing};
use promenade_test_support::surface::{assert_bounds, assert_surface};
use promenade_test_support::{Baked, can_bake, utf16};

#[test]
fn every_unit_version_encoding_and_code_page_gives_the_same_house() {
    for (language, names) in [
        ("french", ["Entrée", "Séjour", "Bibliothèque"]),
        ("russian", ["Прихожая", "Гостиная", "Кухня"]),
        ("chinese", ["门厅", "卧室", "厨房"]),
    ] {
        for version in ["R12", "R2000", "R2018"] {
            for variant in ["mm-asc", "mm-bin", "m-asc", "m-bin", "in-asc", "in-bin"] {
                println!("{language} {version} {variant}");
                assert_is_the_house(
                    &bake_drawing(&format!("{language}-{version}-{variant}")),
                    names,
                );
            }
        }
    }
}

#[test]
fn line_endings_byte_order_marks_and_decimal_commas_are_accepted() {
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
fn an_arc_with_a_flipped_extrusion_direction_is_placed_correctly() {
    for name in ["arcs", "arcs-upside-down"] {
        assert_bounds(&bake_drawing(name), [-0.2, -0.25, -4.2], [8.2, 3.0, 0.2]);
    }
}

#[test]
fn faces_and_meshes_are_read_as_a_3d_model_unless_they_are_only_furniture() {
    for name in ["faces", "polyface", "mesh"] {
        let shed = bake_drawing(name);
        assert_eq!(shed.objects, ["Shed"]);
        assert_surface(&shed, 108.0, [0.0, 0.0, -4.0], [6.0, 3.0, 0.0]);
    }
    assert_is_the_house(&bake_drawing("furnished"), ["Hall", "Kitchen", "Dining"]);
}

#[test]
fn changing_any_one_value_of_a_drawing_does_not_panic() {
    let (mut random, mut successes) = (fastrand::Rng::with_seed(6), 0);
    for name in
        ["hands", "bulges", "splines", "ellipses", "hatch", "mline", "blocks", "polyface", "mesh"]
    {
        let text = String::from_utf8(drawing(name)).unwrap();
        let lines = Vec::from_iter(text.lines());
        let line_of = |section| lines.iter().position(|line| *line == section).unwrap();
        let numbers = (line_of("BLOCKS")..line_of("OBJECTS")).step_by(2);
        let numbers = Vec::from_iter(
            numbers.filter(|&n| lines[n - 1].trim() != "330" && lines[n].parse::<f64>().is_ok()),
        );
        for _ in 0..40 {
            let mut changed = lines.clone();
            changed[*random.choice(&numbers).unwrap()] = random
                .choice(["0", "-1", "77", "1500", "4000000000", "1e300", "1e-300", "nan"])
                .unwrap();
            successes += usize::from(can_bake("plan.dxf", changed.join("\n").as_bytes()));
        }
    }
    assert!(successes > 200, "{successes}");
}
