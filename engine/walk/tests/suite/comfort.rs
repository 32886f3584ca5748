//! Tests snap turning, the fade when the head enters a wall, and pausing.

use glam::Vec3;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_walk::{Avatar, MoveInput, Turning, WalkerSettings};
use promenade_world::{Eye, Start, View};

fn avatar(baked: &Baked, feet: [f64; 3], settings: WalkerSettings) -> Avatar {
    let start = Start { feet: baked.eye(feet, 0.0, 0.0).position, heading: 0.0 };
    Avatar::new(baked.load_whole(), start, settings)
}

#[test]
fn snap_turns_are_instant_repeat_while_held_and_ignore_a_brief_press() {
    let settings = WalkerSettings { turning: Turning::Snap, ..WalkerSettings::default() };
    let mut avatar = avatar(&Baked::new(&hall([4.0, 4.0])), [2.0, 0.0, 2.0], settings);
    let headings = [(1.0, 4), (0.0, 1), (1.0, 20), (0.0, 1), (-1.0, 100)].map(|(turn, ticks)| {
        (0..ticks).for_each(|_| avatar.step(&MoveInput { turn, ..MoveInput::default() }, 0.01));
        assert_eq!(avatar.body_state().turn_rate, 0.0);
        avatar.body_state().heading.to_degrees().round()
    });
    assert_eq!(headings, [0.0, 0.0, 45.0, 45.0, -45.0]);
}

#[test]
fn leaning_into_a_wall_fades_the_view_and_does_not_move_the_body() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let mut avatar = avatar(&baked, [2.0, 0.0, 0.5], WalkerSettings::default());
    let before = avatar.body_state().feet;
    // The near side of the wall is 0.4 m ahead, and its far side is 0.6 m ahead.
    let fades = [-0.9, 0.0, 0.2, 0.285, 0.35, 0.5, 1.0].map(|ahead| {
        avatar.step(&MoveInput::default(), 0.01);
        let head = Eye { position: Vec3::NEG_Z * ahead, ..baked.eye([0.0; 3], 0.0, 0.0) };
        (avatar.head_penetration(&View::parallel(head)) * 10.0).round() / 10.0
    });
    assert_eq!(fades, [0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 1.0]);
    assert!(avatar.body_state().feet.distance(before) < 1e-4);
}

#[test]
fn belt_movement_and_turning_are_ignored_while_paused() {
    let mut avatar =
        avatar(&Baked::new(&hall([4.0, 4.0])), [2.0, 0.0, 3.0], WalkerSettings::default());
    let before = avatar.body_state().feet;
    avatar.step(&MoveInput { belt: 0.9, turn: 1.0, is_paused: true, ..MoveInput::default() }, 0.01);
    avatar.step(&MoveInput { belt: 1.0, ..MoveInput::default() }, 0.01);
    assert!((avatar.body_state().feet - before).abs_diff_eq(Vec3::NEG_Z * 0.1, 1e-4));
}
