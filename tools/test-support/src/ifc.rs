//! A small IFC house with known dimensions.

use crate::Baked;
use crate::step::Step;
use crate::surface::{assert_rooms, assert_surface};
use glam::DVec3;
use std::io::{Cursor, Write};

/// Returns an IFC model with an orange wall that has a door and a window, two pillars that instance
/// one shape, an `IfcMember` 10 mm thick, and one room. `origin` is the position of its site, in
/// metres with z up.
pub fn house(is_in_millimetres: bool, origin: [f64; 3]) -> Step {
    let mut step = Step::new(is_in_millimetres, origin);
    let (wall, item) = step.solid("IFCWALL", [0.0; 3], [6.0, 0.2, 3.0], "$");
    step.set_colour(&item, "1.,0.5,0.", 0.0);
    for (at, height) in [([1.0, -0.1, 0.0], 2.0), ([4.0, -0.1, 1.0], 1.0)] {
        let (opening, _) = step.solid("IFCOPENINGELEMENT", at, [1.0, 0.4, height], "$");
        step.add_rooted("IFCRELVOIDSELEMENT", &format!("$,$,{wall},{opening}"));
    }
    step.solid("IFCDOOR", [1.0, 0.08, 0.0], [1.0, 0.04, 2.0], "$,$,$");
    let (_, pane) = step.solid("IFCWINDOW", [4.0, 0.09, 1.0], [1.0, 0.02, 1.0], "$,$,$");
    step.set_colour(&pane, "0.,0.,1.", 0.7);
    step.solid("IFCMEMBER", [0.0, 2.0, 0.0], [0.01, 0.01, 1.0], "$");

    let (column, axes) = (step.block([0.5, 0.5, 3.0]), step.placement([0.0; 3]));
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
    let storey = step
        .add_rooted("IFCBUILDINGSTOREY", &format!("'Ground',$,$,{},$,$,.ELEMENT.,0.", step.site));
    step.add_rooted("IFCRELAGGREGATES", &format!("$,$,{storey},({space})"));
    step
}

/// Returns the text of the [`house`] in the IFC2X3 schema, in metres and at the origin.
pub fn house_text() -> String {
    house(false, [0.0; 3]).text("IFC2X3")
}

/// Asserts that a world has the surface area, bounds, door and room of the [`house`] at the given
/// origin.
#[track_caller]
pub fn assert_is_the_house(house: &Baked, [x, y, z]: [f64; 3]) {
    let wall = 2.0 * (18.0 - 3.0) + 0.2 * (18.0 - 1.0 + 5.0 + 4.0);
    let area = wall + (4.0 + 0.24) + (2.0 + 0.08) + 0.0402 + 2.0 * 6.5;
    assert_surface(house, area, [x, z, -y - 5.0], [x + 6.0, z + 3.0, -y]);
    assert_rooms(house, &[("1.04", 24.0)], 0.001);
    let (index, room) = (house.index(), &house.index().rooms[0]);
    assert_eq!((&*room.long_name, &*room.storey, index.doors.len()), ("Küche", "Ground", 1));
    let point = index.siting.to_source(room.point.as_dvec3()) - DVec3::new(x, z, -y);
    assert!(point.y.abs() < 0.01 && (point.z + 2.2).abs() < 0.2, "{point}");
}

/// Returns a ZIP archive of text files, given as names and contents.
pub fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
