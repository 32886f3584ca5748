//! Tests what `bake` reports about DXF files.

use crate::support::program::{assert_contains_all, assert_fails, bake_in, promenade};
use promenade_test_support::dxf::{assert_is_the_house, bake_drawing, drawing};
use promenade_test_support::folder_with;

#[test]
fn door_sizes_override_the_header_units_and_identify_the_wall_layer() {
    assert_is_the_house(&bake_drawing("wrong-header"), ["Hall", "Kitchen", "Dining"]);
    let folder =
        folder_with(&[("a.dxf", &drawing("wrong-header")), ("b.dxf", &drawing("nameless-layers"))]);
    assert_contains_all(
        &bake_in(folder.path(), "a.dxf"),
        &["read as inches", "header says millimetres", "`A-WALL`"],
    );
    assert_contains_all(
        &bake_in(folder.path(), "a.dxf --units cm"),
        &["centimetres, as you specified"],
    );
    assert_contains_all(
        &bake_in(folder.path(), "b.dxf"),
        &["walls from `L1`", "3 doors and 3 rooms"],
    );
    let stated =
        bake_in(folder.path(), "b.dxf --wall-layers l1 --door-layers L2 --window-layers *3");
    assert_contains_all(&stated, &["windows from `L3`", "3 doors and 3 rooms"]);
}

#[test]
fn errors_in_drawings_name_the_file_and_the_cause() {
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
        assert_fails(
            &mut promenade(folder.path(), &format!("bake {arguments} -o out.walk")),
            1,
            words,
        );
        assert!(!folder.path().join("out.walk").exists());
    }
}
