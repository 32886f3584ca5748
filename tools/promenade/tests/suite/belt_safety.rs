//! Tests what the wearer of a headset sees and can do on a running belt, against Monado.

use crate::support::belt::RunningBelt;
use crate::support::rig::{Remote, assert_floor_moves, count_colour, eyes, in_headset, is_in_rig};
use crate::support::rig::{danger_pixels, panel_pixels, until_seen};
use crate::support::walk::{Walk, log_texts};
use glam::{Quat, Vec3};
use promenade_test_support::buildings::{four_rooms, hall};
use promenade_test_support::{Baked, folder_with};

/// The colours of a panel's countdown and of its selected entry.
const AMBER: [u8; 3] = [255, 190, 70];
const BLUE: [u8; 3] = [38, 104, 190];
/// How far the top row of a directory with seven entries is above the eyes, in metres.
const CLOSE_HEIGHT: f32 = 0.14;

/// Starts a walk with no console, at x = 1 and facing along +x.
fn walk_in(baked: &Baked, belt: &RunningBelt, flags: &str) -> Walk {
    let flags =
        format!("world.walk --no-mirror --treadmill {} --start 1,0,2,-90 {flags}", belt.port);
    Walk::start(&mut in_headset(baked.folder.path(), &flags))
}

#[test]
fn a_head_in_a_wall_sees_a_moving_floor_and_a_stumble_does_not_realign() {
    if !is_in_rig(
        "belt_safety::a_head_in_a_wall_sees_a_moving_floor_and_a_stumble_does_not_realign",
    ) {
        return;
    }
    let (baked, belt, mut remote) =
        (Baked::new(&hall([4.0, 4.0])), RunningBelt::new(1.3), Remote::new());
    // Monado's origin stays 1.6 m above the floor, so this head starts well away from it.
    let upright = Vec3::new(0.5, 1.9, -0.8);
    remote.move_head(upright);
    let mut walk = walk_in(&baked, &belt, "--assist off");
    let stopped = walk.until("the wall", |row| row["feet_x"] > 3.67);
    assert!((stopped["y"] - 1.65).abs() < 0.01 && stopped["head_x"].abs() < 0.01, "{stopped:?}");
    assert_eq!((walk.settled()["grid"], stopped["alignments"]), (1.0, 1.0));

    remote.move_head(upright + Vec3::NEG_Z * 0.16);
    walk.until("the building to fade", |row| row["fade"] == 1.0);
    assert_floor_moves();
    remote.move_head(upright + Vec3::X * 0.25);
    until_seen("a warning of the edge", |eye| danger_pixels(eye) > 2000);
    assert!(log_texts(&baked.folder.path().join("log.csv"), "near_edge").contains(&"right".into()));

    walk.until_printed("warning: the wearer is near the right edge of the belt");

    remote.move_head(upright);
    remote.turn_head(60.0);
    belt.hold(true, true);
    std::thread::sleep(std::time::Duration::from_millis(1500));
    belt.hold(false, false);
    let after_stumble = walk.settled();
    assert!((after_stumble["head_yaw"] - 60.0).abs() < 0.5 && after_stumble["alignments"] == 1.0);

    belt.hold(true, true);
    until_seen("the countdown", |eye| count_colour(eye, AMBER) > 100);
    let aligned = walk.until("the alignment", |row| row["alignments"] == 2.0);
    assert!(aligned["head_yaw"].abs() < 0.5 && aligned["fade"] == 1.0, "{aligned:?}");
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}

#[test]
fn by_default_the_walker_eases_to_a_logged_stop_short_of_a_wall() {
    if !is_in_rig("belt_safety::by_default_the_walker_eases_to_a_logged_stop_short_of_a_wall") {
        return;
    }
    let (baked, belt) = (Baked::new(&hall([6.0, 4.0])), RunningBelt::new(0.0));
    let mut walk = walk_in(&baked, &belt, "");
    walk.settled();
    belt.set_speed(1.3);
    walk.until("the stop", |row| row["assist_speed"] < 0.01 && row["belt_m"] > 6.0);
    let stopped = walk.settled();
    assert!(
        (0.5..0.9).contains(&(5.9 - stopped["feet_x"])) && stopped["grid"] == 1.0,
        "{stopped:?}"
    );
    let unaccounted = stopped["belt_m"] - stopped["assist_m"] - (stopped["feet_x"] - 1.0);
    assert!(unaccounted.abs() < 0.1, "{stopped:?}");

    Remote::new().move_head(Vec3::new(0.0, 1.6, -0.16));
    assert_eq!(walk.until("the lean", |row| row["head_z"] < -0.15)["fade"], 0.0);
    assert_floor_moves();
}

#[test]
fn the_floor_moves_while_the_model_bakes() {
    if !is_in_rig("belt_safety::the_floor_moves_while_the_model_bakes") {
        return;
    }
    let (folder, belt) = (folder_with(&[]), RunningBelt::new(1.3));
    let flags = format!("--no-mirror --light final --treadmill {}", belt.port);
    let mut walk = Walk::spawn(&mut in_headset(folder.path(), &flags));
    until_seen("a message", |eye| panel_pixels(eye) > 1000);
    assert_floor_moves();
    assert!(walk.rows().is_empty());
    walk.interrupt();
    assert_eq!(walk.exit_code(), Some(130), "{}", walk.printed());
}

#[test]
fn the_handles_and_a_ray_work_the_directory_and_the_wearer_is_told_on_arrival() {
    if !is_in_rig(
        "belt_safety::the_handles_and_a_ray_work_the_directory_and_the_wearer_is_told_on_arrival",
    ) {
        return;
    }
    let names = "[[room]]\nat = [2, 1, 2]\nname = \"1\"\n[[room]]\nat = [6, 1, 2]\nname = \"2\"\n";
    let (baked, belt) = (Baked::project(&four_rooms(), names), RunningBelt::new(0.0));
    let mut remote = Remote::new();
    (0..2).for_each(|hand| remote.switch_off_controller(hand));
    let mut walk = walk_in(&baked, &belt, "");
    until_seen("the prompt to face along the belt", |eye| panel_pixels(eye) > 2000);

    (0..2).for_each(|_| belt.tap(true, true));
    walk.until("the directory to open", |row| row["paused"] == 1.0);
    // Go down past Close and room 1, choose room 2, and then choose to be steered there.
    for (left, right) in [(false, true), (false, true), (true, true), (false, true), (true, true)] {
        belt.tap(left, right);
    }
    belt.set_speed(1.3);
    walk.until_printed("reached 2, the end of the route");
    walk.until("the building to stop", |row| row["grid"] == 1.0 && row["t"] > 7.0);
    assert_floor_moves();
    assert!(panel_pixels(&eyes()[0]) > 2000);

    // The menu button opens the directory again, with Close selected in its top row.
    let hand = Vec3::new(0.1, 1.3, -0.2);
    remote.move_controller(1, hand, Quat::IDENTITY);
    remote.set_menu_button(1, true);
    until_seen("the directory", |eye| count_colour(eye, BLUE) > 500);
    walk.until("the pause", |row| row["paused"] == 1.0);
    let to_close = Vec3::new(0.0, 1.6 + CLOSE_HEIGHT, -1.0) - hand;
    remote.move_controller(1, hand, Quat::from_rotation_arc(Vec3::NEG_Z, to_close.normalize()));
    for travel in [1.0, 0.0] {
        walk.settled();
        remote.pull_trigger(1, travel);
    }
    walk.until("the directory to close", |row| row["paused"] == 0.0);
    // Any other entry would have led to a further page, or removed the message of arrival.
    until_seen("the message again", |eye| count_colour(eye, BLUE) < 50 && panel_pixels(eye) > 2000);
}

#[test]
fn a_timed_walk_can_wait_for_the_belt_to_stop() {
    if !is_in_rig("belt_safety::a_timed_walk_can_wait_for_the_belt_to_stop") {
        return;
    }
    let (baked, belt) = (Baked::new(&hall([20.0, 4.0])), RunningBelt::new(1.3));
    let mut walk = walk_in(&baked, &belt, "--seconds 2 --wait-for-belt");
    walk.until_printed("The walk is over. Stop the belt to quit");
    assert_floor_moves();
    belt.set_speed(0.0);
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
    assert!(walk.rows().iter().all(|row| row["t"] < 3.0));
}
