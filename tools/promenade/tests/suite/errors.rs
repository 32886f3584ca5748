//! Tests that each error is reported in one sentence that says what to do about it.

use crate::support::program::{assert_fails, promenade};
use promenade_devices::{Simulator, Treadmill};
use promenade_test_support::buildings::hall;
use promenade_test_support::process::{output_text, succeed};
use promenade_test_support::{Baked, folder_with};

#[test]
fn errors_in_files_name_the_file_and_the_cause() {
    let glb = hall([4.0, 4.0]).glb();
    let folder = folder_with(&[
        ("good.glb", &glb),
        ("empty.glb", b""),
        ("cut.glb", &glb[..glb.len() / 2]),
        ("prose.gltf", b"Dear architect,"),
        ("lines.obj", b"v 0 0 0\nv 1 0 0\nl 1 2\n"),
        ("commas.obj", b"v 0 0 0\nv 1,5 0 0\n"),
        ("loop.gltf", br#"{"scenes":[{"nodes":[0]}],"nodes":[{"children":[0]}]}"#),
        ("alone.gltf", br#"{"buffers":[{"byteLength":4,"uri":"alone.bin"}]}"#),
        ("plan.skp", b"SketchUp"),
        ("prose.walk", b"Dear architect,"),
        ("newer.walk", &[&b"PROMWALK\x63"[..], &[0; 23]].concat()),
        ("slow.toml", b"[walker]\nspeed = -1"),
    ]);
    for (arguments, words) in [
        ("bake absent.glb -o out.walk", &["absent.glb", "no such file", "check the path"][..]),
        ("walk absent.glb", &["absent.glb", "no such file"]),
        ("bake empty.glb -o out.walk", &["empty.glb", "is empty", "export"]),
        ("bake cut.glb -o out.walk", &["cut.glb", "cut short", "export"]),
        ("bake prose.gltf -o out.walk", &["prose.gltf", "not valid glTF"]),
        ("bake lines.obj -o out.walk", &["lines.obj", "no triangles"]),
        ("bake commas.obj -o out.walk", &["commas.obj", "line 2"]),
        ("bake loop.gltf -o out.walk", &["loop.gltf", "its own ancestor"]),
        ("bake alone.gltf -o out.walk", &["alone.gltf", "alone.bin", "not beside the model"]),
        ("bake good.glb -o cut.glb", &["cut.glb", "a model", "would be lost"]),
        ("sample arcade -o out.walk", &["out.walk", "as GLB", ".glb"]),
        ("walk --log cut.glb", &["cut.glb", "would be lost"]),
        ("bake plan.skp -o out.walk", &["plan.skp", "IFC, DXF, glTF"]),
        ("bake good.glb -o good.glb", &["good.glb", "would be lost"]),
        ("bake good.glb -o absent/out.walk", &["absent/out.walk", "cannot be written"]),
        ("info plan.skp", &["plan.skp", "IFC, DXF, glTF"]),
        ("info prose.walk", &["prose.walk", "promenade bake"]),
        ("walk prose.walk", &["prose.walk", "promenade bake"]),
        ("info newer.walk", &["newer.walk", "version 99", "update"]),
        ("walk --config slow.toml", &["slow.toml", "walker.speed"]),
    ] {
        assert_fails(&mut promenade(folder.path(), arguments), 1, words);
        assert!(!folder.path().join("out.walk").exists());
    }
    for arguments in [
        "bake good.glb",
        "walk --size 0x0",
        "walk --start 1,2",
        "walk --seconds nan",
        "walk --cull some",
    ] {
        assert_fails(&mut promenade(folder.path(), arguments), 2, &[]);
    }
}

#[test]
fn a_missing_driver_runtime_display_or_port_is_reported_with_advice() {
    let folder = folder_with(&[("hall.glb", &hall([4.0, 4.0]).glb())]);
    let walk =
        |flags: &str| promenade(folder.path(), &format!("walk hall.glb --seconds 0 {flags}"));
    let nothing = folder.path().join("nothing.json");

    let no_driver = [("VK_ICD_FILENAMES", &nothing), ("VK_DRIVER_FILES", &nothing)];
    assert_fails(walk("--display none").envs(no_driver), 1, &["no Vulkan driver", "install"]);
    assert_fails(
        walk("--display headset").env("XR_RUNTIME_JSON", &nothing),
        1,
        &["no OpenXR runtime", "install"],
    );
    let mut neither = walk("");
    neither.env("XR_RUNTIME_JSON", &nothing).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    assert_fails(&mut neither, 1, &["no display", "--display none"]);
    assert!(
        output_text(&neither.output().unwrap()).contains("Not using a headset: no OpenXR runtime")
    );

    assert_fails(
        &mut walk("--treadmill ./absent"),
        1,
        &["./absent", "no such serial port", "plug"],
    );
    let simulator = Simulator::new(0.001).unwrap();
    let _holder = Treadmill::open(&simulator.port(), &Default::default()).unwrap();
    assert_fails(
        &mut walk(&format!("--treadmill {}", simulator.port())),
        1,
        &["is busy", "close the program"],
    );
}

#[test]
fn bake_flags_on_a_baked_world_give_a_warning() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let warns = |arguments: String| {
        let output = succeed(&mut promenade(baked.folder.path(), &arguments));
        output_text(&output).contains("world.walk: this is baked already")
    };
    for command in
        ["draw world.walk -o a.svg", "walk world.walk --display none --size 8x8 --seconds 0"]
    {
        assert!(warns(format!("{command} --units m")) && !warns(command.into()), "{command}");
    }
}

#[test]
fn every_command_tells_a_world_from_a_model_by_its_content_whatever_its_name() {
    let scene = hall([4.0, 4.0]);
    let world = std::fs::read(Baked::new(&scene).path()).unwrap();
    let folder = folder_with(&[("model.export", &scene.glb()), ("world.glb", &world)]);
    for file in ["model.export", "world.glb"] {
        succeed(&mut promenade(folder.path(), &format!("info {file}")));
        let walk = format!("walk {file} --display none --size 8x8 --seconds 0");
        succeed(&mut promenade(folder.path(), &walk));
    }
}
