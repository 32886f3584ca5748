//! Tests what the assistance must leave alone.

use super::{EAST, HALL, Run, snap_turns};
use glam::Vec3;
use promenade_test_support::Baked;
use promenade_test_support::buildings::four_rooms;
use promenade_walk::WalkerSettings;

/// Gives the same inputs to an assisted and an unassisted walker for each of `steps` steps, and
/// asserts that their states stay equal to the last bit.
#[track_caller]
fn assert_unchanged(new: impl Fn() -> Run, steps: u16, step: impl Fn(&mut Run, f32)) {
    let (mut assisted, mut unassisted) = (new(), new());
    unassisted.walker.move_input.is_assisted = false;
    for number in 0..steps {
        for run in [&mut assisted, &mut unassisted] {
            step(run, f32::from(number) * run.tick);
        }
        assert_eq!(assisted.walker.avatar.body_state(), unassisted.walker.avatar.body_state());
    }
    assert!(assisted.feet().distance(assisted.trail[0]) > 1.0);
}

#[test]
fn in_open_space_the_walker_moves_exactly_as_the_belt_does() {
    for settings in [WalkerSettings::default(), snap_turns()] {
        for is_omnidirectional in [false, true] {
            let new = || Run::with_settings(HALL.load_whole(), [20.0, 0.0, 20.0], 17.0, settings);
            assert_unchanged(new, 1200, |run, time| {
                let speed = [3.0, 0.0, 1.3, -1.0, 0.4, 2.0][time as usize % 6];
                let turn = [0.0, 1.0, 1.0, 0.0, -1.0][(1.7 * time) as usize % 5];
                run.walker.move_input.belt_direction = is_omnidirectional.then(|| time.floor());
                run.step(speed + 0.1 * f64::from((40.0 * time).sin()) * speed, turn);
            });
        }
    }
}

#[test]
fn a_walker_who_is_lined_up_passes_a_door_and_a_wall_unassisted() {
    let rooms = Baked::new(&four_rooms());
    assert_unchanged(|| Run::new(&rooms, [1.0, 0.0, 1.0], EAST), 300, |run, _| run.step(1.3, 0.0));
    assert_unchanged(|| Run::new(&HALL, [1.0, 0.0, 0.4], EAST), 500, |run, _| run.step(1.3, 0.0));
}

#[test]
fn keys_and_flight_are_not_assisted() {
    let new = || Run::new(&HALL, [37.0, 0.0, 20.0], EAST + 20.0);
    assert_unchanged(new, 400, |run, _| {
        run.walker.move_input.velocity = Vec3::NEG_Z;
        run.step(0.0, 0.0);
    });
    assert_unchanged(new, 400, |run, _| {
        run.walker.move_input.is_flying = true;
        run.step(1.3, 0.0);
    });
}

#[test]
fn an_omnidirectional_treadmill_moves_the_body_and_not_the_view() {
    let mut run = Run::new(&HALL, [20.0, 0.0, 20.0], EAST);
    run.walker.move_input.belt_direction = Some(90_f32.to_radians());
    run.belt(1.0, 0.0, 3.0);
    run.walker.assert_at([20.0, 0.0, 17.0]);
    assert!((run.yaw() - EAST).abs() < 1e-3);
}

#[test]
fn the_belt_that_runs_during_a_replay_does_not_move_the_walker_afterwards() {
    let mut run = Run::new(&HALL, [20.0, 0.0, 20.0], EAST);
    let body = run.walker.avatar.body_state();
    run.walker.avatar.place(body.eyes, body.heading, Vec3::ZERO, run.tick);
    run.walker.move_input.belt += 30.0;
    run.belt(1.0, 0.0, 1.01);
    run.walker.assert_at([21.0, 0.0, 20.0]);
}

#[test]
fn a_steady_walk_allocates_nothing() {
    let mut run = Run::new(&Baked::new(&four_rooms()), [6.0, 0.0, 2.0], EAST);
    let mut circle = |laps: u16| {
        for _ in 0..600 * laps {
            run.trail.clear();
            run.step(1.3, 1.0);
        }
    };
    circle(20);
    assert_eq!(allocation_counter::measure(|| circle(2)).count_total, 0);
}
