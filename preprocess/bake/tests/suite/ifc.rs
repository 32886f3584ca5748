//! Tests the IFC importer on small files with known dimensions.

use promenade_test_support::ifc::{assert_is_the_house, house, house_text, zipped};
use promenade_test_support::{Baked, can_bake, utf16};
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
        let has = |alpha_mode, colour: [f32; 4]| {
            house.index().materials.iter().any(|material| {
                material.alpha_mode == alpha_mode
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
fn millimetres_and_map_coordinates_give_the_same_house() {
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
fn zipped_files_and_other_text_encodings_give_the_same_house() {
    let (text, raw) = (house_text(), house_text().replace(r"\X2\00FC\X0\", "ü"));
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
fn changing_any_one_number_of_an_ifc_file_does_not_panic() {
    let (text, mut random) = (house_text(), fastrand::Rng::with_seed(6));
    let offsets = Vec::from_iter(text.match_indices(['(', ',', '#']).map(|(at, _)| at + 1));
    let offsets =
        Vec::from_iter(offsets.into_iter().filter(|&at| text.as_bytes()[at].is_ascii_digit()));
    let successes = (0..300).filter(|_| {
        let at = *random.choice(&offsets).unwrap();
        let end = at + text[at..].find([',', ')', '=']).unwrap();
        let new =
            random.choice(["0", "7", "8", "-1", "4000000000", "1.E300", "1.E-300", "$"]).unwrap();
        can_bake("a.ifc", [&text[..at], new, &text[end..]].concat().as_bytes())
    });
    assert!(successes.count() > 200);
}
