//! IFC, from small files whose sizes are known.

use promenade_test_support::ifc::{assert_is_the_house, house, plain, zipped};
use promenade_test_support::{Baked, bakes, utf16};
use promenade_world::AlphaMode;

#[test]
fn openings_mapped_items_colours_glass_and_spaces_are_read() {
    for schema in ["IFC2X3", "IFC4"] {
        let house =
            Baked::from_files(&[("house.ifc", house(false, [0.0; 3]).text(schema).as_bytes())]);
        assert_is_the_house(&house, [0.0; 3]);
        let classes =
            Vec::from_iter(house.objects.iter().map(|name| name.split_once(' ').unwrap().0));
        assert_eq!(
            classes,
            ["IfcWall", "IfcDoor", "IfcWindow", "IfcMember", "IfcColumn", "IfcColumn"]
        );
        let has = |finish, colour: [f32; 4]| {
            house.index().materials.iter().any(|material| {
                material.alpha_mode == finish
                    && glam::Vec4::from(material.colour).abs_diff_eq(colour.into(), 0.01)
            })
        };
        assert!(
            has(AlphaMode::Opaque, [1.0, 0.214, 0.0, 1.0])
                && has(AlphaMode::Blend, [0.0, 0.0, 1.0, 0.2])
        );
    }
}

#[test]
fn millimetres_far_out_and_map_coordinates_give_the_same_house() {
    for (is_in_millimetres, origin) in [
        (true, [8000.0, 300.0, 0.0]),
        (false, [512_000.25, 5_403_000.01, 310.0]),
        (true, [2_600_000.0, 1_200_000.0, 5.0]),
    ] {
        let text = house(is_in_millimetres, origin).text("IFC4");
        assert_is_the_house(&Baked::from_files(&[("house.ifc", text.as_bytes())]), origin);
    }
}

#[test]
fn it_may_be_zipped_or_saved_again_by_an_editor() {
    let (text, raw) = (plain(), plain().replace(r"\X2\00FC\X0\", "ü"));
    for (name, bytes) in [
        ("house.ifczip", zipped(&[("Export/House.IFC", &text), ("__MACOSX/._House.ifc", "")])),
        ("HOUSE.IFC", format!("\u{feff}{}", raw.replace('\n', "\r\n")).into_bytes()),
        ("house.ifc", utf16(&raw)),
        ("house.ifc", raw.chars().map(|letter| letter as u8).collect()),
        ("download", text.clone().into_bytes()),
    ] {
        assert_is_the_house(&Baked::from_files(&[(name, &bytes)]), [0.0; 3]);
    }
}

#[test]
fn no_change_to_one_number_of_a_file_panics() {
    let (text, mut random) = (plain(), fastrand::Rng::with_seed(6));
    let places = Vec::from_iter(text.match_indices(['(', ',', '#']).map(|(at, _)| at + 1));
    let places =
        Vec::from_iter(places.into_iter().filter(|&at| text.as_bytes()[at].is_ascii_digit()));
    let good = (0..300).filter(|_| {
        let at = *random.choice(&places).unwrap();
        let end = at + text[at..].find([',', ')', '=']).unwrap();
        let new =
            random.choice(["0", "7", "8", "-1", "4000000000", "1.E300", "1.E-300", "$"]).unwrap();
        bakes("a.ifc", [&text[..at], new, &text[end..]].concat().as_bytes())
    });
    assert!(good.count() > 200);
}
