//! Routes between rooms, and following them.
//!
//! ```text
//! walkways ─ search ─▶ corners ─ band ─▶ legs ─▶ guide ─┬─▶ the body's course
//!                                                       └─▶ marks on the floor
//! ```

mod band;
mod guide;
mod leg;
mod marks;
mod search;

pub(crate) use guide::{Course, Guide};
pub use guide::{Following, Guidance, Station};
pub use leg::Leg;

use glam::{Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Index, Place, Walkways};
use search::Search;
use std::sync::Arc;

/// In metres. Further from any walkway than this, one is in the air or in a wall.
const FURTHEST_START: f32 = 2.0;
/// A tour of every room need not turn off for one whose middle it has passed this near.
const IN_PASSING: f32 = 1.0;

/// Where to go. Rooms are positions among the world's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trip {
    /// To whichever of these is the shortest walk away.
    Nearest(Vec<u32>),
    /// Through these, in this order.
    Through(Vec<u32>),
    /// Through these, always on to the nearest that has not been seen.
    Round(Vec<u32>),
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Route {
    pub legs: Vec<Leg>,
    /// The rooms of the trip that no walkway leads to.
    pub unreachable: Vec<u32>,
}

impl Route {
    pub fn metres(&self) -> f32 {
        self.legs.iter().map(Leg::metres).sum()
    }
}

pub struct Router {
    index: Arc<Index>,
    ways: Arc<Walkways>,
    search: Search,
}

impl Router {
    pub fn new(index: Arc<Index>, ways: Arc<Walkways>) -> Self {
        Self { search: Search::new(&ways), index, ways }
    }

    /// Where a route to a room ends, if a person fits in it.
    pub fn destination(&self, room: u32) -> Option<Vec3> {
        Some(self.ways.point(self.ways.destinations[room as usize]?))
    }

    /// None if the feet are nowhere near a walkway.
    pub fn plan(&mut self, feet: Vec3, trip: &Trip) -> Option<Route> {
        let (mut from, mut route) = (self.locate(feet)?, Route::default());
        match trip {
            Trip::Nearest(rooms) => match self.leg(&mut from, rooms) {
                Some(leg) => route.legs.push(leg),
                None => route.unreachable.clone_from(rooms),
            },
            Trip::Through(rooms) => {
                for &room in rooms {
                    match self.leg(&mut from, &[room]) {
                        Some(leg) => route.legs.push(leg),
                        None => route.unreachable.push(room),
                    }
                }
            }
            Trip::Round(rooms) => {
                route.unreachable.clone_from(rooms);
                while let Some(leg) = self.leg(&mut from, &route.unreachable) {
                    let near = Bounds::around(leg.points()).grown(IN_PASSING);
                    route
                        .unreachable
                        .retain(|&room| room != leg.room && !self.passes(&leg, &near, room));
                    route.legs.push(leg);
                }
            }
        }
        Some(route)
    }

    /// To the nearest of some rooms, where `from` is then.
    fn leg(&mut self, from: &mut Place, rooms: &[u32]) -> Option<Leg> {
        let goals =
            rooms.iter().filter_map(|&room| Some((room, self.ways.destinations[room as usize]?)));
        let (room, corners) = self.search.nearest(&self.ways, *from, goals)?;
        *from = *corners.last()?;
        Some(Leg::new(room, &self.ways, &band::smooth(&self.ways, &corners)))
    }

    fn passes(&self, leg: &Leg, near: &Bounds, room: u32) -> bool {
        self.destination(room).filter(|&middle| near.contains(middle)).is_some_and(|middle| {
            let room = &self.index.rooms[room as usize];
            leg.points().any(|point| point.distance(middle) < IN_PASSING && room.holds(point))
        })
    }

    fn locate(&self, feet: Vec3) -> Option<Place> {
        let places = self.ways.patches.iter().zip(0..).map(|(each, patch)| {
            let place = Place { patch, at: each.nearest(feet.xz() / Walkways::SQUARE) };
            // A floor above or below is further off than it seems.
            (((self.ways.point(place) - feet) * Vec3::new(1.0, 2.0, 1.0)).length(), place)
        });
        let (distance, place) = places.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= FURTHEST_START).then_some(place)
    }
}
