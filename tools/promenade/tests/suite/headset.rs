//! Tests walks in a headset that Monado simulates, with a treadmill on a pseudo-terminal.

use crate::support::belt::Belt;
use crate::support::desktop::{Desktop, screenshot};
use crate::support::program::{PROGRAM, assert_contains_all};
use crate::support::rig::{Remote, eyes, in_headset, is_in_rig, monado_ctl};
use crate::support::walk::{Row, Walk, log_texts};
use image::RgbImage;
use promenade_devices::Buttons;
use promenade_test_support::firmware::Firmware;
use promenade_test_support::obj::Obj;
use promenade_test_support::process::{eventually, output_text, succeed};
use promenade_test_support::{differing_fraction, folder_with};
use std::process::Command;

fn brightness(picture: &RgbImage) -> f64 {
    picture.iter().map(|&part| f64::from(part)).sum::<f64>() / picture.len() as f64
}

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
    let flags = format!("--treadmill {} --start 5,0,1.7,90", belt.board.port());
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

    // Pressing both buttons aligns the belt's direction with the head's.
    assert!((walk.settled()["head_yaw"] - 50.0).abs() < 0.5);
    belt.walk(0.0);
    belt.run(0.5, 0.0, Buttons { left: true, right: true });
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
    let [after, _] = eyes();
    assert!(differing_fraction(&before, &after) > 0.2);

    drop(firmware);
    walk.settled();
    assert!(
        (0.005..0.2).contains(&differing_fraction(&after, &eyes()[0])),
        "{}",
        differing_fraction(&after, &eyes()[0])
    );
}

#[test]
fn colour_is_srgb_encoded_once_in_the_headset_and_the_spectator_window() {
    if !is_in_rig("headset::colour_is_srgb_encoded_once_in_the_headset_and_the_spectator_window") {
        return;
    }
    let obj = b"mtllib a.mtl\nusemtl a\nv -9 0 0\nv 9 0 0\nv 9 9 0\nv -9 9 0\nf 1 2 3 4\n";
    let folder = folder_with(&[("a.obj", obj), ("a.mtl", b"newmtl a\nKd 0 0 0\nKe 0.2 0.2 0.2\n")]);
    let mut walk = Walk::start(&mut in_headset(folder.path(), "a.obj --start 0,0,1,0"));
    walk.settled();
    let screen = screenshot(&std::env::var("DISPLAY").unwrap(), "root");
    // The pixels are in the left eye, the right eye and the spectator window. Linear 0.2 is 124 in
    // sRGB.
    for pixel in [(240, 270), (720, 270), (1120, 200)].map(|at| screen[at].0) {
        assert!(pixel.iter().all(|part| part.abs_diff(124) <= 2), "{pixel:?}");
    }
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
    let mut walk =
        Walk::start(&mut in_headset(folder.path(), "model.obj --light draft --start 0,0,1,0"));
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
fn the_walk_survives_a_hidden_window_lost_focus_and_a_killed_runtime() {
    if !is_in_rig("headset::the_walk_survives_a_hidden_window_lost_focus_and_a_killed_runtime") {
        return;
    }
    let [folder, other] = [0; 2].map(|_| folder_with(&[]));
    let mut walk = Walk::start(&mut in_headset(folder.path(), "--start 5,0,1.7,90"));
    let xdotool = |arguments: &str| {
        output_text(&succeed(Command::new("xdotool").args(arguments.split_whitespace())))
    };
    let spectator_window = xdotool("search --sync --name ^Promenade");
    xdotool(&format!("windowunmap --sync {spectator_window}"));
    let start = walk.settled();
    xdotool(&format!("windowmap --sync {spectator_window} windowfocus --sync {spectator_window}"));

    // Another program takes the headset's focus, and then gives it back.
    walk.until("the focus", |row| row["focus"] == 1.0);
    let mut other_walk = Walk::start(&mut in_headset(other.path(), "--no-mirror"));
    let clients = monado_ctl("");
    let ids = clients.lines().filter(|line| line.contains("Promenade"));
    let ids = Vec::from_iter(ids.map(|line| line.split_whitespace().nth(1).unwrap().to_owned()));
    monado_ctl(&format!("-p {0} -f {0}", ids[1]));
    let lost = other_walk.settled()["utc"];
    assert!(
        walk.rows().iter().all(|row| row["focus"] == 0.0 || row["utc"] < lost - 0.2),
        "{clients}"
    );
    other_walk.interrupt();
    other_walk.exit_code();
    assert_eq!(
        displacement(&start, &walk.until("the focus again", |row| row["focus"] == 1.0)).0,
        0.0
    );

    succeed(Command::new("sh").args(["-c", "kill -KILL $XR_RIG_SERVICE_PID"]));
    walk.until("the window to take over", |row| row["headset"] == 0.0);
    xdotool(&format!("windowfocus --sync {spectator_window} key m keydown w"));
    walk.until("a step", |row| row["feet_x"] < 4.5);
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
    assert_eq!(log_texts(&folder.path().join("log.csv"), "mark"), ["key"]);
}

#[test]
fn a_frozen_x_server_does_not_stall_the_headset_and_the_window_recovers() {
    if !is_in_rig("headset::a_frozen_x_server_does_not_stall_the_headset_and_the_window_recovers") {
        return;
    }
    let (folder, desktop) = (folder_with(&[]), Desktop::new());
    let mut command = in_headset(folder.path(), "--start 5,0,1.7,90");
    let mut walk = Walk::start(command.env("DISPLAY", &desktop.display));
    walk.settled();
    let (before, [seen, _]) = (screenshot(&desktop.display, "root"), eyes());

    desktop.server.signal("STOP");
    Remote::new().turn_head(90.0);
    walk.until("the head to turn", |row| (row["head_yaw"] - 90.0).abs() < 0.5);
    (0..20).for_each(|_| _ = walk.until("another frame", |_| true));
    assert!(differing_fraction(&seen, &eyes()[0]) > 0.4);

    desktop.server.signal("CONT");
    eventually("the spectator window to catch up", || {
        (differing_fraction(&before, &screenshot(&desktop.display, "root")) > 0.01).then_some(())
    });
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}

#[test]
fn with_no_window_a_runtime_that_dies_ends_the_walk_with_its_reason() {
    if !is_in_rig("headset::with_no_window_a_runtime_that_dies_ends_the_walk_with_its_reason") {
        return;
    }
    let folder = folder_with(&[]);
    let mut walk = Walk::start(&mut in_headset(folder.path(), "--no-mirror"));
    succeed(Command::new("sh").args(["-c", "kill -KILL $XR_RIG_SERVICE_PID"]));
    assert_eq!(walk.exit_code(), Some(1), "{}", walk.printed());
    assert!(walk.printed().contains("restart your headset's software"), "{}", walk.printed());
    assert!(std::fs::read(folder.path().join("log.csv")).unwrap().ends_with(b"\n"));

    let printed = output_text(&in_headset(folder.path(), "").output().unwrap());
    assert!(printed.contains("the OpenXR runtime is not running; start"), "{printed}");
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
