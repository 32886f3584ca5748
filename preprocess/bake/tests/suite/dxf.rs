//! Reading DXF, from files that ezdxf wrote.

use promenade_test_support::dxf::{assert_is_the_house, baked, drawing};
use promenade_test_support::surface::{assert_bounds, assert_surface};
use promenade_test_support::{Baked, bakes, utf16};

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
