//! Following a route: arrivals, directions, and new routes for a walker who strays.

use crate::walk::Walk;
use glam::Vec3;
use promenade_session::{Command, EventKind};
use promenade_test_support::Baked;
use promenade_test_support::buildings::four_rooms;
use promenade_walk::{GuidanceMode, Route, Router, Trip};
use std::sync::{Arc, LazyLock};

static ROOMS: LazyLock<Baked> = LazyLock::new(|| Baked::new(&four_rooms()));

/// Returns the index of the test world's room at coordinate `x`, in the source model's coordinates.
fn room_at(x: f64) -> u32 {
    let feet = ROOMS.index().siting.to_world([x, 0.0, 2.0].into()).as_vec3();
    ROOMS.index().rooms.iter().position(|room| room.holds(feet)).unwrap() as u32
}

fn route(feet: Vec3, trip: &Trip) -> Arc<Route> {
    let mut router = Router::new(ROOMS.world.index().clone(), ROOMS.file().navmesh().unwrap());
    router.plan(feet, trip).unwrap().into()
}

fn mode(rooms: Vec<u32>, mode: GuidanceMode) -> Walk {
    let mut walk = Walk::begun(&ROOMS, [2.0, 0.0, 1.0]);
    let route = route(walk.lockstep.snapshot.body_state.feet, &Trip::Through(rooms));
    walk.command(Command::Follow(route, mode));
    walk.events();
    walk
}

#[test]
fn a_guided_walk_announces_each_room_once_and_ends_on_the_floor_grid() {
    let rooms = [room_at(6.0), room_at(10.0)];
    let mut walk = mode(rooms.into(), GuidanceMode::Guided);
    walk.input.belt.speed = 1.2;
    walk.run(25.0);
    let reached = |leg: usize| EventKind::Reached { room: rooms[leg], is_last: leg == 1 };
    assert_eq!(walk.events(), [reached(0), reached(1)]);
    let directions = walk.lockstep.presenter.status().directions.unwrap();
    assert_eq!((directions.room, directions.metres_left), (rooms[1], None));
    assert_eq!((walk.overlays().grid.opacity, walk.notices()), (1.0, &[][..]));
}

#[test]
fn a_walker_who_strays_is_rerouted_unless_the_route_has_been_cleared_meanwhile() {
    for is_cleared in [false, true] {
        let mut walk = mode(vec![room_at(10.0)], GuidanceMode::Marked);
        walk.input.keys.velocity = Vec3::X;
        walk.run(2.0);
        let [EventKind::Strayed { route: id, feet, remaining }] = &walk.events()[..] else {
            panic!("the walker has not strayed exactly once");
        };
        assert_eq!(*remaining, Trip::Through(vec![room_at(10.0)]));
        if is_cleared {
            walk.command(Command::ClearRoute);
        }
        walk.command(Command::Reroute(*id, route(*feet, remaining)));
        walk.run(2.0);
        assert_eq!(walk.lockstep.snapshot.directions.is_none(), is_cleared);
        assert_eq!(walk.lockstep.snapshot.route_markers.is_empty(), is_cleared);
        assert_eq!(walk.events(), []);
    }
}
