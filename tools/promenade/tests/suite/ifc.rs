//! Tests what `bake` and `convert` do with IFC files, and what they report.

use crate::support::program::{assert_contains_all, assert_fails, bake_in, promenade};
use promenade_test_support::ifc::{assert_is_the_house, house, house_text, zipped};
use promenade_test_support::process::succeed;
use promenade_test_support::step::Step;
use promenade_test_support::surface::{assert_bounds, model_triangles};
use promenade_test_support::{Baked, folder_with};
use promenade_world::WorldFile;

#[test]
fn an_element_that_cannot_be_built_is_named_and_the_rest_loads() {
    let mut step = house(false, [0.0; 3]);
    let body = step.body("SweptSolid", "#9999");
    let beam = step.element("IFCBEAM", [0.0; 3], &body, "$");
    let folder = folder_with(&[
        ("bad.ifc", step.text("IFC4").as_bytes()),
        ("good.ifc", house_text().as_bytes()),
    ]);
    let warning = format!("1 element could not be built: IfcBeam {:0>22}", &beam[1..]);
    assert_contains_all(&bake_in(folder.path(), "bad.ifc"), &[&warning, "6 objects"]);
    assert!(!bake_in(folder.path(), "good.ifc").contains("be built"));
}

#[test]
fn errors_in_ifc_files_name_the_file_and_the_cause() {
    let (text, archive) = (house_text(), zipped(&[("a.ifc", &house_text())]));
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
        assert_fails(&mut promenade(folder.path(), "bake a.ifc -o out.walk"), 1, &["a.ifc", words]);
    }
}

#[test]
fn several_files_bake_as_one_model_and_convert_preserves_it() {
    let origin = [512_000.25, 5_403_000.01, 310.0];
    let mut structure = Step::new(true, origin);
    structure.solid("IFCSLAB", [0.0, 0.0, -0.3], [7.0, 5.0, 0.3], "$,$");
    let folder = folder_with(&[
        ("a.ifc", house(false, origin).text("IFC4").as_bytes()),
        ("s.ifc", structure.text("IFC2X3").as_bytes()),
        ("near.ifc", house_text().as_bytes()),
    ]);
    let convert = |files: &str| {
        succeed(&mut promenade(folder.path(), &format!("convert {files} out.glb")));
        Baked::from_files(&[("out.glb", &std::fs::read(folder.path().join("out.glb")).unwrap())])
    };
    assert_is_the_house(&convert("a.ifc"), origin);

    let both = convert("a.ifc s.ifc");
    assert_bounds(&both, [512_000.25, 309.7, -5_403_005.01], [512_007.25, 313.0, -5_403_000.01]);
    assert_contains_all(
        &bake_in(folder.path(), "a.ifc s.ifc"),
        &["7 objects", "1 door and 1 room"],
    );
    let direct = WorldFile::open(&folder.path().join("out.walk")).unwrap();
    assert_eq!(direct.index().summary.triangles, model_triangles(&both).len() as u64);
    assert_contains_all(
        &bake_in(folder.path(), "a.ifc near.ifc"),
        &["near.ifc", "the same coordinates"],
    );
}
