//! IFC, from small files whose sizes are known.

use crate::support::process::{assert_refused, assert_says, bake_in, promenade, succeed};
use crate::support::step::Step;
use crate::support::surface::{assert_bounds, assert_rooms, assert_surface, surface};
use crate::support::{Baked, bakes, folder_with, utf16};
use glam::DVec3;
use promenade_world::{AlphaMode, WorldFile};
use std::io::{Cursor, Write};

/// A red wall with a door and a pane in it, two columns of one mapped shape, a fillet of 10 mm, and a space.
fn house(is_in_millimetres: bool, origin: [f64; 3]) -> Step {
    let mut step = Step::new(is_in_millimetres, origin);
    let (wall, item) = step.solid("IFCWALL", [0.0; 3], [6.0, 0.2, 3.0], "$");
    step.paint(&item, "1.,0.5,0.", 0.0);
    for (at, height) in [([1.0, -0.1, 0.0], 2.0), ([4.0, -0.1, 1.0], 1.0)] {
        let (opening, _) = step.solid("IFCOPENINGELEMENT", at, [1.0, 0.4, height], "$");
        step.rooted("IFCRELVOIDSELEMENT", &format!("$,$,{wall},{opening}"));
    }
    step.solid("IFCDOOR", [1.0, 0.08, 0.0], [1.0, 0.04, 2.0], "$,$,$");
    let (_, pane) = step.solid("IFCWINDOW", [4.0, 0.09, 1.0], [1.0, 0.02, 1.0], "$,$,$");
    step.paint(&pane, "0.,0.,1.", 0.7);
    step.solid("IFCMEMBER", [0.0, 2.0, 0.0], [0.01, 0.01, 1.0], "$");

    let (column, axes) = (step.block([0.5, 0.5, 3.0]), step.axes([0.0; 3]));
    let body = step.body("SweptSolid", &column);
    let map = step.add(format!("IFCREPRESENTATIONMAP({axes},{body})"));
    for x in [0.0, 5.5] {
        let zero = step.add("IFCCARTESIANPOINT((0.,0.,0.))".into());
        let unmoved = step.add(format!("IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,{zero},1.,$)"));
        let item = step.add(format!("IFCMAPPEDITEM({map},{unmoved})"));
        let body = step.body("MappedRepresentation", &item);
        step.element("IFCCOLUMN", [x, 4.5, 0.0], &body, "$");
    }
    let rest = r"'K\X2\00FC\X0\che',.ELEMENT.,.INTERNAL.,$";
    let (space, _) = step.solid("IFCSPACE", [0.0, 0.2, 0.0], [6.0, 4.0, 3.0], rest);
    let storey =
        step.rooted("IFCBUILDINGSTOREY", &format!("'Ground',$,$,{},$,$,.ELEMENT.,0.", step.site));
    step.rooted("IFCRELAGGREGATES", &format!("$,$,{storey},({space})"));
    step
}

fn plain() -> String {
    house(false, [0.0; 3]).text("IFC2X3")
}

#[track_caller]
fn assert_is_the_house(house: &Baked, [x, y, z]: [f64; 3]) {
    let wall = 2.0 * (18.0 - 3.0) + 0.2 * (18.0 - 1.0 + 5.0 + 4.0);
    let area = wall + (4.0 + 0.24) + (2.0 + 0.08) + 0.0402 + 2.0 * 6.5;
    assert_surface(house, area, [x, z, -y - 5.0], [x + 6.0, z + 3.0, -y]);
    assert_rooms(house, &[("1.04", 24.0)], 0.001);
    let (index, room) = (house.index(), &house.index().rooms[0]);
    assert_eq!((&*room.long_name, &*room.storey, index.doors.len()), ("Küche", "Ground", 1));
    let point = index.siting.to_source(room.point.as_dvec3()) - DVec3::new(x, z, -y);
    assert!(point.y.abs() < 0.01 && (point.z + 2.2).abs() < 0.2, "{point}");
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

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
fn an_element_that_cannot_be_built_is_named_and_the_rest_loads() {
    let mut step = house(false, [0.0; 3]);
    let body = step.body("SweptSolid", "#9999");
    let beam = step.element("IFCBEAM", [0.0; 3], &body, "$");
    let folder =
        folder_with(&[("bad.ifc", step.text("IFC4").as_bytes()), ("good.ifc", plain().as_bytes())]);
    let warning = format!("1 element could not be built: IfcBeam {:0>22}", &beam[1..]);
    assert_says(&bake_in(folder.path(), "bad.ifc"), &[&warning, "6 objects"]);
    assert!(!bake_in(folder.path(), "good.ifc").contains("be built"));
}

#[test]
fn bad_files_are_named_with_their_cause() {
    let (text, archive) = (plain(), zipped(&[("a.ifc", &plain())]));
    for (bytes, words) in [
        (text.as_bytes()[..text.len() / 2].to_vec(), "cut short"),
        (archive[..archive.len() / 2].to_vec(), "cannot be unzipped"),
        (zipped(&[("a.txt", "")]), "no .ifc file"),
        (zipped(&[("a.ifc", &text), ("b.ifc", &text)]), "several models"),
        (b"<!DOCTYPE html>".to_vec(), "web page"),
        (b"Dear architect,".to_vec(), "ISO-10303-21"),
        (text.replace("IFC2X3", "AUTOMOTIVE_DESIGN").into_bytes(), "not IFC"),
        (Step::new(false, [0.0; 3]).text("IFC4").into_bytes(), "no triangles"),
    ] {
        let folder = folder_with(&[("a.ifc", &bytes)]);
        assert_refused(
            &mut promenade(folder.path(), "bake a.ifc -o out.walk"),
            1,
            &["a.ifc", words],
        );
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

#[test]
fn several_files_bake_as_one_and_convert_keeps_what_was_understood() {
    let origin = [512_000.25, 5_403_000.01, 310.0];
    let mut structure = Step::new(true, origin);
    structure.solid("IFCSLAB", [0.0, 0.0, -0.3], [7.0, 5.0, 0.3], "$,$");
    let folder = folder_with(&[
        ("a.ifc", house(false, origin).text("IFC4").as_bytes()),
        ("s.ifc", structure.text("IFC2X3").as_bytes()),
        ("near.ifc", plain().as_bytes()),
    ]);
    let convert = |files: &str| {
        succeed(&mut promenade(folder.path(), &format!("convert {files} out.glb")));
        Baked::from_files(&[("out.glb", &std::fs::read(folder.path().join("out.glb")).unwrap())])
    };
    assert_is_the_house(&convert("a.ifc"), origin);

    let both = convert("a.ifc s.ifc");
    assert_bounds(&both, [512_000.25, 309.7, -5_403_005.01], [512_007.25, 313.0, -5_403_000.01]);
    assert_says(&bake_in(folder.path(), "a.ifc s.ifc"), &["7 objects", "1 door and 1 room"]);
    let direct = WorldFile::open(&folder.path().join("out.walk")).unwrap();
    assert_eq!(direct.index().summary.triangles, surface(&both).len() as u64);
    assert_says(&bake_in(folder.path(), "a.ifc near.ifc"), &["near.ifc", "the same coordinates"]);
}
