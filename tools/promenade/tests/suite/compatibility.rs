//! What users stored with a release opens in every later one. Each folder of `tests/releases` was
//! written by its release, and is never changed.

use crate::support::program::{assert_says, bake_in, json_of, promenade};
use crate::support::walk::read_log;
use promenade_test_support::process::succeed;
use promenade_test_support::{difference, folder_with};
use serde_json::json;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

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

/// All that the project says is in the world.
fn assert_whole(folder: &Path, world: &str) {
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
    assert_says(
        &std::fs::read_to_string(folder.join("frames/frames.jsonl")).unwrap(),
        &["Reading lamp"],
    );
    let [drawn, kept] = ["frames/000000.png", "start.png"]
        .map(|name| image::open(folder.join(name)).unwrap().into_rgb8());
    assert!(drawn.dimensions() == kept.dimensions() && difference(&drawn, &kept) < 0.05, "{world}");
}

#[test]
fn a_world_and_its_settings_still_give_their_picture() {
    releases().for_each(|folder| assert_whole(folder.path(), "world.walk"));
}

#[test]
fn a_project_still_bakes_to_that_world() {
    for folder in releases() {
        assert!(!bake_in(folder.path(), "project.toml --light draft").contains("warning"));
        assert_whole(folder.path(), "out.walk");
    }
}

#[test]
fn a_log_is_still_replayed_and_a_new_one_has_all_its_columns() {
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
