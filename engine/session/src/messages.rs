//! The commands that change a walk, and the events that report what has happened in it.

use crate::Recording;
use glam::Vec3;
use promenade_walk::{GuidanceMode, Route, Trip};
use std::sync::Arc;
use std::time::Duration;

/// A change to a walk, whether it comes from a key, a handle button or a script.
#[derive(Clone, Debug)]
pub enum Command {
    /// Starts or stops flying, which ignores gravity and walls.
    ToggleFlight,
    /// Shows or hides the outlines of the cells and portals that the cull reaches.
    ToggleOverlay,
    /// Keeps culling for the current view wherever the walker goes, or stops doing so.
    ToggleFreeze,
    /// Makes the direction in which the headset faces the direction of the belt.
    Align,
    /// Shows a route that begins near the walker, in place of any other.
    Follow(Arc<Route>, GuidanceMode),
    /// Answers [`EventKind::Strayed`]. It is ignored if the route has changed meanwhile.
    Reroute(RouteId, Arc<Route>),
    /// Stops showing a route.
    ClearRoute,
    /// Moves the eyes along a recorded path from now on, in place of the walker's own movement.
    Replay(Arc<Recording>),
}

/// Identifies one route among those that a session has been given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteId(pub(crate) u32);

/// Something that has happened in a walk.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// The time since the walk's first complete frame.
    pub time: Duration,
    pub kind: EventKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum EventKind {
    /// The first complete frame has been drawn, and the walker can move.
    Began,
    /// Nobody is looking, so the walker stays in place whatever the belt does.
    Paused,
    Resumed,
    /// The headset has been aligned with the belt.
    Aligned,
    /// The walker has reached a room on the route. `room` indexes the world's rooms.
    Reached {
        room: u32,
        is_last: bool,
    },
    /// The walker has left the route. Planning is too slow for a tick, so the caller should plan
    /// `remaining` from `feet` elsewhere, and answer with [`Command::Reroute`].
    Strayed {
        route: RouteId,
        feet: Vec3,
        remaining: Trip,
    },
}
