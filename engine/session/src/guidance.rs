//! Watches the walker's progress along a route: announces arrivals, asks for a new route when the
//! walker strays, and works out the directions.

use crate::{EventKind, RouteId};
use glam::Vec3;
use promenade_walk::{GuidanceMode, Route, RouteProgress, Trip};
use std::sync::Arc;
use std::time::Duration;

/// The shortest time between requests for a new route while the walker is off the current one.
const REROUTE_INTERVAL: Duration = Duration::from_secs(1);

/// Holds the route that the walker is following, if any, and reports arrivals and straying from it.
#[derive(Default)]
pub struct RouteMonitor {
    pub id: RouteId,
    pub route: Option<(Arc<Route>, GuidanceMode)>,
    /// How many of the route's stops the walker has been reported as reaching. A leg is the path to
    /// one stop.
    announced_legs: usize,
    last_strayed: Option<Duration>,
}

impl RouteMonitor {
    pub fn set(&mut self, route: Option<(Arc<Route>, GuidanceMode)>) {
        (self.id, self.route, self.announced_legs) = (RouteId(self.id.0 + 1), route, 0);
    }

    /// Calls `emit` when the walker reaches a stop or strays from the route, and returns the
    /// directions to show. `facing` is the yaw of the view.
    pub fn update(
        &mut self,
        now: Duration,
        progress: RouteProgress,
        (feet, facing): (Vec3, f32),
        mut emit: impl FnMut(EventKind),
    ) -> Option<Directions> {
        let (route, mode) = self.route.as_ref()?;
        let finished_legs = progress.leg + usize::from(progress.has_arrived);
        for leg in self.announced_legs..finished_legs {
            let is_last = leg + 1 == route.legs.len();
            emit(EventKind::Reached { room: route.legs[leg].room, is_last });
        }
        self.announced_legs = self.announced_legs.max(finished_legs);

        let is_due = self.last_strayed.is_none_or(|last| now > last + REROUTE_INTERVAL);
        if progress.is_off_route && is_due {
            let rooms = route.legs[progress.leg..].iter().map(|leg| leg.room).collect();
            emit(EventKind::Strayed { route: self.id, feet, remaining: Trip::Through(rooms) });
            self.last_strayed = Some(now);
        }
        Some(Directions {
            room: progress.room,
            metres_left: (!progress.has_arrived).then(|| progress.metres_left.round() as u32),
            mode: *mode,
            hint: TurnHint::of(progress.turn_from(facing)),
        })
    }
}

/// The directions shown to a walker on a route, such as "12 m to Kitchen" and "Turn left". The
/// values are rounded, so that they do not change on every frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Directions {
    /// The index of the room that the walker is heading for.
    pub room: u32,
    /// The distance to the next room on the route, or `None` once the walker has reached the last.
    pub metres_left: Option<u32>,
    pub mode: GuidanceMode,
    pub hint: Option<TurnHint>,
}

/// Which way to tell the walker to turn when they are facing away from the route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TurnHint {
    Left,
    Right,
    Round,
}

impl TurnHint {
    fn of(radians_to_left: f32) -> Option<Self> {
        match radians_to_left.to_degrees() {
            -45.0..=45.0 => None,
            45.0..=135.0 => Some(Self::Left),
            -135.0..=-45.0 => Some(Self::Right),
            _ => Some(Self::Round),
        }
    }
}
