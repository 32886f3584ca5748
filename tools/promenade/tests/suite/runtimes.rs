//! Tests walks against an OpenXR runtime that dies, hangs, or behaves as others than Monado do.

use crate::support::belt::RunningBelt;
use crate::support::rig::{Faults, assert_floor_moves, eyes, in_headset, is_in_rig, monado};
use crate::support::rig::{danger_pixels, panel_pixels, until_seen};
use crate::support::walk::Walk;
use promenade_test_support::process::output_text;
use promenade_test_support::{differing_fraction, folder_with};

#[test]
fn a_runtime_that_is_killed_and_restarted_resumes_the_same_walk_and_log() {
    if !is_in_rig("runtimes::a_runtime_that_is_killed_and_restarted_resumes_the_same_walk_and_log")
    {
        return;
    }
    let (folder, belt) = (folder_with(&[]), RunningBelt::new(1.3));
    let flags = format!("--no-mirror --treadmill {} --start 5,0,1.7,90", belt.port);
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    walk.until("a few steps", |row| row["feet_x"] < 4.0);
    belt.set_speed(0.0);
    walk.until("the belt to stop", |row| row["belt_speed"] == 0.0);
    let (before, [picture, _]) = (walk.settled(), eyes());

    monado("kill");
    walk.until_printed("the headset is disconnected");
    for speed in [1.3, 0.0] {
        belt.set_speed(speed);
        std::thread::sleep(std::time::Duration::from_millis(800));
    }
    monado("restart");
    let after = walk.until("a frame after the restart", |row| row["alignments"] == 2.0);
    assert!(
        after["t"] > before["t"] && after["counted_m"] > before["counted_m"] + 0.9,
        "{after:?}"
    );
    assert!((after["feet_x"] - before["feet_x"]).abs() < 0.01, "{before:?} {after:?}");
    until_seen("the same picture, with its panel", |eye| {
        differing_fraction(&picture, eye) < 0.05 && panel_pixels(eye) > 2000
    });
    belt.set_speed(1.3);
    walk.until("the walk to go on", |row| row["feet_x"] < after["feet_x"] - 0.5);
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}

#[test]
fn with_no_console_a_runtime_that_stays_dead_ends_a_timed_walk_with_its_reason() {
    if !is_in_rig(
        "runtimes::with_no_console_a_runtime_that_stays_dead_ends_a_timed_walk_with_its_reason",
    ) {
        return;
    }
    let folder = folder_with(&[]);
    let mut walk =
        Walk::start(&mut in_headset(folder.path(), "--no-mirror --no-depth-layer --seconds 3"));
    monado("kill");
    assert_eq!(walk.exit_code(), Some(1), "{}", walk.printed());
    let printed = walk.printed();
    assert!(
        printed.contains("restart your headset's software") && printed.contains(", without depth."),
        "{printed}"
    );
    assert!(std::fs::read(folder.path().join("log.csv")).unwrap().ends_with(b"\n"));

    let printed = output_text(&in_headset(folder.path(), "").output().unwrap());
    assert!(printed.contains("the OpenXR runtime is not running; start"), "{printed}");
}

#[test]
fn lost_focus_pauses_refused_depth_is_dropped_and_a_long_silence_is_reported() {
    if !is_in_rig(
        "runtimes::lost_focus_pauses_refused_depth_is_dropped_and_a_long_silence_is_reported",
    ) {
        return;
    }
    let (folder, belt, faults) = (folder_with(&[]), RunningBelt::new(0.5), Faults::install());
    let flags = format!("--no-mirror --treadmill {} --start 5,0,1.7,90", belt.port);
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    walk.until("a step", |row| row["feet_x"] < 4.9);
    faults.refuse_depth(true);
    walk.until_printed(", without depth.");

    faults.lift_headset(true);
    walk.until("the pause", |row| row["focus"] == 0.0 && row["paused"] == 1.0);
    let paused = walk.settled();
    assert_floor_moves();
    assert_eq!(walk.settled()["feet_x"], paused["feet_x"]);
    faults.lift_headset(false);
    walk.until("the walk to go on", |row| row["paused"] == 0.0 && row["feet_x"] < paused["feet_x"]);

    let before = walk.settled();
    monado("stop");
    walk.until_printed("the headset has had no picture for 10 seconds");
    monado("continue");
    let after = walk.until("a frame", |row| row["t"] > before["t"] + 10.0);
    assert!(before["feet_x"] - after["feet_x"] < 1.5, "{before:?} {after:?}");

    // A runtime that hangs does not keep the program from ending.
    monado("stop");
    std::thread::sleep(std::time::Duration::from_secs(1));
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(130), "{}", walk.printed());
    assert!(walk.printed().contains("has stopped responding"), "{}", walk.printed());
    monado("continue");
}

#[test]
fn after_an_error_in_drawing_the_floor_moves_until_the_belt_stops() {
    if !is_in_rig("runtimes::after_an_error_in_drawing_the_floor_moves_until_the_belt_stops") {
        return;
    }
    let (folder, belt, faults) = (folder_with(&[]), RunningBelt::new(1.3), Faults::install());
    let flags = format!("--no-mirror --no-depth-layer --treadmill {}", belt.port);
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    walk.until("the belt", |row| row["belt_speed"] > 1.0);
    faults.fail_once();
    walk.until_printed("warning: the OpenXR runtime failed");
    until_seen("the message", |eye| danger_pixels(eye) > 2000);
    assert_floor_moves();
    belt.set_speed(0.0);
    assert_eq!(walk.exit_code(), Some(1), "{}", walk.printed());
    assert!(walk.printed().contains("error: the OpenXR runtime failed"), "{}", walk.printed());
}
