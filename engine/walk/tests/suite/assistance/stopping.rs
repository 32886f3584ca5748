//! Tests easing to a stop, and easing back to the belt's speed.

use super::{EAST, HALL, Run, STANDOFF, snap_turns};
use glam::{DAffine3, DVec3};
use promenade_samples::{Mesh, ProceduralScene, Surface};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{block, four_rooms, hall};
use promenade_walk::{GuidanceMode, Router, Trip, WalkerSettings};
use promenade_world::Room;

#[test]
fn a_wall_does_not_stop_the_world_in_one_frame() {
    let mut unassisted = Run::new(&HALL, [35.0, 0.0, 20.0], EAST);
    unassisted.walker.move_input.is_assisted = false;
    unassisted.belt(1.3, 0.0, 6.0);
    assert!(unassisted.speedometer.braking > 50.0);

    let mut run = Run::new(&HALL, [35.0, 0.0, 20.0], EAST);
    run.belt(1.3, 0.0, 6.0);
    run.assert_stopped(39.9 - run.feet().x, ());
    let record = run.assistance();
    assert!((record.withheld_metres + (run.feet().x - 35.0) - 6.0 * 1.3).abs() < 0.01);
    assert_eq!((record.turned, record.shifted_metres, record.speed_fraction), (0.0, 0.0, 0.0));
}

#[test]
fn the_stop_is_gentle_at_any_speed_angle_and_step_length() {
    for speed in [0.3_f64, 1.3, 3.0, 8.0, -1.3] {
        for (angle, tick) in [(0.0, 0.004), (-15.0, 0.011), (25.0, 0.1), (38.0, 0.01)] {
            let yaw = if speed < 0.0 { -EAST } else { EAST } + angle;
            let x = 38.0 - 0.45 * speed * speed;
            let mut run = Run::new(&HALL, [x, 0.0, 20.0 + angle / 2.5], yaw);
            run.tick = tick;
            run.belt(speed, 0.0, 10.0);
            run.assert_stopped(39.9 - run.feet().x, (speed, angle));
        }
    }
}

#[test]
fn a_steep_approach_ends_at_the_standoff_measured_square_to_the_wall() {
    for settings in [WalkerSettings::default(), snap_turns()] {
        for speed in [0.8, 1.3, 2.0] {
            for degrees_to_wall in (60..=120).step_by(5).map(f64::from) {
                let yaw = EAST + 90.0 - degrees_to_wall;
                let mut run =
                    Run::with_settings(HALL.load_whole(), [35.5, 0.0, 20.0], yaw, settings);
                run.belt(speed, 0.0, 8.0);
                let case = (settings.turning, speed, degrees_to_wall);
                run.assert_stopped(39.9 - run.feet().x, case);
                assert!(run.least(|feet| 39.9 - feet.x) >= *STANDOFF.start(), "{case:?}");
            }
        }
    }
}

#[test]
fn a_walker_who_turns_toward_a_wall_still_stops_short_of_it() {
    for (settings, seconds) in [(WalkerSettings::default(), 1.5), (snap_turns(), 0.8)] {
        for (speed, gap) in [(1.3, 0.6), (1.3, 1.2), (3.0, 0.6), (3.0, 1.5), (3.0, 3.0)] {
            let mut run =
                Run::with_settings(HALL.load_whole(), [5.0, 0.0, gap + 0.1], EAST, settings);
            run.belt(speed, 0.0, 0.5);
            run.belt(speed, 1.0, seconds);
            run.belt(speed, 0.0, 4.0);
            run.assert_stopped(run.feet().z - 0.1, (settings.turning, speed, gap));
        }
    }
}

#[test]
fn a_stopped_walker_turns_and_eases_back_to_the_speed_of_the_belt() {
    let mut run = Run::new(&HALL, [37.0, 0.0, 3.0], -45.0);
    run.belt(1.3, 0.0, 6.0);
    run.assert_stopped((39.9 - run.feet().x).min(run.feet().z - 0.1), "in a corner");
    run.belt(1.3, 1.0, 3.0);
    run.belt(1.3, 0.0, 3.0);
    run.assert_gentle(());
    assert!((run.speed() - 1.3).abs() < 0.01 && !run.assistance().is_blocked);
}

#[test]
fn furniture_columns_railings_and_glass_stop_the_walker() {
    let posts = (0..60).map(|post| 0.13 * f64::from(post)).fold(Mesh::default(), |all, z| {
        all.cuboid(Surface::Brass, [6.0, 0.0, z], [6.02, 1.0, z + 0.02])
    });
    let obstacles = [
        ("table", block([6.0, 0.7, 3.4], [7.0, 0.74, 4.6])),
        ("bench", block([6.0, 0.0, 3.0], [6.5, 0.42, 5.0])),
        ("column", block([6.0, 0.0, 3.8], [6.4, 3.0, 4.2])),
        ("beam", block([6.0, 1.5, 0.0], [6.2, 3.0, 8.0])),
        ("railing", posts),
        ("glass", Mesh::default().cuboid(Surface::Glass, [6.0, 0.0, 0.0], [6.01, 3.0, 8.0])),
    ];
    for (name, obstacle) in obstacles {
        let mut scene = hall([12.0, 8.0]);
        scene.add("Obstacle", obstacle);
        let mut run = Run::new(&Baked::new(&scene), [1.0, 0.0, 4.0], EAST);
        run.belt(1.3, 0.0, 6.0);
        run.assert_stopped(6.0 - run.feet().x, name);
    }
}

#[test]
fn stairs_and_ramps_do_not_slow_the_walker_but_an_unguarded_edge_stops_them() {
    let mut scene = ProceduralScene::default();
    scene.add("Floor", block([-12.0, -0.2, -4.0], [16.0, 0.0, 6.0]));
    scene.add("Threshold", block([-1.0, 0.0, 0.0], [-0.8, 0.05, 2.0]));
    for step in 0..12 {
        let (x, y) = (0.25 * f64::from(step), 0.2 * f64::from(step + 1));
        let end = if step < 11 { x + 0.23 } else { 9.0 };
        scene.add("Tread", block([x, y - 0.04, 0.0], [end, y, 2.0]));
    }
    let ramp = [[0.0, 0.0, 3.0], [0.0, 0.0, 5.0], [9.0, 2.4, 5.0], [9.0, 2.4, 3.0]];
    let [a, b, c, d] = ramp.map(DVec3::from);
    let sheet = Mesh::default().triangle(Surface::Stone, [a, b, c]);
    scene.add("Ramp", sheet.triangle(Surface::Stone, [a, c, d]));
    let baked = Baked::new(&scene);
    for z in [1.0, 4.0] {
        let mut run = Run::new(&baked, [-2.0, 0.0, z], EAST);
        run.belt(1.3, 0.0, 6.0);
        assert_eq!(run.assistance(), Default::default(), "on the way up at {z}");
        run.belt(1.3, 0.0, 4.0);
        run.assert_stopped(9.0 - run.feet().x, z);
        let (top, withheld) = (run.feet(), run.assistance().withheld_metres);
        run.belt(-1.3, 0.0, 9.0);
        assert!(top.y > 2.2 && run.feet().y.abs() < 0.01);
        assert_eq!(run.assistance().withheld_metres, withheld, "on the way down at {z}");
    }
}

#[test]
fn geometry_that_has_not_loaded_is_eased_up_to_and_away_from() {
    let mut scene = hall([24.0, 4.0]);
    let places = [12.0, 23.0].map(|x| DAffine3::from_translation(DVec3::X * x));
    let ball = Mesh::default().sphere(Surface::Clay, DVec3::new(0.0, 1.0, 2.0), 0.1);
    scene.add_instances("Shared", ball, places);
    let baked = Baked::new(&scene);
    let all = baked.all_draws(&[]);
    let shared = all.iter().find(|draw| draw.cluster.object == Some(7)).unwrap();
    let mut world = baked.load_whole();
    world.set(shared.cluster.chunk, None);

    let mut run = Run::with_settings(world, [2.0, 0.0, 2.0], EAST, WalkerSettings::default());
    for _ in 0..800 {
        run.step(2.0, 0.0);
        assert!(!run.walker.avatar.is_waiting_for_chunks());
    }
    run.assert_gentle(());
    assert!(run.speed() < 0.01 && (9.5..11.9).contains(&run.feet().x), "{}", run.feet());
    assert!(run.assistance().is_waiting_for_chunks && !run.assistance().is_blocked);
    run.belt(2.0, 1.0, 3.0);
    run.belt(2.0, 0.0, 3.0);
    assert!(run.feet().x < 7.0 && !run.assistance().is_waiting_for_chunks);
}

#[test]
fn a_locked_door_stops_the_walker() {
    let baked = Baked::project(&four_rooms(), "[[door]]\nobject = 'Door 6'\nstate = 'locked'");
    let mut run = Run::new(&baked, [1.0, 0.0, 1.0], EAST);
    run.belt(1.3, 0.0, 4.0);
    assert!(STANDOFF.contains(&(3.95 - run.feet().x)), "{}", run.feet());
}

#[test]
fn a_guided_route_ends_gently_and_the_walker_eases_away_from_its_end() {
    let baked = Baked::new(&four_rooms());
    let index = baked.world.index();
    let world = |x: f64| index.siting.to_world([x, 0.0, 2.0].into()).as_vec3();
    let rooms = [10.0, 6.0].map(|x| Room::at(&index.rooms, world(x)).unwrap() as u32);
    let mut router = Router::new(index.clone(), baked.file().navmesh().unwrap());
    for speed in [0.5, 1.3, 3.0] {
        let mut run = Run::new(&baked, [2.5, 0.0, 2.0], -EAST);
        run.belt(speed, 0.0, 0.1);
        let feet = run.walker.avatar.body_state().feet;
        let route = router.plan(feet, &Trip::Through(rooms.into())).unwrap();
        run.walker.avatar.follow(Some((route.into(), GuidanceMode::Guided)));
        run.belt(speed, 0.0, 50.0);
        assert!(run.walker.avatar.route_progress().unwrap().has_arrived, "{}", run.feet());
        let end = router.destination(rooms[1]).unwrap();
        assert!(run.speed() == 0.0 && run.walker.avatar.body_state().feet.distance(end) < 0.15);
        run.belt(speed, 1.0, 0.3);
        assert!(run.speed() > 0.2);
        run.assert_gentle(speed);
    }
}

#[test]
fn the_world_eases_back_after_a_pause() {
    let mut run = Run::new(&HALL, [5.0, 0.0, 20.0], EAST);
    run.belt(1.3, 0.0, 1.0);
    run.walker.move_input.is_paused = true;
    run.belt(1.3, 0.0, 1.0);
    run.walker.move_input.is_paused = false;
    run.belt(1.3, 0.0, 1.0);
    assert!(run.speedometer.acceleration < 2.0 && (run.speed() - 1.3).abs() < 0.01);
}
