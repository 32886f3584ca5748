//! Plans routes between rooms on the world's navigation mesh, and guides the walker along them.
//!
//! ```text
//! navigation mesh ─ search ─▶ waypoints ─ smoothing ─▶ legs ─▶ guide ─┬─▶ steering
//!                                                                     └─▶ floor markers
//! ```

mod guide;
mod leg;
mod markers;
mod search;
mod smoothing;

pub use guide::{GuidanceMode, RouteProgress, TourPose};
pub(crate) use guide::{Guide, SteeringCommand};
pub use leg::Leg;

use glam::{Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Index, NavMesh, NavPoint};
use search::PathSearch;
use std::sync::Arc;

/// The maximum distance from the navigation mesh at which a route may start, in metres. A walker
/// who is farther away is in the air or inside a wall.
const MAX_START_DISTANCE: f32 = 2.0;
/// A tour counts a room as visited if it passes through the room within this many metres of the
/// point at which routes to that room end.
const VISIT_RADIUS: f32 = 1.0;

/// The rooms that a route should visit, as indices into the world's list of rooms.
#[derive(Clone, Debug, PartialEq)]
pub enum Trip {
    /// Goes to whichever of these rooms is the shortest walk away.
    Nearest(Vec<u32>),
    /// Visits these rooms in the order given.
    Through(Vec<u32>),
    /// Visits all of these rooms, always going next to the nearest unvisited one.
    Tour(Vec<u32>),
}

/// A planned path through one or more rooms.
#[derive(Clone, Debug, Default)]
pub struct Route {
    /// The paths from each stop to the next, in walking order.
    pub legs: Vec<Leg>,
    /// The requested rooms to which no walkable path exists.
    pub unreachable: Vec<u32>,
}

impl Route {
    /// Returns the total horizontal length of the route.
    pub fn metres(&self) -> f32 {
        self.legs.iter().map(Leg::metres).sum()
    }
}

/// Plans routes on a world's navigation mesh.
pub struct Router {
    index: Arc<Index>,
    navmesh: Arc<NavMesh>,
    search: PathSearch,
}

impl Router {
    pub fn new(index: Arc<Index>, navmesh: Arc<NavMesh>) -> Self {
        Self { search: PathSearch::new(&navmesh), index, navmesh }
    }

    /// Returns the floor position at which routes to `room` end, or `None` if the body fits nowhere
    /// in the room.
    pub fn destination(&self, room: u32) -> Option<Vec3> {
        Some(self.navmesh.point(self.navmesh.destinations[room as usize]?))
    }

    /// Plans a route that starts at `feet`. Returns `None` if there is no walkable floor nearby.
    pub fn plan(&mut self, feet: Vec3, trip: &Trip) -> Option<Route> {
        let (mut from, mut route) = (self.locate(feet)?, Route::default());
        match trip {
            Trip::Nearest(rooms) => match self.plan_leg(&mut from, rooms) {
                Some(leg) => route.legs.push(leg),
                None => route.unreachable.clone_from(rooms),
            },
            Trip::Through(rooms) => {
                for &room in rooms {
                    match self.plan_leg(&mut from, &[room]) {
                        Some(leg) => route.legs.push(leg),
                        None => route.unreachable.push(room),
                    }
                }
            }
            Trip::Tour(rooms) => {
                route.unreachable.clone_from(rooms);
                while let Some(leg) = self.plan_leg(&mut from, &route.unreachable) {
                    let near = Bounds::around(leg.points()).grown(VISIT_RADIUS);
                    route
                        .unreachable
                        .retain(|&room| room != leg.room && !self.passes(&leg, &near, room));
                    route.legs.push(leg);
                }
            }
        }
        Some(route)
    }

    /// Plans a path from `from` to the nearest of `rooms`, and moves `from` to the end of that
    /// path.
    fn plan_leg(&mut self, from: &mut NavPoint, rooms: &[u32]) -> Option<Leg> {
        let goals = rooms
            .iter()
            .filter_map(|&room| Some((room, self.navmesh.destinations[room as usize]?)));
        let (room, waypoints) = self.search.nearest(&self.navmesh, *from, goals)?;
        *from = *waypoints.last()?;
        Some(Leg::new(room, &self.navmesh, &smoothing::smooth(&self.navmesh, &waypoints)))
    }

    /// Returns whether the path `leg` passes close to the point in `room` at which routes end, so
    /// that a tour can count the room as visited. `near` is a box around the path, for early
    /// rejection.
    fn passes(&self, leg: &Leg, near: &Bounds, room: u32) -> bool {
        self.destination(room).filter(|&destination| near.contains(destination)).is_some_and(
            |destination| {
                let room = &self.index.rooms[room as usize];
                leg.points()
                    .any(|point| point.distance(destination) < VISIT_RADIUS && room.holds(point))
            },
        )
    }

    /// Returns the point of the navigation mesh nearest to `feet`, if one is close enough.
    fn locate(&self, feet: Vec3) -> Option<NavPoint> {
        let nav_points = self.navmesh.patches.iter().zip(0..).map(|(each, patch)| {
            let nav_point = NavPoint { patch, at: each.nearest(feet.xz() / NavMesh::SQUARE) };
            // Height counts double, to prefer the floor that the walker is on.
            (
                ((self.navmesh.point(nav_point) - feet) * Vec3::new(1.0, 2.0, 1.0)).length(),
                nav_point,
            )
        });
        let (distance, nav_point) = nav_points.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= MAX_START_DISTANCE).then_some(nav_point)
    }
}
