//! Tests what the program reports about glTF and OBJ files, and when it bakes them again.

use crate::support::program::{assert_contains_all, bake_in, json_of, promenade};
use promenade_test_support::gltf::square;
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{Baked, folder_with, png, utf16};
use serde_json::json;

#[test]
fn an_obj_reports_the_units_and_the_axis_that_it_was_read_with() {
    let obj = b"mtllib gone.mtl\nv 0 0 0\nv 9000 0 0\nv 0 8000 0\nv 0 0 3000\nf 1 2 3\nf 1 2 4\n";
    let folder = folder_with(&[("plan.obj", obj), ("z.toml", b"[bake]\nup = 'z'\nunits = 'ft'")]);
    let bake = |flags: &str| bake_in(folder.path(), &format!("plan.obj {flags}"));
    assert_contains_all(&bake(""), &["millimetres", "try --up z", "gone.mtl"]);

    assert!(bake("--config z.toml --units mm").contains("millimetres with Z up"));
    let info = json_of(&mut promenade(folder.path(), "info out.walk --json"));
    assert_eq!(info["bounds"], json!([[0.0, 0.0, -8.0], [9.0, 3.0, 0.0]]));
    assert_eq!(
        (&info["objects"], &info["triangles"], &info["rooms"]),
        (&json!(1), &json!(2), &json!([]))
    );
}

#[test]
fn walk_bakes_a_model_again_only_when_it_or_its_materials_change() {
    let folder = folder_with(&[
        ("a.obj", b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
        ("a.mtl", b"newmtl a\n"),
    ]);
    let bakes = |flags: &str| {
        let arguments = format!("walk a.obj --display none --size 16x16 --seconds 0 {flags}");
        output_text(&succeed(&mut promenade(folder.path(), &arguments))).contains("Baked")
    };
    assert!(bakes("") && !bakes(""));
    std::fs::write(folder.path().join("a.mtl"), "newmtl a\nKd 1 0 0\n").unwrap();
    assert!(bakes("") && !bakes("") && bakes("--units ft"));
}

#[test]
fn a_texture_with_a_foreign_path_is_found_near_the_model_or_gives_a_warning() {
    let obj = "mtllib m.mtl\nusemtl a\nv 0 0 0\nv 4 0 0\nv 4 3 0\nf 1 2 3\n";
    for (path, is_found) in
        [("job/Export/Maps/OAK.png", true), ("Textures/oak.png", true), ("private/oak.png", false)]
    {
        let folder = folder_with(&[
            ("job/HOUSE.OBJ", &utf16(obj)),
            (
                "job/m.mtl",
                "\u{feff}newmtl a\r\nmap_Kd /Users/studio/Desktop/oak.png\r\n".as_bytes(),
            ),
            (path, &png(image::RgbImage::new(2, 2))),
        ]);
        let printed = bake_in(folder.path(), "job/HOUSE.OBJ");
        assert_eq!(printed.contains("left out the texture"), !is_found, "{path}: {printed}");
        let world = promenade_world::WorldFile::open(&folder.path().join("out.walk")).unwrap();
        assert_eq!(world.index().materials[0].texture.is_some(), is_found);
    }
}

#[test]
fn an_implausible_size_gives_a_warning_that_suggests_the_unit() {
    let sized =
        |scale: f64| square(json!([{ "mesh": 0, "scale": [scale, scale, scale] }])).to_string();
    let folder = folder_with(&[
        ("huge.gltf", sized(6000.0).as_bytes()),
        ("tiny.gltf", sized(0.006).as_bytes()),
    ]);
    assert_contains_all(
        &bake_in(folder.path(), "huge.gltf"),
        &["6000 m high", "--units mm would make it 6.0 m"],
    );
    assert_contains_all(
        &bake_in(folder.path(), "tiny.gltf"),
        &["too small", "--scale 1000 would make it 6.0 m"],
    );
    for corrected in ["huge.gltf --units mm", "tiny.gltf --scale 1000"] {
        assert!(!bake_in(folder.path(), corrected).contains("would make it"));
    }
}

#[test]
fn mtl_colours_are_linear_or_srgb_by_exporter_and_a_broken_mtl_is_reported() {
    let obj = |comment: &str| {
        format!("# {comment}\nmtllib a.mtl\nusemtl a\nv 0 0 0\nv 4 0 0\nv 0 3 0\nf 1 2 3\n")
    };
    for (writer, expected) in [("Blender 4.2", 0.5), ("Exported from SketchUp", 0.214)] {
        let baked = Baked::from_files(&[
            ("a.obj", obj(writer).as_bytes()),
            ("a.mtl", b"newmtl a\nKd 0.5 0.5 0.5\n"),
        ]);
        assert!((baked.index().materials[0].colour[1] - expected).abs() < 0.001);
    }
    for (mtl, words) in [("", "defines no materials"), ("newmtl a\nKd 0,5 0,5 0,5", "line 2")] {
        let folder = folder_with(&[("a.obj", obj("").as_bytes()), ("a.mtl", mtl.as_bytes())]);
        assert_contains_all(&bake_in(folder.path(), "a.obj"), &["a.mtl", words]);
    }
}
