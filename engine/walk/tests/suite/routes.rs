//! Tests an avatar that follows a planned route.

use promenade_samples::arcade;
use promenade_test_support::Baked;
use promenade_test_support::buildings::four_rooms;
use promenade_test_support::walker::{TICK, Walker};
use promenade_walk::{GuidanceMode, Router, Trip};

#[test]
fn a_guided_avatar_reaches_every_room_by_belt_alone_and_stops_with_the_belt() {
    let baked = Baked::new(&arcade().scene);
    let index = baked.world.index().clone();
    let everywhere = Trip::Tour((0..index.rooms.len() as u32).collect());
    let route = Router::new(index.clone(), baked.file().navmesh().unwrap())
        .plan(index.start.feet, &everywhere)
        .unwrap();
    let (metres, route) = (f64::from(route.metres()), std::sync::Arc::new(route));
    for speed in [0.5, 2.0] {
        let world = baked.load_whole();
        let mut walker =
            Walker::in_world(world, index.siting.to_source(index.start.feet.into()).into(), 0.0);
        walker.avatar.follow(Some((route.clone(), GuidanceMode::Guided)));
        let mut unvisited = index.rooms.clone();
        while !walker.avatar.route_progress().unwrap().has_arrived {
            let before = walker.avatar.body_state();
            walker.belt(0.999 * speed * f64::from(TICK), speed);
            let after = walker.avatar.body_state();
            assert!(
                f64::from((after.feet - before.feet).with_y(0.0).length())
                    < 1.02 * speed * f64::from(TICK)
            );
            assert!(walker.move_input.belt < 4.0 * metres, "stuck at {}", walker.feet());
            unvisited.retain(|room| !room.holds(after.feet));
            if walker.move_input.belt % 50.0 < speed * f64::from(TICK) {
                walker.wait(1.0);
                let stopped = walker.avatar.body_state();
                walker.wait(1.0);
                assert!(
                    stopped.feet.distance(after.feet) < 0.2
                        && (walker.avatar.body_state().heading - stopped.heading).abs() < 1e-3
                );
            }
        }
        assert_eq!(unvisited, []);
    }
}

#[test]
fn guidance_gives_the_turn_towards_a_marked_route() {
    let baked = Baked::new(&four_rooms());
    let (index, start) = (baked.world.index().clone(), [1.0, 0.0, 1.0]);
    let world = |point: [f64; 3]| index.siting.to_world(point.into()).as_vec3();
    let next_door = promenade_world::Room::at(&index.rooms, world([6.0, 0.0, 2.0])).unwrap();
    let mut router = Router::new(index.clone(), baked.file().navmesh().unwrap());
    let route = router.plan(world(start), &Trip::Nearest(vec![next_door as u32])).unwrap();
    let mut walker = Walker::in_world(baked.load_whole(), start, 0.0);
    walker.avatar.follow(Some((route.into(), GuidanceMode::Marked)));
    // The route runs along +x, which is to the right at a yaw of 0.
    for (yaw, turn) in [(-90.0, 0.0), (0.0, -90.0), (180.0, 90.0), (60.0, -150.0)] {
        let advised =
            walker.avatar.route_progress().unwrap().turn_from(index.siting.yaw_to_world(yaw));
        assert!((advised.to_degrees() - turn).abs() < 15.0, "{yaw}: {advised}");
    }
}
