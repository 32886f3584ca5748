//! Tests the operator's console of a walk in a headset, on an X server of its own.

use crate::support::belt::RunningBelt;
use crate::support::desktop::{Desktop, screenshot};
use crate::support::rig::{Remote, assert_floor_moves, count_colour, eyes, in_headset, is_in_rig};
use crate::support::rig::{panel_pixels, until_seen};
use crate::support::walk::{Walk, log_texts};
use promenade_test_support::process::eventually;
use promenade_test_support::{differing_fraction, folder_with};

/// The colour of the walker's trail on the floor plan.
const TRAIL: [u8; 3] = [90, 170, 255];

#[test]
fn the_buttons_pause_align_and_mark_and_escape_on_a_running_belt_only_asks() {
    if !is_in_rig(
        "console::the_buttons_pause_align_and_mark_and_escape_on_a_running_belt_only_asks",
    ) {
        return;
    }
    let (folder, desktop, belt) = (folder_with(&[]), Desktop::new(), RunningBelt::new(1.0));
    let mut command =
        in_headset(folder.path(), &format!("--treadmill {} --start 5,0,1.7,90", belt.port));
    let mut walk = Walk::start(command.env("DISPLAY", &desktop.display));
    let window = desktop.focus("Promenade");
    let click = |button: u32| {
        desktop.xdotool(&format!("mousemove --window {window} {} 610 click 1", 100 + 200 * button))
    };
    eventually("the trail", || {
        (count_colour(&screenshot(&desktop.display, &window), TRAIL) > 10).then_some(())
    });

    click(0);
    walk.until("the pause", |row| row["paused"] == 1.0);
    Remote::new().turn_head(30.0);
    walk.until("the head to turn", |row| row["head_yaw"] > 29.0);
    click(1);
    walk.until("the alignment", |row| row["alignments"] == 2.0 && row["head_yaw"].abs() < 0.5);
    click(3);
    desktop.xdotool("key p");
    walk.until("the walk to go on", |row| row["paused"] == 0.0);

    // The second press answers "Keep walking", and the third asks again.
    desktop.xdotool("key Escape key Escape key Escape");
    assert_eq!(walk.settled()["paused"], 0.0);
    desktop.xdotool("key Return");
    walk.until_printed("The walk is over. Stop the belt to quit");
    assert_floor_moves();
    until_seen("the reason", |eye| panel_pixels(eye) > 2000);
    belt.set_speed(0.0);
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
    assert_eq!(log_texts(&folder.path().join("log.csv"), "mark"), ["key"]);
}

#[test]
fn a_hidden_console_or_a_frozen_x_server_does_not_stall_the_headset() {
    if !is_in_rig("console::a_hidden_console_or_a_frozen_x_server_does_not_stall_the_headset") {
        return;
    }
    let (folder, desktop) = (folder_with(&[]), Desktop::new());
    let mut command = in_headset(folder.path(), "--start 5,0,1.7,90");
    let mut walk = Walk::start(command.env("DISPLAY", &desktop.display));
    let window = desktop.focus("Promenade");
    desktop.xdotool(&format!("windowunmap --sync {window}"));
    walk.settled();
    desktop.xdotool(&format!("windowmap --sync {window}"));
    walk.settled();
    let (before, [seen, _]) = (screenshot(&desktop.display, "root"), eyes());

    desktop.server.signal("STOP");
    Remote::new().turn_head(90.0);
    walk.until("the head to turn", |row| (row["head_yaw"] - 90.0).abs() < 0.5);
    (0..20).for_each(|_| _ = walk.until("another frame", |_| true));
    assert!(differing_fraction(&seen, &eyes()[0]) > 0.4);

    desktop.server.signal("CONT");
    eventually("the console to catch up", || {
        (differing_fraction(&before, &screenshot(&desktop.display, "root")) > 0.05).then_some(())
    });
    // With no treadmill there is nothing to ask about.
    desktop.focus("Promenade");
    desktop.xdotool("keydown Escape");
    assert_eq!(walk.exit_code(), Some(0), "{}", walk.printed());
}
