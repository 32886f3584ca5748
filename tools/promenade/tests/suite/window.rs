//! Tests a desktop walk in a real window under Xvfb, with synthetic keyboard and mouse events.

use crate::support::desktop::{Desktop, screenshot};
use crate::support::program::{assert_no_validation_errors, promenade};
use crate::support::walk::Walk;
use promenade_test_support::process::{eventually, real_time_lock};
use promenade_test_support::{differing_fraction, folder_with};

#[test]
fn keys_walk_through_a_door_and_up_the_stairs_in_a_window_that_is_resized() {
    let (_lock, folder, desktop) = (real_time_lock(), folder_with(&[]), Desktop::new());
    let mut command =
        promenade(folder.path(), "walk --display window --size 400x300 --start -14,0,1.7,-90");
    let mut walk = Walk::start(desktop.host(&mut command));
    let window = desktop.focus("Promenade");
    let capture = || screenshot(&desktop.display, &window);
    let sees_door = || capture().get_pixel(200, 140).0[0] < 100;

    walk.settled();
    assert!(sees_door());
    desktop.hold("w", &mut walk, "the doorstep", |row| row["x"] > -12.3);
    eventually("the door to open", || (!sees_door()).then_some(()));
    desktop.hold("w", &mut walk, "the hall", |row| row["x"] > -10.0);
    // Slide along the walls into the corner at the foot of the stairs.
    desktop.hold("a", &mut walk, "the side of the hall", |row| row["z"] < -0.5);
    desktop.hold("a s", &mut walk, "the corner", |row| row["x"] < -10.2 && row["z"] < -5.9);
    desktop.hold("Up", &mut walk, "the gallery", |row| row["x"] > -1.5);
    let upstairs = walk.settled();
    assert!(
        (upstairs["feet_y"] - 4.2).abs() < 0.001 && (upstairs["y"] - 5.85).abs() < 0.01,
        "{upstairs:?}"
    );
    desktop.hold("Right", &mut walk, "a turn to the right", |row| row["heading"].abs() > 160.0);

    for size in [(760, 420), (333, 601)] {
        desktop.xdotool(&format!("windowsize --sync {window} {} {}", size.0, size.1));
        let is_filled = |shot: &image::RgbImage| {
            shot.dimensions() == size && shot.pixels().all(|pixel| pixel.0 != [0; 3])
        };
        walk.settled();
        eventually("a picture of the new size", || Some(capture()).filter(is_filled));
    }

    let plain = capture();
    desktop.xdotool("key h");
    eventually("the help", || (differing_fraction(&plain, &capture()) > 0.3).then_some(()));
    desktop.xdotool("key h");
    eventually("the help to go", || (capture() == plain).then_some(()));

    let portal_pixels = || {
        capture().pixels().filter(|&&image::Rgb([red, green, _])| green > 200 && red < 60).count()
    };
    assert_eq!(portal_pixels(), 0);
    desktop.xdotool("key o");
    eventually("the portals of the overlay", || (portal_pixels() > 100).then_some(()));
    desktop.xdotool("key o key c");
    let frozen = walk.settled();
    desktop.hold("Right", &mut walk, "an about-turn", |row| row["heading"].abs() < 30.0);
    assert_eq!(walk.settled()["triangles"], frozen["triangles"]);
    desktop.xdotool("key c");
    walk.until("culling to resume", |row| row["triangles"] != frozen["triangles"]);

    let before = walk.settled();
    desktop.xdotool(&format!("mousemove --window {window} 100 100 click 1"));
    walk.settled();
    desktop.xdotool("mousemove_relative -- 60 -40");
    let after = walk.until("mouse look", |row| row["pitch"] > 2.0);
    assert!((after["yaw"] - before["yaw"]).abs() > 3.0 && after["heading"] == before["heading"]);

    desktop.xdotool("key f");
    desktop.hold("e", &mut walk, "flight through the roof", |row| row["feet_y"] > 9.0);
    desktop.xdotool("key Escape keydown Escape");
    assert_eq!(walk.exit_code(), Some(0));
    assert_no_validation_errors(&walk.printed());
}
