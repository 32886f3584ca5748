//! Reading DXF, from files that ezdxf wrote.

use crate::support::program::{assert_refused, assert_says, bake_in, promenade};
use promenade_test_support::dxf::{assert_is_the_house, baked, drawing};
use promenade_test_support::folder_with;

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
