//! Tests the headset's calibration to the treadmill, the vignette in turns, the fade in walls and
//! the treadmill warnings.

use crate::walk::{Walk, headset, window};
use glam::Vec3;
use promenade_session::{BeltStatus, Command, Head, Locomotion, TrackedHead};
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_world::yaw_and_pitch;
use std::sync::LazyLock;

static ROOM: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([6.0, 4.0])));

#[test]
fn aligning_makes_the_head_face_along_the_belt() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.0]);
    walk.head = Head::Tracked(headset(Vec3::X * 0.3, 40.0));
    let before = walk.run(0.1).head;
    walk.command(Command::Align);
    let after = walk.run(0.1).head;
    let yaws = [before, after].map(|head| yaw_and_pitch(head.orientation()).0.to_degrees().round());
    assert!(yaws == [40.0, 0.0] && after.position().length() < 1e-5, "{yaws:?}");
}

#[test]
fn a_smooth_turn_closes_the_vignette_gradually_but_only_in_a_headset() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.0]);
    walk.input.handle_turn = 1.0;
    let vignettes = [0.15, 0.5].map(|seconds| (walk.run(seconds).comfort.vignette * 100.0).round());
    assert_eq!(vignettes, [15.0, 30.0]);
    walk.head = window();
    assert_eq!(walk.run(0.01).comfort.vignette, 0.0);
}

#[test]
fn a_head_that_leans_through_a_wall_fades_the_view() {
    let mut walk = Walk::begun(&ROOM, [5.5, 0.0, 2.0]);
    let fades = [0.1, 0.45, 0.0].map(|lean| {
        walk.head = Head::Tracked(headset(Vec3::NEG_Z * lean, 0.0));
        walk.run(0.2).comfort.fade
    });
    assert_eq!(fades, [0.0, 1.0, 0.0]);
}

#[test]
fn a_fault_of_the_treadmill_is_explained_until_it_clears() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.0]);
    let [stopped, good] = [BeltStatus::EmergencyStop, BeltStatus::Good].map(|status| {
        walk.input.belt.status = status;
        walk.run(0.01).warning.map(|warning| warning.lines())
    });
    let expected = vec!["Emergency stop.", "The belt may still be moving.", "Hold the handles."];
    assert_eq!((stopped, good), (Some(expected), None));
}

#[test]
fn thumbsticks_are_ignored_on_a_belt_and_otherwise_go_where_the_head_looks() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.5]);
    let controllers = Locomotion { velocity: Vec3::NEG_Z, turn: 0.0 };
    walk.head = Head::Tracked(TrackedHead { controllers, ..headset(Vec3::ZERO, 90.0) });
    for (status, z) in [(BeltStatus::Good, 2.5), (BeltStatus::Absent, 1.0)] {
        walk.input.belt.status = status;
        walk.run(1.0);
        assert!(walk.feet().distance([3.0, 0.0, z].into()) < 0.01, "{}", walk.feet());
    }
}
