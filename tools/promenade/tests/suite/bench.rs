//! Tests the figures that `bench` reports.

use crate::support::program::{json_of, promenade};
use crate::support::walk::read_log;
use promenade_samples::{Mesh, ProceduralScene, Surface, arcade};
use promenade_test_support::buildings::block;
use promenade_test_support::process::{Process, eventually, output_text, real_time_lock, succeed};
use promenade_test_support::street::STREET;
use promenade_test_support::{Baked, folder_with};
use serde_json::{Value, json};
use std::process::Stdio;

#[test]
fn drawn_objects_visible_objects_and_depth_complexity_are_counted() {
    let mut scene = ProceduralScene::default();
    scene.add(
        "Pane",
        Mesh::default().cuboid(Surface::Glass, [-30.0, -30.0, -1.1], [30.0, 30.0, -1.0]),
    );
    scene.add("Wall", block([-30.0, -30.0, -3.0], [30.0, 30.0, -2.0]));
    scene.add("Hidden", block([-30.0, -30.0, -5.0], [30.0, 30.0, -4.0]));
    scene.add("Behind", block([-1.0, -1.0, 5.0], [1.0, 1.0, 6.0]));
    let baked = Baked::new(&scene);
    std::fs::write(
        baked.folder.path().join("path.csv"),
        "t,x,y,z,yaw,pitch\n0,0,0,0,0,0\n1,1,0,0,0,0\n",
    )
    .unwrap();
    let bench = |flags: &str| -> Value {
        let arguments =
            format!("bench world.walk --path path.csv --json --size 64x48 --stereo {flags}");
        let mut command = promenade(baked.folder.path(), &arguments);
        if flags == "--no-draw" {
            command
                .envs(["VK_ICD_FILENAMES", "VK_DRIVER_FILES"].map(|name| (name, "nothing.json")));
        }
        json_of(&mut command)
    };
    let fields =
        ["frames", "objects", "triangles", "surviving", "over_estimation", "depth_complexity"];
    for (flags, expected) in [
        ("--cull none", json!([2, 4.0, 48.0, 2.0, 1.0, 6.0])),
        ("--cull frustum", json!([2, 3.0, 36.0, 2.0, 0.5, 6.0])),
        ("--cull etc-eto", json!([2, 2.0, 24.0, 2.0, 0.0, 4.0])),
        ("--no-draw", json!([2, 2.0, 24.0, null, null, null])),
    ] {
        let results = bench(flags);
        assert_eq!(
            Value::from_iter(fields.map(|field| results[field].clone())),
            expected,
            "{flags}"
        );
        assert_eq!(results["draw_us"]["max"] == 0.0, flags == "--no-draw");
        assert!(results["cull_us"]["p99"].as_f64() > Some(0.0));
    }
}

#[test]
fn playback_starts_even_if_the_budget_fills_before_the_device_is_open() {
    let folder = folder_with(&[("path.csv", b"t,x,y,z,yaw,pitch\n0,-19.5,1.65,1.7,-90,0\n")]);
    let baked = Baked::new(&arcade().scene);
    for budget in ["1.6", "2", "2.4"] {
        let arguments = format!(
            "bench {} --path path.csv --size 8x8 --budget {budget}",
            baked.path().display()
        );
        let mut bench =
            Process(promenade(folder.path(), &arguments).stdout(Stdio::null()).spawn().unwrap());
        assert!(eventually("the first frame", || bench.0.try_wait().unwrap()).success());
    }
}

#[test]
fn a_budget_plays_the_path_in_time_with_a_simulated_slow_disk() {
    let path = b"t,x,y,z,yaw,pitch\n10,1,1.6,4.5,-90,0\n11,3,1.6,4.5,270,0\n";
    let backward = b"t,x,y,z,yaw,pitch\n1,0,0,0,0,0\n0,0,0,0,0,0\n";
    let world = std::fs::read(STREET.path()).unwrap();
    let folder = folder_with(&[("world.walk", &world), ("path.csv", path), ("back.csv", backward)]);
    let bench = |flags: &str| -> serde_json::Value {
        let arguments = format!("bench world.walk --path path.csv --json --size 32x32 {flags}");
        json_of(&mut promenade(folder.path(), &arguments))
    };
    let number = |results: &serde_json::Value, field: &str| results[field].as_f64().unwrap();

    let slow = bench("--budget 3 --disk 1,100 --simulate --no-draw");
    assert_eq!((number(&slow, "frames"), number(&slow, "misses")), (91.0, 0.0));
    // Four reads of 100 ms must happen in sequence: the index, a sector, a cluster table and
    // geometry.
    assert!(number(&slow, "first_frame_ms") > 400.0 && number(&slow, "peak_resident_bytes") <= 3e6);
    assert!(number(&slow, "bytes_read") < number(&slow, "bytes_loaded"));
    assert_eq!(number(&bench("--budget 0.01 --simulate --no-draw"), "misses"), 91.0);
    let real = bench("--budget 3 --disk 1,100");
    assert!(
        number(&real, "first_frame_ms") > 400.0 && real["draw_us"]["mean"].as_f64() > Some(0.0)
    );

    let refused =
        promenade(folder.path(), "bench world.walk --path back.csv --budget 3").output().unwrap();
    assert!(
        output_text(&refused).contains("back.csv: t falls from 1 to 0"),
        "{}",
        output_text(&refused)
    );
}

#[test]
fn as_walk_counts_the_triangles_that_a_replayed_walk_logs() {
    let baked = Baked::new(&arcade().scene);
    let folder = baked.folder.path();
    // The path starts on the ground outside, passes the front door, and turns towards the rooms.
    let path = "t,x,y,z,yaw,pitch\n0,-16,1.65,1.7,-90,-10\n4,-10,1.65,1.7,-90,0\n\
                4.1,0,1.65,1.7,-90,0\n6,2,1.65,1.7,0,0\n";
    std::fs::write(folder.join("path.csv"), path).unwrap();
    let lock = real_time_lock();
    let walk = "walk world.walk --display none --size 32x24 --replay path.csv --log log.csv";
    succeed(&mut promenade(folder, walk));
    drop(lock);

    // A frame whose cull or chunks were late draws a fallback, which `bench` never needs.
    let mut rows = read_log(&folder.join("log.csv"));
    let frames = rows.len();
    rows.retain(|row| row["from_pvs"] == 0.0 && row["miss"] == 0.0);
    assert!(rows.len() >= 20, "only {} of {frames} frames were on time", rows.len());
    let logged = rows.iter().map(|row| row["triangles"]).sum::<f64>() / rows.len() as f64;

    let columns = ["t", "x", "y", "z", "yaw", "pitch"];
    let lines = rows.iter().map(|row| columns.map(|column| row[column].to_string()).join(","));
    let views = Vec::from_iter([columns.join(",")].into_iter().chain(lines));
    std::fs::write(folder.join("views.csv"), views.join("\n")).unwrap();
    let [as_walk, plain] = ["--as-walk", ""].map(|flag| {
        let bench = "bench world.walk --path views.csv --json --size 32x24 --no-draw";
        json_of(&mut promenade(folder, &format!("{bench} {flag}")))["triangles"].as_f64().unwrap()
    });
    assert!((as_walk / logged - 1.0).abs() < 0.05, "{as_walk} in bench, {logged} in the walk");
    assert!(as_walk > plain, "{as_walk} with --as-walk, {plain} without");
}
