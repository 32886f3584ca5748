//! Tests that the walker stays in place while the headset is off or frames have stopped, even if
//! the treadmill runs.

use crate::walk::{Walk, headset, window};
use glam::Vec3;
use promenade_session::EventKind::{Began, FramesStopped, Paused, Resumed};
use promenade_session::{Head, TrackedHead};
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use std::sync::LazyLock;

static HALL: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([30.0, 4.0])));

/// Returns a simulated walk on a treadmill that runs at 1 m/s.
fn on_belt() -> Walk {
    let mut walk = Walk::begun(&HALL, [1.0, 0.0, 2.0]);
    walk.input.belt.speed = 1.0;
    walk.run(1.0);
    assert_eq!(walk.events(), [Began]);
    walk
}

#[track_caller]
fn assert_moves(walk: &mut Walk, metres: f64, during: impl FnOnce(&mut Walk)) {
    let before = walk.feet().x;
    during(walk);
    assert!((walk.feet().x - before - metres).abs() < 0.011, "moved {}", walk.feet().x - before);
}

#[test]
fn the_belt_moves_nobody_until_the_first_frame() {
    let mut walk = Walk::loading(&HALL, [1.0, 0.0, 2.0]);
    (walk.input.belt.metres, walk.input.belt.speed) = (50.0, 20.0);
    assert!((0..100).position(|_| walk.frame().is_some()) > Some(0));
    assert!((walk.feet().x - 1.0).abs() < 1e-4 && walk.events().is_empty());
    walk.input.belt.speed = 1.0;
    assert_moves(&mut walk, 1.0, |walk| _ = walk.run(1.0));
}

#[test]
fn a_lifted_headset_stays_paused_when_the_runtime_stops_asking_for_frames() {
    let mut walk = on_belt();
    walk.head = Head::Tracked(TrackedHead { is_worn: false, ..headset(Vec3::ZERO, 0.0) });
    assert_moves(&mut walk, 0.0, |walk| {
        assert!(walk.run(0.5).is_paused);
        walk.lockstep.presenter.skip_frame();
        walk.run_without_frames(1.0);
    });
    assert_eq!(walk.events(), [Paused]);
}

#[test]
fn the_walker_stops_while_the_draw_thread_is_blocked_and_does_not_catch_up() {
    let mut walk = on_belt();
    assert_moves(&mut walk, 0.25, |walk| walk.run_without_frames(3.0));
    assert_moves(&mut walk, 0.5, |walk| _ = walk.run(0.5));
    assert_eq!(walk.events(), [Paused, Resumed]);
}

#[test]
fn a_display_that_is_known_to_be_lost_pauses_at_once() {
    let mut walk = on_belt();
    walk.lockstep.presenter.lose_display();
    walk.lockstep.presenter.skip_frame();
    assert_moves(&mut walk, 0.0, |walk| walk.run_without_frames(1.0));
}

#[test]
fn a_second_stall_pauses_as_soon_as_the_first() {
    let mut walk = on_belt();
    walk.run_without_frames(3.0);
    walk.run(0.02);
    assert_moves(&mut walk, 0.25, |walk| walk.run_without_frames(3.0));
}

#[test]
fn a_headset_that_draws_slowly_but_steadily_loses_no_distance() {
    let mut walk = on_belt();
    let slow_frame = |walk: &mut Walk| {
        walk.run_without_frames(0.39);
        walk.run(0.01);
    };
    (0..3).for_each(|_| slow_frame(&mut walk));
    assert_moves(&mut walk, 2.0, |walk| (0..5).for_each(|_| slow_frame(walk)));
}

#[test]
fn a_window_pauses_when_it_is_minimised_but_not_for_a_slow_frame() {
    let mut walk = on_belt();
    walk.head = window();
    walk.run(0.1);
    assert_moves(&mut walk, 2.0, |walk| walk.run_without_frames(2.0));
    walk.run(0.1);
    walk.lockstep.presenter.skip_frame();
    assert_moves(&mut walk, 0.25, |walk| walk.run_without_frames(2.0));
}

#[test]
fn the_operator_or_an_open_directory_pauses_the_walk_and_it_does_not_catch_up() {
    use promenade_session::Command::{Pause, Resume, SetMenuOpen};
    for (pause, resume) in [(Pause, Resume), (SetMenuOpen(true), SetMenuOpen(false))] {
        let mut walk = on_belt();
        walk.command(pause);
        assert_moves(&mut walk, 0.0, |walk| assert!(walk.run(2.0).is_paused));
        walk.command(resume);
        assert_moves(&mut walk, 0.5, |walk| _ = walk.run(0.5));
        assert_eq!(walk.events(), [Paused, Resumed]);
    }
}

#[test]
fn the_operator_is_told_once_when_frames_have_stopped_for_ten_seconds() {
    let mut walk = on_belt();
    walk.run_without_frames(10.0);
    assert_eq!(walk.events(), [Paused]);
    walk.run_without_frames(30.0);
    assert_eq!(walk.events(), [FramesStopped]);
}

#[test]
fn a_reconnected_headset_goes_on_from_the_same_place_with_the_same_picture() {
    let mut walk = on_belt();
    walk.input.belt.speed = 0.0;
    let (before, draws) = (walk.run(0.1), walk.lockstep.presenter.draws().to_vec());
    walk.reconnect();
    walk.input.belt.metres += 5.0;
    assert!(walk.frame_without_tick().is_none());
    let mut walk = walk.loaded();
    let after = walk.run(0.1);
    assert_eq!((after.view, walk.lockstep.presenter.draws()), (before.view, &draws[..]));
    assert!(after.time > before.time && !after.is_miss && after.alignments == 2);
}
