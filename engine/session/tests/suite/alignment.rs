//! Tests the headset's alignment with the treadmill, the warnings near the belt's edges, and the
//! panel's place in front of the wearer.

use crate::walk::{Walk, headset};
use glam::{Affine3A, Vec3};
use promenade_session::*;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_world::{Controller, look, yaw_and_pitch};
use std::sync::LazyLock;

static HALL: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([40.0, 20.0])));

fn head_yaw(frame: &Frame) -> f32 {
    yaw_and_pitch(frame.head.orientation()).0.to_degrees().round()
}

/// Returns a walk whose first prompt has gone, on a belt that runs at `speed`.
fn walking(speed: f64) -> Walk {
    let mut walk = Walk::begun(&HALL, [1.0, 0.0, 10.0]);
    walk.run(6.0);
    walk.input.belt.speed = speed;
    walk.run(0.1);
    walk.events();
    walk
}

#[test]
fn the_first_worn_focused_and_tracked_frame_aligns_wherever_the_tracking_origin_is() {
    let on_desk = headset(Vec3::new(2.0, 0.8, 1.0), -120.0);
    let unready = [
        TrackedHead { has_focus: false, ..on_desk },
        TrackedHead { is_tracked: false, ..on_desk },
        TrackedHead { is_worn: false, ..on_desk },
    ];
    for head in unready {
        let mut walk = Walk::loading(&HALL, [1.0, 0.0, 10.0]);
        walk.head = Head::Tracked(head);
        let mut walk = walk.loaded();
        assert_eq!(walk.run(10.0).alignments, 0);
        walk.head = Head::Tracked(headset(Vec3::new(0.4, 1.9, -0.3), 75.0));
        let frame = walk.run(1.0);
        assert!(
            frame.alignments == 1
                && head_yaw(&frame) == 0.0
                && frame.head.position().length() < 1e-5
        );
        assert_eq!(walk.notices(), [Notice::FaceAlongBelt]);

        // The prompt needs no answer, and a look to the side while it shows changes nothing.
        walk.head = Head::Tracked(headset(Vec3::new(0.4, 1.9, -0.3), 100.0));
        assert_eq!((head_yaw(&walk.run(6.0)), walk.notices()), (25.0, &[][..]));
    }
}

#[test]
fn grabbing_both_handles_in_a_stumble_does_not_turn_the_world() {
    let mut walk = walking(1.3);
    walk.head = Head::Tracked(headset(Vec3::ZERO, 60.0));
    walk.hold(true, true);
    assert_eq!(head_yaw(&walk.run(1.9)), 60.0);
    let [Notice::Aligning(countdown)] = walk.notices() else { panic!("{:?}", walk.notices()) };
    assert!((countdown.seconds_left - 0.1).abs() < 0.02 && countdown.total_seconds == 2.0);
    walk.hold(false, false);
    assert_eq!((head_yaw(&walk.run(2.0)), walk.events(), walk.notices()), (60.0, vec![], &[][..]));
}

#[test]
fn a_long_hold_aligns_behind_a_fade_and_is_announced() {
    for (speed, hold_seconds) in [(0.0, 1.0), (1.3, 2.0)] {
        let mut walk = walking(speed);
        walk.head = Head::Tracked(headset(Vec3::X * 0.1, 60.0));
        walk.hold(true, true);
        let frames =
            Vec::from_iter((0..300).map(|_| (walk.frame().unwrap(), walk.overlays().grid)));
        let change = frames.iter().position(|(frame, _)| head_yaw(frame) == 0.0).unwrap();
        assert!((change as f32 / 100.0 - hold_seconds - 0.2).abs() < 0.05, "{change}");
        assert!(
            frames[change - 1..=change]
                .iter()
                .all(|(_, grid)| grid.backdrop == 1.0 && grid.opacity == 1.0)
        );
        let (last, grid) = frames[299];
        assert!(
            last.alignments == 2 && last.head.position().length() < 1e-5 && grid.backdrop == 0.0
        );
        assert_eq!(walk.events(), [EventKind::Aligned]);
    }
}

#[test]
fn on_an_omnidirectional_treadmill_the_walker_goes_where_the_aligned_head_faces() {
    let mut walk = walking(0.0);
    walk.input.belt.heading = Some(50_f32.to_radians());
    walk.head = Head::Tracked(headset(Vec3::ZERO, -20.0));
    // The first heading arrives after the automatic alignment, which is therefore made again.
    let from = walk.run(1.0).body_state.feet;
    walk.input.belt.speed = 1.0;
    let frame = walk.run(2.0);
    let gaze = frame.view.orientation() * Vec3::NEG_Z;
    assert!((frame.body_state.feet - from).distance(gaze * 2.0) < 0.01 && head_yaw(&frame) == 50.0);
}

#[test]
fn a_head_near_an_edge_of_a_running_belt_is_warned_but_one_that_only_turns_is_not() {
    let mut walk = walking(1.0);
    let mut warning = |x: f32, z: f32, yaw: f32| {
        walk.head = Head::Tracked(headset(Vec3::new(x, 0.0, z), yaw));
        walk.run(0.02);
        walk.notices()
            .iter()
            .find_map(|it| if let Notice::NearEdge(edge) = it { Some(*edge) } else { None })
    };
    assert_eq!([warning(0.15, -0.3, 0.0), warning(-0.2, 0.1, 90.0)], [None; 2]);
    let edges = [
        warning(-0.2, 0.0, 0.0),
        warning(0.2, 0.0, 0.0),
        warning(0.0, -0.4, 0.0),
        warning(0.0, 0.4, 0.0),
    ];
    assert_eq!(edges, [Edge::Left, Edge::Right, Edge::Front, Edge::Back].map(Some));
    assert_eq!([warning(0.0, 0.3, 0.0), warning(0.0, 0.2, 0.0)], [Some(Edge::Back), None]);
}

#[test]
fn the_panel_ignores_a_glance_and_follows_a_turn() {
    let mut walk = walking(0.0);
    let yaws = [15.0, 170.0, -170.0].map(|yaw| {
        walk.head = Head::Tracked(headset(Vec3::ZERO, yaw));
        walk.run(3.0);
        let centre = walk.overlays().panel.unwrap().transform_point3(PANEL_SIZE.extend(0.0) / 2.0);
        promenade_world::heading_of(centre).to_degrees()
    });
    assert!(Vec3::from(yaws).abs_diff_eq(Vec3::new(0.0, 170.0, -170.0), 1.1), "{yaws:?}");
}

#[test]
fn a_controller_points_at_the_panel_in_aligned_space_only_while_the_directory_is_open() {
    let mut walk = Walk::loading(&HALL, [1.0, 0.0, 10.0]);
    let (origin, yaw) = (Vec3::new(1.0, 1.7, 2.0), 90_f32.to_radians());
    walk.head = Head::Tracked(headset(origin, 90.0));
    let mut walk = walk.loaded();
    let target = walk.overlays().panel.unwrap().transform_point3(Vec3::new(600.0, 100.0, 0.0));
    let hand = Vec3::new(0.2, -0.4, -0.3);
    let aim = Affine3A::from_rotation_translation(look(yaw, 0.0), origin)
        * Affine3A::from_rotation_translation(
            glam::Quat::from_rotation_arc(Vec3::NEG_Z, (target - hand).normalize()),
            hand,
        );
    let controller = Controller { aim, grip: aim, is_selecting: true, is_menu_pressed: false };
    walk.head = Head::Tracked(TrackedHead {
        controllers: [None, Some(controller)],
        ..headset(origin, 90.0)
    });
    walk.run(0.1);
    assert_eq!((walk.lockstep.presenter.status().pointer, walk.overlays().rays), (None, [None; 2]));

    walk.command(Command::SetMenuOpen(true));
    walk.run(0.1);
    let pointer = walk.lockstep.presenter.status().pointer.unwrap();
    assert!(
        pointer.is_pressed && pointer.position.distance([600.0, 100.0].into()) < 0.5,
        "{pointer:?}"
    );
    assert!((walk.overlays().rays[1].unwrap() - hand.distance(target)).abs() < 1e-3);
}

#[test]
fn a_request_to_align_a_headset_that_is_off_or_asleep_is_dropped() {
    let turned = headset(Vec3::ZERO, 60.0);
    let mut walk = walking(0.0);
    walk.run_without_frames(1.0);
    walk.command(Command::Align);
    walk.head = Head::Tracked(TrackedHead { is_worn: false, ..turned });
    walk.run(0.1);
    walk.command(Command::Align);
    walk.head = Head::Tracked(turned);
    assert_eq!(head_yaw(&walk.run(1.0)), 60.0);
    assert!(!walk.events().contains(&EventKind::Aligned));
}

#[test]
fn aligning_moves_the_middle_of_the_belt_only_at_rest_or_if_it_was_clearly_wrong() {
    for (speed, back, warning) in
        [(1.3, 0.45, Some(Edge::Back)), (0.0, 0.45, None), (1.3, 2.0, None)]
    {
        let mut walk = walking(speed);
        walk.head = Head::Tracked(headset(Vec3::Z * back, 0.0));
        walk.run(0.1);
        walk.command(Command::Align);
        walk.run(1.0);
        walk.input.belt.speed = 1.3;
        let frame = walk.run(0.1);
        assert_eq!((frame.near_edge, frame.head.position()), (warning, Vec3::ZERO));
    }
}

#[test]
fn a_reconnection_on_a_running_belt_keeps_the_alignment_unless_the_tracking_space_has_moved() {
    for (position, yaw) in [(Vec3::new(0.1, 0.0, -0.2), 50.0), (Vec3::Y * 1.7, 0.0)] {
        let mut walk = walking(1.3);
        walk.reconnect();
        walk.head = Head::Tracked(headset(position, 50.0));
        let mut walk = walk.loaded();
        assert_eq!((head_yaw(&walk.run(0.1)), walk.notices()), (yaw, &[Notice::FaceAlongBelt][..]));
    }
}
