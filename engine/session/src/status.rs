//! What the panels need to know about a walk: its messages, its directions and where the walker is.

use crate::{Belt, BeltStatus, Countdown, Directions, Edge, Pointer};
use glam::Vec3;

/// Something that the walker must be told. The panels supply the words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notice {
    /// The walk is over, and the program is waiting for the treadmill's belt to stop.
    Ended(Ending),
    /// The treadmill is not working normally.
    Treadmill(BeltStatus),
    /// The head is near this edge of the treadmill's belt.
    NearEdge(Edge),
    /// Both handle buttons are held, and the headset will be aligned unless they are released.
    Aligning(Countdown),
    /// The walk is paused because the headset reports that nobody is wearing it.
    NotWorn,
    /// The operator has paused the walk.
    Paused,
    /// The walk reaches its time limit in this many seconds.
    EndsIn(u32),
    /// The building, or the part of it around the walker, has not loaded yet.
    Loading,
    /// The head has leaned so far into an obstacle that the building is hidden.
    HeadInWall,
    /// The belt runs, but an obstacle holds the walker.
    Blocked,
    /// No route was found to the room that was last chosen.
    NoRoute,
    /// The wearer has just asked for the headset to be aligned, and it has been.
    Aligned,
    /// The headset was aligned without being asked, so the wearer should check the result.
    FaceAlongBelt,
}

/// Why a walk is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The operator ended it.
    Requested,
    /// An error ended it.
    Failed,
}

/// The state of a walk in one frame, as the panels show it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    /// The messages for the walker, with the most urgent first.
    pub notices: Vec<Notice>,
    pub directions: Option<Directions>,
    pub belt: Belt,
    /// Where the walker is, or `None` until the building has loaded.
    pub location: Option<Location>,
    /// Where a controller points on the headset's panel, while the directory is open.
    pub pointer: Option<Pointer>,
    /// Whether a controller's menu button is pressed.
    pub is_menu_pressed: bool,
    /// Whether the walker has the directory of rooms open.
    pub is_menu_open: bool,
    pub is_flying: bool,
}

/// The walker's place in the building, in world coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Location {
    pub feet: Vec3,
    /// The direction in which a treadmill moves the walker, in radians to the left of −Z.
    pub heading: f32,
    /// The direction in which the walker looks, in radians to the left of −Z.
    pub gaze: f32,
    /// The walker's speed through the building, in metres per second.
    pub speed: f32,
}

impl Status {
    /// Overwrites this status with another, and reuses its memory.
    pub fn copy_from(&mut self, other: &Self) {
        let mut notices = std::mem::take(&mut self.notices);
        notices.clone_from(&other.notices);
        *self = Self { notices, ..*other };
    }
}
