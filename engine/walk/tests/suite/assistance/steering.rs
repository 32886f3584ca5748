//! Tests turning along walls, funnelling through doorways, and slowing in tight turns.

use super::{EAST, HALL, Run, snap_turns};
use promenade_samples::{Opening, Surface, Wall};
use promenade_test_support::Baked;
use promenade_test_support::buildings::{HEIGHT, add_wall_with_door, hall};
use promenade_walk::WalkerSettings;

/// Returns a corridor along x, from z = 4 to `4 + width`, with a room on each side. Each of its
/// walls has an opening 1 m wide at every multiple of 3 m.
fn corridor(width: f64) -> Baked {
    let mut scene = hall([30.0, 8.0 + width]);
    for z in [3.9, 4.1 + width] {
        let doors = (1..10).map(|door| Opening::rectangle(3.0 * f64::from(door), 1.0, [0.0, 2.1]));
        let wall = Wall::new([0.0, z], [30.0, z], HEIGHT, 0.2).with_openings(doors);
        scene.add("Wall", wall.mesh(Surface::Plaster));
    }
    Baked::new(&scene)
}

#[test]
fn a_wall_at_a_shallow_angle_turns_the_walker_along_it_without_oscillation() {
    for (speed, angle) in [(1.3, 5.0), (1.3, 20.0), (1.3, 45.0), (0.5, 30.0), (3.0, 30.0)] {
        let z = 0.7 + 4.0 * f64::to_radians(angle).sin();
        let mut run = Run::new(&HALL, [2.0, 0.0, z], EAST + angle);
        let mut slowest = f32::MAX;
        for _ in 0..(1200.0 / speed) as usize {
            run.step(speed, 0.0);
            let rate = run.walker.avatar.body_state().turn_rate.to_degrees();
            assert!((-36.0..=0.0).contains(&rate), "{speed}, {angle}: {rate}");
            slowest = slowest.min(run.speedometer.speed.unwrap_or(slowest));
        }
        assert!((run.yaw() - EAST).abs() < 0.3, "{speed}, {angle}: {}", run.yaw());
        assert!((f64::from(run.assistance().turned).to_degrees() + angle).abs() < 0.3);
        let gap = run.least(|feet| feet.z - 0.1);
        assert!(gap > if angle < 10.0 { 0.3 } else { 0.5 }, "{speed}, {angle}: {gap}");
        assert!(f64::from(slowest) > 0.9 * speed, "{speed}, {angle}: {slowest}");
        run.assert_gentle((speed, angle));
    }
}

#[test]
fn a_held_button_turns_the_view_at_exactly_its_own_rate() {
    let mut run = Run::new(&HALL, [2.0, 0.0, 1.5], EAST + 25.0);
    run.belt(1.3, 0.0, 0.8);
    assert!(run.walker.avatar.body_state().turn_rate < 0.0);
    for _ in 0..300 {
        run.step(1.3, 1.0);
        assert_eq!(run.walker.avatar.body_state().turn_rate, 60_f32.to_radians());
    }
}

#[test]
fn the_view_is_never_rotated_for_snap_turns_or_an_omnidirectional_treadmill() {
    let slanted = Some(30_f32.to_radians());
    for (settings, yaw, belt_direction) in
        [(snap_turns(), EAST + 30.0, None), (WalkerSettings::default(), EAST, slanted)]
    {
        let mut run = Run::with_settings(HALL.load_whole(), [30.0, 0.0, 2.0], yaw, settings);
        run.walker.move_input.belt_direction = belt_direction;
        run.belt(1.3, 0.0, 10.0);
        assert!((run.yaw() - yaw).abs() < 1e-3 && run.assistance().shifted_metres > 1.0);
        assert!((0.5..0.9).contains(&(run.feet().z - 0.1)), "{}", run.feet());
        run.assert_stopped(39.9 - run.feet().x, settings.turning);
    }
}

#[test]
fn a_door_jamb_does_not_hold_the_walker() {
    // Each door's frame takes 10 cm of its width.
    for width in [0.6, 0.9] {
        let mut scene = hall([12.0, 12.0]);
        add_wall_with_door(&mut scene, Wall::new([6.0, 0.0], [6.0, 12.0], HEIGHT, 0.2), 6.0, width);
        let baked = Baked::new(&scene);
        for angle in [-30.0, -10.0, 0.0, 20.0_f64] {
            for miss in [-0.45, -0.3, -0.1, 0.0, 0.2, 0.45] {
                let z = 6.0 + miss + 3.0 * angle.to_radians().tan();
                let mut run = Run::new(&baked, [3.0, 0.0, z], EAST + angle);
                while run.feet().x < 6.6 {
                    run.step(1.3, 0.0);
                    let is_moving = run.speedometer.speed.is_none_or(|speed| speed > 0.5);
                    assert!(is_moving, "{width}, {angle}, {miss}: held at {}", run.feet());
                    assert!(run.trail.len() < 400, "{width}, {angle}, {miss}: {}", run.feet());
                }
                run.assert_gentle((width, angle, miss));
            }
        }
        let mut beside = Run::new(&baked, [3.0, 0.0, 7.3], EAST);
        beside.belt(1.3, 0.0, 4.0);
        beside.assert_stopped(5.9 - beside.feet().x, "beside the door");
    }
}

#[test]
fn a_walker_who_passes_along_a_corridor_is_not_pulled_into_its_doors() {
    for width in [1.2, 2.0] {
        let baked = corridor(width);
        for angle in [0.0, 3.0, -8.0, 15.0, -22.0] {
            for x in [1.0, 1.6, 2.2, 2.8, 3.4] {
                let mut run = Run::new(&baked, [x, 0.0, 4.0 + width / 2.0], EAST + angle);
                run.belt(1.3, 0.0, 12.0);
                let gap = run.least(|feet| (feet.z - 4.0).min(4.0 + width - feet.z));
                assert!(gap > 0.2, "{width}, {angle}, {x}: {gap}");
                assert!(run.feet().x > x + 14.5, "{width}, {angle}, {x}: {}", run.feet());
                run.assert_gentle((width, angle, x));
            }
        }
    }
}

/// Makes a U-turn with the button `turn`, from the middle of a corridor that begins at z = 4.
/// Returns the least distance of the body's centre from the faces of the corridor's walls.
fn u_turn(baked: &Baked, width: f64, x: f64, speed: f64, turn: f32) -> f64 {
    let mut run = Run::new(baked, [x, 0.0, 4.0 + width / 2.0], EAST);
    run.belt(speed, 0.0, 1.0);
    run.belt(speed, turn, 3.0);
    run.belt(speed, 0.0, 4.0);
    assert!(run.feet().x < x - 1.0, "{width}, {speed}, {x}: {}", run.feet());
    run.assert_gentle((width, speed, x));
    run.least(|feet| (feet.z - 4.0).min(4.0 + width - feet.z))
}

#[test]
fn a_u_turn_fits_a_narrow_corridor_without_touching_its_walls() {
    let mut scene = hall([30.0, 5.3]);
    scene.add("Wall", Wall::new([0.0, 3.9], [30.0, 3.9], HEIGHT, 0.2).mesh(Surface::Plaster));
    let baked = Baked::new(&scene);
    for (speed, turn) in [(0.6, 1.0), (1.3, 1.0), (1.3, -1.0), (3.0, -1.0)] {
        let gap = u_turn(&baked, 1.2, 12.0, speed, turn);
        assert!(gap > 0.35, "{speed}: {gap}");
    }
}

#[test]
fn a_u_turn_beside_a_door_ends_in_the_corridor() {
    for width in [1.2, 2.0] {
        let baked = corridor(width);
        for (speed, turn) in [0.8, 1.3, 2.0].into_iter().flat_map(|it| [(it, 1.0), (it, -1.0)]) {
            for across in [0.35, width / 2.0, width - 0.35] {
                // The places cover the distance from one door to the next.
                for x in (0..12).map(|place| 12.0 + 0.25 * f64::from(place)) {
                    let mut run = Run::new(&baked, [x, 0.0, 4.0 + across], EAST);
                    run.belt(speed, 0.0, 1.0);
                    run.belt(speed, turn, 3.0);
                    let turned_at = run.feet();
                    run.belt(speed, 0.0, 2.5);
                    let case = (width, speed, turn, across, x);
                    let end = run.feet();
                    assert!((4.2..3.8 + width).contains(&end.z), "{case:?}: {end}");
                    assert!(end.x < turned_at.x - 1.0, "{case:?}: held at {end}");
                    run.assert_gentle(case);
                }
            }
        }
    }
}
