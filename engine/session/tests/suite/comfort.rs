//! Tests the vignette in turns, the fade in walls, and which sticks move someone on a treadmill.

use crate::walk::{Walk, headset, window};
use glam::Vec3;
use promenade_session::{BeltStatus, Buttons, Head, Locomotion, Notice, Settings, TrackedHead};
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_world::Start;
use std::sync::LazyLock;

static ROOM: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([6.0, 4.0])));

#[test]
fn a_smooth_turn_closes_the_vignette_gradually_but_only_in_a_headset() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.0]);
    walk.hold(true, false);
    let vignettes = [0.15, 0.5].map(|seconds| (walk.run(seconds).comfort.vignette * 100.0).round());
    assert_eq!(vignettes, [15.0, 30.0]);
    walk.head = window();
    assert_eq!(walk.run(0.01).comfort.vignette, 0.0);
}

#[test]
fn a_head_in_a_wall_sees_the_floor_grid_on_a_treadmill_and_black_otherwise() {
    let siting = ROOM.index().siting;
    let feet = siting.to_world([5.5, 0.0, 2.0].into()).as_vec3();
    for (has_treadmill, in_wall) in [(true, [1.0, 1.0, 0.0]), (false, [0.0, 0.0, 1.0])] {
        let start = Start { feet, heading: siting.yaw_to_world(-90.0) };
        let settings = Settings { has_treadmill, ..Settings::default() };
        let mut walk = Walk::with_settings(&ROOM, start, settings).loaded();
        let seen = [0.1, 0.45, 0.0].map(|lean| {
            walk.head = Head::Tracked(headset(Vec3::NEG_Z * lean, 0.0));
            walk.run(0.7);
            let overlays = walk.overlays();
            assert_eq!(walk.notices().contains(&Notice::HeadInWall), overlays.grid.backdrop == 1.0);
            [overlays.grid.opacity, overlays.grid.backdrop, overlays.blackout]
        });
        assert_eq!(seen, [[0.0; 3], in_wall, [0.0; 3]]);
    }
}

#[test]
fn thumbsticks_are_ignored_on_a_belt_and_otherwise_go_where_the_head_looks() {
    let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.5]);
    let sticks = Locomotion { velocity: Vec3::NEG_Z, turn: 0.0 };
    walk.head = Head::Tracked(TrackedHead { sticks, ..headset(Vec3::ZERO, 90.0) });
    for (status, z) in [(BeltStatus::Good, 2.5), (BeltStatus::Absent, 1.0)] {
        walk.input.belt.status = status;
        walk.run(1.0);
        assert!(walk.feet().distance([3.0, 0.0, z].into()) < 0.01, "{}", walk.feet());
    }
}

#[test]
fn a_thumbstick_steers_on_a_belt_only_if_it_has_no_handle_buttons() {
    for (buttons, degrees) in [(Some(Buttons::default()), 0.0), (None, 60.0)] {
        let mut walk = Walk::begun(&ROOM, [3.0, 0.0, 2.0]);
        let before = walk.run(0.01).body_state.heading;
        let sticks = Locomotion { velocity: Vec3::ZERO, turn: 1.0 };
        walk.head = Head::Tracked(TrackedHead { sticks, ..headset(Vec3::ZERO, 0.0) });
        walk.input.belt.buttons = buttons;
        assert_eq!((walk.run(1.0).body_state.heading - before).to_degrees().round(), degrees);
    }
}
