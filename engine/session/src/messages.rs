//! The commands that change a walk, and the events that report what has happened in it.

use crate::{MenuAction, Recording};
use glam::Vec3;
use promenade_walk::{GuidanceMode, Route, Trip};
use std::sync::Arc;
use std::time::Duration;

/// An instruction to a running walk, from a key, a button on the treadmill's handle or a script.
#[derive(Clone, Debug)]
pub enum Command {
    /// Starts or stops flying, which ignores gravity and walls.
    ToggleFlight,
    /// Shows or hides the outlines of the cells and portals that the cull reaches.
    ToggleOverlay,
    /// Freezes or unfreezes the culling viewpoint, so that the walker can move and see what was
    /// culled.
    ToggleFreeze,
    /// Calibrates the headset, by taking the direction in which it now faces as the treadmill's
    /// forward direction. It is ignored unless the headset is being worn.
    Align,
    /// Holds the walker in place until [`Self::Resume`], even if the treadmill runs.
    Pause,
    Resume,
    /// Says whether the walker has the directory of rooms open. While it is, the handle buttons
    /// work the directory. They cannot also steer, so a walk on a treadmill pauses.
    SetMenuOpen(bool),
    /// Starts guiding the walker along a route that begins nearby. It replaces any current route.
    Follow(Arc<Route>, GuidanceMode),
    /// Supplies a new route after the walker has left the old one ([`EventKind::Strayed`]). The ID
    /// names the old route, and the command is ignored if that is no longer the current route.
    Reroute(RouteId, Arc<Route>),
    /// Stops showing a route.
    ClearRoute,
    /// Tells the walker that no route leads to the room that was chosen.
    ReportNoRoute,
    /// Moves the eyes along a recorded path from now on, in place of the walker's own movement.
    Replay(Arc<Recording>),
}

/// Identifies a route that the walker was given. Detours are planned on another thread, and the ID
/// lets a detour be ignored if the walker has been given a different route meanwhile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteId(pub(crate) u32);

/// A timestamped notice of something that happened in a walk, such as a pause or reaching a room.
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
    /// The walk has paused, on request or because nobody can see it. The walker stays in place
    /// even if the treadmill runs.
    Paused,
    Resumed,
    /// The headset has asked for no frame for a long time. Some runtimes give no other sign that
    /// its cable or its Wi-Fi has dropped.
    FramesStopped,
    /// The handle buttons have asked for something of the directory of rooms.
    Menu(MenuAction),
    /// The headset's forward direction has been calibrated to match the treadmill's.
    Aligned,
    /// The walker has reached a room on the route. `room` indexes the world's rooms.
    Reached {
        room: u32,
        is_last: bool,
    },
    /// The walker has left the route. The caller should plan a new one from the position `feet`
    /// through the `remaining` rooms, and send it in [`Command::Reroute`]. Planning is too slow for
    /// the cull thread.
    Strayed {
        route: RouteId,
        feet: Vec3,
        remaining: Trip,
    },
}
