//! Tests each occasion on which the floor grid stands in for the building, with its message.

use crate::walk::{TICK, Walk, headset, on_treadmill};
use glam::{Vec2, Vec3};
use promenade_session::*;
use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_test_support::simulation::budget;
use promenade_test_support::street::{ROOM, STREET, doorway};
use promenade_walk::{BlockingLoader, ResidentChunks, StreamSettings};
use promenade_world::{FloorGrid, Start, heading_of};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

static HALL: LazyLock<Baked> = LazyLock::new(|| Baked::new(&hall([20.0, 4.0])));

/// Returns the velocity of the floor grid's lines between two frames, in metres per second.
pub fn grid_velocity(before: FloorGrid, after: FloorGrid) -> Vec2 {
    let half = FloorGrid::PERIOD / 2.0;
    let moved =
        (after.offset - before.offset).map(|it| (it + half).rem_euclid(FloorGrid::PERIOD) - half);
    moved / TICK.as_secs_f32()
}

/// Asserts that the next frame has an opaque floor grid that runs backwards at `speed`.
#[track_caller]
fn assert_grid_runs(walk: &mut Walk, speed: f32) {
    let before = walk.overlays().grid;
    walk.frame();
    let grid = walk.overlays().grid;
    let velocity = grid_velocity(before, grid);
    assert!(
        grid.opacity == 1.0 && velocity.abs_diff_eq(Vec2::Y * speed, 0.01),
        "{grid:?} {velocity}"
    );
}

/// Returns a walk at 1.3 m/s whose first prompt has gone, with the far wall 18.7 m ahead.
fn walking() -> Walk {
    let mut walk = Walk::begun(&HALL, [1.0, 0.0, 2.0]);
    (walk.input.belt.speed, walk.input.belt.last_speed) = (1.3, 1.3);
    walk.run(6.0);
    walk
}

#[test]
fn the_grid_is_absent_in_open_space_and_there_in_the_very_frame_that_a_wall_stops_the_walker() {
    let mut walk = walking();
    let mut last = walk.feet().x;
    loop {
        walk.run(0.01);
        let moved = walk.feet().x - std::mem::replace(&mut last, walk.feet().x);
        if moved < 0.006 {
            break;
        }
        assert!(moved < 0.0125 || walk.overlays().grid.opacity == 0.0);
    }
    assert_eq!(walk.overlays().grid.opacity, 1.0);
    walk.run(1.0);
    assert_grid_runs(&mut walk, 1.3);
    assert!(walk.overlays().grid.backdrop < 0.2 && walk.notices() == [Notice::Blocked]);

    (walk.input.belt.speed, walk.input.belt.last_speed) = (0.0, 0.0);
    walk.run(1.0);
    assert_eq!((walk.overlays().grid.opacity, walk.notices()), (0.0, &[][..]));
}

#[test]
fn a_walker_who_is_eased_up_to_geometry_that_has_not_loaded_is_told_that_it_is_loading() {
    let (mut file, is_gone) = (STREET.file(), Arc::new(AtomicBool::new(false)));
    let (decoder, disk_is_gone) = (file.decoder().clone(), is_gone.clone());
    let read = move |range| match disk_is_gone.load(Relaxed) {
        true => Err(std::io::Error::other("the disk has gone")),
        false => file.read_range(range),
    };
    let streaming = StreamSettings::with_budget(budget(&STREET, 0.2).budget);
    let siting = STREET.index().siting;
    let feet = siting.to_world([1.0, 0.0, 4.5].into()).as_vec3();
    let start = Start { feet, heading: siting.yaw_to_world(-90.0) };
    let settings = Settings { is_assisted: true, ..on_treadmill() };
    let loader = BlockingLoader::new(decoder, read, streaming);
    let mut walk = Walk::with_loader(&STREET, start, settings, loader).loaded();

    is_gone.store(true, Relaxed);
    (walk.input.belt.speed, walk.input.belt.last_speed) = (1.3, 1.3);
    while !walk.lockstep.snapshot.body_state.assistance.is_waiting_for_chunks {
        let body = walk.lockstep.snapshot.body_state;
        let door = siting.to_world(doorway((walk.feet().x / ROOM) as u32 + 1)).as_vec3();
        let to_left = (heading_of(door - body.feet) - body.heading).sin();
        walk.hold(to_left > 0.05, to_left < -0.05);
        walk.frame();
        assert!(walk.now < Duration::from_secs(120), "never slowed, at {}", walk.feet());
    }
    walk.hold(false, false);
    walk.run(3.0);
    // The assistance has stopped the body short of where collision detection would wait.
    assert!(!walk.lockstep.snapshot.is_waiting_for_chunks);
    assert_eq!(walk.notices(), [Notice::Loading]);

    let stopped_at = walk.feet();
    is_gone.store(false, Relaxed);
    walk.run(6.0);
    assert!(walk.feet().distance(stopped_at) > 0.3 && !walk.notices().contains(&Notice::Loading));
}

#[test]
fn the_grid_runs_before_there_is_any_world() {
    let (mut presenter, device) =
        (Presenter::new(on_treadmill()), ResidentChunks::empty(HALL.world.index().clone()));
    let belt = Belt { speed: 0.8, status: BeltStatus::Good, ..Belt::default() };
    let [before, after] = [Duration::ZERO, TICK].map(|now| {
        presenter.begin_frame(now, Head::Tracked(headset(Vec3::Y, 30.0)), None);
        assert!(presenter.frame(now, None, belt, &device).is_none());
        presenter.overlays().grid
    });
    assert!(after.opacity == 1.0 && after.backdrop == 1.0 && after.eye_height == 1.65);
    assert!(grid_velocity(before, after).abs_diff_eq(Vec2::Y * 0.8, 0.01));
    assert_eq!(presenter.status().notices, [Notice::Loading, Notice::FaceAlongBelt]);
}

#[test]
fn when_the_signal_is_lost_the_grid_keeps_the_last_speed_until_it_is_back() {
    let mut walk = walking();
    (walk.input.belt.speed, walk.input.belt.status) = (0.0, BeltStatus::Lost);
    walk.run(60.0);
    assert_grid_runs(&mut walk, 1.3);
    assert_eq!(walk.notices(), [Notice::Treadmill(BeltStatus::Lost)]);
    (walk.input.belt.speed, walk.input.belt.status) = (1.3, BeltStatus::Good);
    walk.run(1.0);
    assert_eq!((walk.overlays().grid.opacity, walk.notices()), (0.0, &[][..]));
}

#[test]
fn a_belt_that_speeds_up_faster_than_the_display_follows_shows_no_grid() {
    let mut walk = Walk::begun(&HALL, [1.0, 0.0, 2.0]);
    walk.input.belt.last_speed = 2.0;
    for step in 0..20 {
        walk.input.belt.speed = f64::from(step) * 0.1;
        assert_eq!(walk.run(0.01).grid_opacity, 0.0);
    }
}

#[test]
fn after_the_end_frames_go_on_until_the_belt_stops_or_the_headset_comes_off() {
    let stops: [fn(&mut Walk); 3] = [
        |walk| (walk.input.belt.speed, walk.input.belt.last_speed) = (0.0, 0.0),
        |walk| {
            walk.head = Head::Tracked(TrackedHead { is_worn: false, ..headset(Vec3::ZERO, 0.0) })
        },
        |walk| walk.now += Duration::from_secs(11),
    ];
    for stop in stops {
        let mut walk = walking();
        walk.lockstep.presenter.end(Ending::Failed);
        assert!((0..500).all(|_| walk.frame_without_tick().is_none()));
        assert_grid_runs(&mut walk, 1.3);
        assert_eq!(walk.notices(), [Notice::Ended(Ending::Failed)]);
        // Neither the runtime's menu nor a hitch means that the wearer has gone.
        let in_menu = TrackedHead { is_worn: false, has_focus: false, ..headset(Vec3::ZERO, 0.0) };
        walk.head = Head::Tracked(in_menu);
        walk.frame_without_tick();
        assert!(!walk.lockstep.presenter.is_finished(walk.now + Duration::from_secs(5)));
        let last_frame = walk.now;
        stop(&mut walk);
        if walk.now == last_frame {
            walk.frame_without_tick();
        }
        assert!(walk.lockstep.presenter.is_finished(walk.now));
    }
}

#[test]
fn a_time_limit_is_counted_down_and_then_ends_the_walk_on_a_running_belt() {
    let settings = Settings { time_limit: Some(Duration::from_secs(10)), ..on_treadmill() };
    let mut walk = Walk::with_settings(&HALL, HALL.index().start, settings).loaded();
    walk.input.belt.speed = 0.1;
    walk.run(7.0);
    assert!(
        walk.notices() == [Notice::EndsIn(3)] && !walk.lockstep.presenter.is_finished(walk.now)
    );
    walk.run(2.5);
    assert!(walk.lockstep.presenter.is_finished(walk.now));
}

#[test]
fn a_gain_of_zero_gives_a_still_building_and_no_grid() {
    let settings = Settings { gain: 0.0, is_assisted: true, ..on_treadmill() };
    let mut walk = Walk::with_settings(&HALL, HALL.index().start, settings).loaded();
    let before = walk.feet();
    (walk.input.belt.speed, walk.input.belt.last_speed) = (1.3, 1.3);
    assert_eq!((walk.run(7.0).grid_opacity, walk.feet(), walk.notices()), (0.0, before, &[][..]));
}
