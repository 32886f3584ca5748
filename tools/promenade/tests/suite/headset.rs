//! Tests walks in a headset that Monado simulates, with a treadmill on a pseudo-terminal.

use crate::support::belt::Belt;
use crate::support::desktop::{Desktop, screenshot};
use crate::support::program::{PROGRAM, assert_contains_all};
use crate::support::rig::{
    Remote, brightness, danger_pixels, eyes, in_headset, is_in_rig, monado_ctl, panel_pixels,
    until_seen,
};
use crate::support::walk::{Row, Walk};
use promenade_devices::Buttons;
use promenade_test_support::firmware::Firmware;
use promenade_test_support::obj::Obj;
use promenade_test_support::process::{eventually, output_text, succeed};
use promenade_test_support::{differing_fraction, folder_with};
use std::process::Command;

/// Returns the horizontal movement of the feet between two frames: its length in metres and its yaw
/// in degrees.
fn displacement(from: &Row, to: &Row) -> (f64, f64) {
    let (x, z) = (to["feet_x"] - from["feet_x"], to["feet_z"] - from["feet_z"]);
    (x.hypot(z), (-x).atan2(-z).to_degrees())
}

#[test]
fn the_belt_moves_the_walker_the_buttons_steer_and_the_head_is_free() {
    if !is_in_rig("headset::the_belt_moves_the_walker_the_buttons_steer_and_the_head_is_free") {
        return;
    }
    let folder = folder_with(&[]);
    let mut belt = Belt::new();
    let flags =
        format!("--no-mirror --assist off --treadmill {} --start 5,0,1.7,90", belt.board.port());
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    let start = walk.settled();
    assert!((start["y"] - 1.65).abs() < 0.05, "{start:?}");

    let [left, right] = eyes();
    assert!(
        (0.01..0.4).contains(&differing_fraction(&left, &right)),
        "the eyes differ by {}",
        differing_fraction(&left, &right)
    );
    let mut remote = Remote::new();
    remote.turn_head(50.0);
    walk.until("the head to turn", |row| (row["yaw"] - 140.0).abs() < 0.5);
    assert_eq!(walk.settled()["heading"], 90.0);
    eventually("the picture to change", || {
        (differing_fraction(&left, &eyes()[0]) > 0.4).then_some(())
    });

    // Walk down the corridor and through the octagonal opening, with the head still turned aside.
    belt.walk(10.0);
    let far = walk.settled();
    let (metres, direction) = displacement(&start, &far);
    assert!(
        (metres - 10.0).abs() <= 0.02
            && (direction - 90.0).abs() < 0.1
            && (far["belt_m"] - 10.0).abs() < 0.005,
        "{far:?}"
    );

    belt.run(1.0, 0.0, Buttons { left: false, right: true });
    belt.walk(0.0);
    let turned = walk.settled();
    assert!(turned["heading"] < 50.0 && displacement(&far, &turned).0 == 0.0, "{turned:?}");
    belt.walk(2.0);
    let (metres, direction) = displacement(&turned, &walk.settled());
    assert!(
        (metres - 2.0).abs() <= 0.02 && (direction - turned["heading"]).abs() < 0.5,
        "{metres} m toward {direction}"
    );

    belt.run(0.5, 0.0, Buttons { left: true, right: false });
    belt.walk(0.0);
    assert!(walk.settled()["heading"] > turned["heading"] + 20.0);
    assert!([1.0, 2.0].iter().all(|bits| walk.rows().iter().any(|row| row["buttons"] == *bits)));

    // Holding both buttons aligns the belt's direction with the head's.
    assert!((walk.settled()["head_yaw"] - 50.0).abs() < 0.5);
    belt.walk(0.0);
    belt.run(1.3, 0.0, Buttons { left: true, right: true });
    belt.walk(0.0);
    let aligned = walk.settled();
    assert!((aligned["yaw"] - aligned["heading"]).abs() < 0.5, "{aligned:?}");

    // Recentring in the runtime does not change the belt's direction.
    remote.turn_head(20.0);
    walk.until("the head to turn", |row| (row["head_yaw"] + 30.0).abs() < 0.5);
    monado_ctl("-c");
    assert!((walk.settled()["head_yaw"] + 30.0).abs() < 0.5);
    assert!(walk.printed().contains(", with depth."), "{}", walk.printed());
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}

#[test]
fn the_firmware_moves_the_view_and_a_disconnection_is_shown_in_the_headset() {
    Firmware::build();
    if !is_in_rig(
        "headset::the_firmware_moves_the_view_and_a_disconnection_is_shown_in_the_headset",
    ) {
        return;
    }
    let (folder, mut firmware) = (folder_with(&[]), Firmware::start(false));
    let flags = format!("--no-mirror --treadmill {} --start 5,0,1.7,90", firmware.port);
    let mut walk = Walk::start(&mut in_headset(folder.path(), &flags));
    let (start, [before, _]) = (walk.settled(), eyes());
    firmware.turn(3000, 1500, 0);
    walk.until("the walker to arrive", |row| {
        (displacement(&start, row).0 + row["dropped_m"] - 3.0).abs() < 0.01
    });
    walk.settled();
    let after = until_seen("the first prompt to go", |eye| panel_pixels(eye) < 100);
    assert!(differing_fraction(&before, &after) > 0.2);

    drop(firmware);
    let warned = until_seen("the warning", |eye| danger_pixels(eye) > 2000);
    assert!(differing_fraction(&after, &warned) < 0.2, "{}", differing_fraction(&after, &warned));
}

#[test]
fn colour_is_srgb_encoded_once_in_the_headset_and_the_console() {
    if !is_in_rig("headset::colour_is_srgb_encoded_once_in_the_headset_and_the_console") {
        return;
    }
    let obj = b"mtllib a.mtl\nusemtl a\nv -9 0 0\nv 9 0 0\nv 9 9 0\nv -9 9 0\nf 1 2 3 4\n";
    let folder = folder_with(&[("a.obj", obj), ("a.mtl", b"newmtl a\nKd 0 0 0\nKe 0.2 0.2 0.2\n")]);
    let (desktop, mut command) =
        (Desktop::new(), in_headset(folder.path(), "a.obj --start 0,0,1,0"));
    let mut walk = Walk::start(command.env("DISPLAY", &desktop.display));
    walk.settled();
    // Linear 0.2 is 124 in sRGB.
    let is_grey = |pixel: image::Rgb<u8>| pixel.0.iter().all(|part| part.abs_diff(124) <= 2);
    assert!(eyes().iter().all(|eye| is_grey(eye[(240, 270)])));
    eventually("the console's picture", || {
        is_grey(screenshot(&desktop.display, "root")[(220, 250)]).then_some(())
    });
}

#[test]
fn both_eyes_see_a_lit_room_in_a_mirror_and_the_runtime_still_gets_depth() {
    if !is_in_rig("headset::both_eyes_see_a_lit_room_in_a_mirror_and_the_runtime_still_gets_depth")
    {
        return;
    }
    let room = Obj::default()
        .rectangle("Kd 1 1 1; Pm 1; Pr 0", [-9.0, 0.0, 0.0], [9.0, 9.0, 0.0])
        .rectangle("Kd 0.1 0.8 0.1", [-20.0, 0.0, 3.0], [20.0, 20.0, 3.0]);
    let [obj, mtl, _] = room.files();
    let folder = folder_with(&[(obj.0, &obj.1), (mtl.0, &mtl.1)]);
    let mut walk = Walk::start(&mut in_headset(
        folder.path(),
        "model.obj --no-mirror --light draft --start 0,0,1,0",
    ));
    walk.settled();
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    for [red, green, blue] in [(240, 250), (720, 250)].map(|at| screen[at].0) {
        assert!(green > 80 && red.max(blue) < green - 40, "{red} {green} {blue}");
    }
    assert!(walk.printed().contains(", with depth."), "{}", walk.printed());
}

#[test]
fn controllers_vignette_head_fade_and_recentring_work_in_the_headset() {
    if !is_in_rig("headset::controllers_vignette_head_fade_and_recentring_work_in_the_headset") {
        return;
    }
    let (folder, mut remote) = (folder_with(&[]), Remote::new());
    (0..2).for_each(|hand| remote.push(hand, [0.0; 2]));
    let mut walk = Walk::start(&mut in_headset(folder.path(), "--no-mirror --start 5,0,1.7,90"));
    remote.push(0, [0.0, 1.0]);
    walk.until("a step forward", |row| row["feet_x"] < 4.5);
    remote.push(0, [0.0; 2]);
    let (stood, clear) = (walk.settled(), brightness(&eyes()[0]));

    // Move the head straight down through the floor.
    remote.set(Remote::HEAD_POSE + 16, &[0.0, -0.5, 0.0]);
    walk.until("the fade", |row| row["fade"] == 1.0);
    assert!(displacement(&stood, &walk.settled()).0 == 0.0 && brightness(&eyes()[0]) < 1.0);
    remote.set(Remote::HEAD_POSE + 16, &[0.0, 1.6, 0.0]);
    walk.until("the picture", |row| row["fade"] == 0.0);

    remote.push(1, [0.25, 0.0]);
    walk.until("a turn to the right", |row| row["heading"] < 83.0);
    assert!(brightness(&eyes()[0]) < 0.95 * clear, "{} against {clear}", brightness(&eyes()[0]));
    remote.push(1, [0.0; 2]);

    remote.turn_head(40.0);
    walk.until("the head to turn", |row| (row["head_yaw"] - 40.0).abs() < 0.5);
    monado_ctl("-c");
    walk.until("the recentring", |row| row["head_yaw"].abs() < 0.5);
}

#[test]
fn the_doctor_finds_the_headset() {
    if is_in_rig("headset::the_doctor_finds_the_headset") {
        let script = format!("$XR_RIG_EXEC {PROGRAM} doctor");
        assert_contains_all(
            &output_text(&succeed(Command::new("sh").args(["-c", &script]))),
            &["Headset    ok       Monado"],
        );
    }
}
