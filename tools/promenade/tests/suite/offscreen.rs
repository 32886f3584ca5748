//! Tests the commands that draw offscreen, under Vulkan's validation layer.

use crate::support::program::{assert_no_validation_errors, promenade, with_validation};
use crate::support::walk::read_log;
use promenade_test_support::folder_with;
use promenade_test_support::process::{Process, output_text, real_time_lock, succeed};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn render_writes_its_files_and_the_validation_layers_report_nothing() {
    let path = b"t,x,y,z,yaw,pitch\n0,1.75,1.6,2,0,0\n1,-30,2,30,-50,0\n2,-200,9,0,90,-60\n";
    let folder = folder_with(&[("path.csv", path)]);
    let run = |arguments: &str| {
        output_text(&succeed(with_validation(&mut promenade(folder.path(), arguments))))
    };
    run("sample arcade -o arcade.glb");
    run("bake arcade.glb -o arcade.walk --light none");
    assert_no_validation_errors(&run(
        "render arcade.walk --path path.csv --out shut --size 90x60 --stereo --depth --radiance",
    ));
    assert_no_validation_errors(&run(
        "render arcade.walk --path path.csv --out open --size 90x60 --doors open --depth",
    ));

    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    assert_eq!(
        image::load_from_memory(&read("shut/000001.png")).unwrap().into_rgb8().dimensions(),
        (180, 60)
    );
    assert!(read("shut/000001.rgb.pfm").starts_with(b"PF\n180 60\n-1.0\n"));
    let depth = |name: &str, width: usize| {
        let bytes = read(name);
        f32::from_le_bytes(bytes[bytes.len() - 4 * width * 60..].as_chunks().0[31 * width + 45])
    };
    assert!((depth("shut/000000.pfm", 180) - 2.065).abs() < 0.001, "the door's panel");
    assert_eq!(depth("open/000000.pfm", 90), 0.0, "the sky, through the door and a window");
    assert_eq!(depth("open/000002.pfm", 90), 0.0, "the ground that we add is not drawn");

    let records: Vec<serde_json::Value> =
        read("shut/frames.jsonl").lines().map(|line| line.unwrap().parse().unwrap()).collect();
    assert_eq!(
        (records.len(), &records[1]["frame"], &records[2]["triangles"]),
        (3, &1.into(), &0.into())
    );
    assert!(
        records[0]["objects"]
            .as_array()
            .unwrap()
            .iter()
            .any(|name| name.as_str().unwrap().starts_with("Door"))
    );
}

#[test]
fn a_treadmill_walk_on_a_tight_budget_passes_validation_and_its_log_can_be_rendered() {
    let (_lock, folder) = (real_time_lock(), folder_with(&[]));
    let mut simulate = promenade(folder.path(), "treadmill simulate --speed 2");
    let mut simulator = Process(
        simulate.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(),
    );
    let port = BufReader::new(simulator.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let flags = "--display none --size 64x48 --stereo --start -14,0,1.7,-90 --seconds 5 --budget 2 --log log.csv";
    assert_no_validation_errors(&output_text(&succeed(with_validation(&mut promenade(
        folder.path(),
        &format!("walk --treadmill {port} {flags}"),
    )))));

    let rows = read_log(&folder.path().join("log.csv"));
    let (first, last) = (&rows[0], &rows[rows.len() - 1]);
    assert!(
        first["t"] == 0.0 && first["belt_m"] == 0.0 && first["x"] == -14.0 && first["miss"] == 0.0,
        "{first:?}"
    );
    assert!(last["belt_m"] > 1.0 && last["x"] > -13.0 && last["yaw"] == -90.0, "{last:?}");

    succeed(&mut promenade(folder.path(), "bake cache/promenade/arcade.glb -o arcade.walk"));
    succeed(&mut promenade(
        folder.path(),
        "render arcade.walk --path log.csv --out again --size 8x8",
    ));
    assert_eq!(folder.path().join("again").read_dir().unwrap().count(), rows.len() + 1);
}
