//! Tests that the files of every release still work. Each folder in `tests/releases` was written by
//! its release and must never be changed.

use crate::support::program::{assert_contains_all, bake_in, json_of, promenade};
use crate::support::walk::read_log;
use promenade_test_support::process::succeed;
use promenade_test_support::{differing_fraction, folder_with};
use serde_json::json;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// Returns a temporary copy of each folder in `tests/releases`. Each holds sample files that one
/// past release wrote.
fn releases() -> impl Iterator<Item = TempDir> {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases").read_dir().unwrap().map(
        |release| {
            let copy = folder_with(&[]);
            succeed(
                Command::new("cp")
                    .arg("-r")
                    .arg(release.unwrap().path().join("."))
                    .arg(copy.path()),
            );
            copy
        },
    )
}

/// Asserts that a world baked from a past release's sample project has the expected objects, door,
/// rooms and tour, and renders like the image saved by that release.
fn assert_matches_release(folder: &Path, world: &str) {
    let json = |arguments: String| json_of(&mut promenade(folder, &arguments));
    let info = json(format!("info {world} --verify --json"));
    assert_eq!(
        [&info["objects"], &info["doors"], &info["rooms"][1]["name"]],
        [&json!(11), &json!(1), &json!("Küche")]
    );
    assert_eq!(
        json(format!("tour {world} --tour Round -o tour.csv --json"))["stops"],
        json!(["Küche", "101"])
    );
    succeed(&mut promenade(folder, &format!("render {world} --config settings.toml --out frames")));
    assert_contains_all(
        &std::fs::read_to_string(folder.join("frames/frames.jsonl")).unwrap(),
        &["Reading lamp"],
    );
    let [drawn, reference] = ["frames/000000.png", "start.png"]
        .map(|name| image::open(folder.join(name)).unwrap().into_rgb8());
    assert!(
        drawn.dimensions() == reference.dimensions()
            && differing_fraction(&drawn, &reference) < 0.05,
        "{world}"
    );
}

#[test]
fn a_released_world_and_its_settings_render_the_reference_image() {
    releases().for_each(|folder| assert_matches_release(folder.path(), "world.walk"));
}

#[test]
fn a_released_project_bakes_to_an_equivalent_world() {
    for folder in releases() {
        assert!(!bake_in(folder.path(), "project.toml --light draft").contains("warning"));
        assert_matches_release(folder.path(), "out.walk");
    }
}

#[test]
fn a_released_log_replays_and_a_new_log_has_all_its_columns() {
    for folder in releases() {
        succeed(&mut promenade(
            folder.path(),
            "walk world.walk --display none --size 16x16 --replay log.csv --log again.csv",
        ));
        let [old, new] =
            ["log.csv", "again.csv"].map(|name| read_log(&folder.path().join(name)).pop().unwrap());
        assert!(old["x"] > 0.7 && (old["x"] - new["x"]).abs() < 0.1, "{old:?} {new:?}");
        let [old, new] = ["log.csv", "again.csv"].map(|name| {
            csv::Reader::from_path(folder.path().join(name)).unwrap().headers().unwrap().clone()
        });
        assert!(old.iter().all(|column| new.iter().any(|own| own == column)));
    }
}
