//! Tests what the assistance must leave alone.

use super::{EAST, HALL, Run, snap_turns};
use glam::{DAffine3, DVec3, Vec3};
use promenade_samples::{Mesh, Surface};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{four_rooms, hall};
use promenade_test_support::simulation::budget;
use promenade_walk::{BlockingLoader, CullMode, DrawList, ResidentChunks, WalkerSettings};
use promenade_world::View;
use std::time::Duration;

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
fn the_way_ahead_is_streamed_in_before_it_slows_the_walker() {
    // Each pair of balls has a chunk of its own, which collision detection needs.
    let mut scene = hall([60.0, 4.0]);
    for number in (1..12).map(f64::from) {
        let centre = DVec3::new(5.0 * number, 0.3, 1.4);
        let ball = Mesh::default().sphere(Surface::Clay, centre, 0.05 + 0.005 * number);
        let places = [0.0, 1.2].map(|z| DAffine3::from_translation(DVec3::Z * z));
        scene.add_instances("Ball", ball, places);
    }
    let baked = Baked::new(&scene);
    let empty = || ResidentChunks::empty(baked.world.index().clone());
    let (mut loader, mut cull, mut draw) =
        BlockingLoader::for_file(baked.file(), budget(&baked, 50.0));
    let mut run = Run::with_settings(empty(), [1.0, 0.0, 2.0], EAST, WalkerSettings::default());
    let (mut device, mut list, mut next_read) = (empty(), DrawList::default(), Duration::ZERO);
    let head =
        View::mono(promenade_world::Eye { position: Vec3::ZERO, ..baked.eye([0.0; 3], 0.0, 0.0) });
    for step in 0..1800 {
        while next_read <= Duration::from_millis(10 * step) {
            next_read += loader.step(next_read);
        }
        let speed = if step < 200 { 0.0 } else { 3.0 };
        draw.receive(&mut device);
        run.walker.avatar.receive(&mut cull);
        run.step(speed, 0.0);
        run.walker.avatar.cull(&head, CullMode::default(), &mut list);
        run.walker.avatar.request_chunks(&cull, &list, speed as f32);
    }
    run.walker.assert_at([49.0, 0.0, 2.0]);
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
    (0..300).for_each(|_| run.walker.avatar.place(body.eyes, body.heading, Vec3::ZERO, 0.1));
    run.walker.move_input.belt += 30.0;
    run.belt(1.0, 0.0, 1.0);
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
