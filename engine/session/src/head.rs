//! The user's head pose as the display knows it, and the report that carries it to the cull thread.

use crate::Locomotion;
use glam::{Quat, Vec3};
use promenade_world::{Controller, Eye, Fov, Recentring, View, look};
use std::time::Duration;

/// The viewpoint from which to draw a frame: a tracked headset or a mouse-driven camera.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::large_enum_variant, reason = "a box would allocate in every frame")]
pub enum Head {
    Tracked(TrackedHead),
    Untracked(Camera),
}

/// The state of a headset at the start of a frame.
#[derive(Clone, Copy, Debug)]
pub struct TrackedHead {
    /// The eyes in the headset's own tracking space.
    pub eyes: View,
    /// The time from now until the frame is displayed. The eye poses are predicted for that moment.
    pub prediction_interval: Duration,
    /// The change of the tracking space, if the runtime recentred it just before this frame.
    pub recentring: Option<Recentring>,
    /// The movement that the controllers' thumbsticks ask for.
    pub sticks: Locomotion,
    /// The left and right controllers, in the same space as the eyes, if they are tracked.
    pub controllers: [Option<Controller>; 2],
    /// Whether the headset is being worn, as far as the runtime can tell.
    pub is_worn: bool,
    /// Whether the eye poses are measured, and not the runtime's guess.
    pub is_tracked: bool,
    /// Whether the walk has input focus. It is false while the runtime's own menu is open.
    pub has_focus: bool,
}

/// The viewpoint of a window or an offscreen image, which the mouse turns.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub fov: Fov,
    pub is_stereo: bool,
    /// The turn to the left of the body's heading, in radians.
    pub yaw: f32,
    /// The upward tilt, in radians.
    pub pitch: f32,
}

impl Camera {
    /// Returns the mono or stereo view of this camera's lens from any position and orientation.
    pub fn view(&self, position: Vec3, orientation: Quat) -> View {
        let eye = Eye { position, orientation, fov: self.fov };
        if self.is_stereo { View::parallel(eye) } else { View::mono(eye) }
    }
}

/// The latest head pose, which the draw thread sends to the cull thread. A report expires, so that
/// the walker stops when the display stops asking for frames, even if the draw thread is blocked.
#[derive(Clone, Copy, Debug)]
pub struct HeadReport {
    /// The head pose. A headset's eye poses have been converted from tracking space to be relative
    /// to the walker's body.
    pub(crate) head: Head,
    /// The time at which this report goes stale and the walk pauses, as nobody may be watching.
    pub(crate) expires: Duration,
    /// The time of the walk's first complete frame, once there has been one.
    pub(crate) began: Option<Duration>,
}

impl HeadReport {
    /// Returns whether the walker must stay in place: because the walk has not begun, the headset
    /// is not being worn, or frames are no longer being shown.
    pub fn is_paused(&self, now: Duration) -> bool {
        self.began.is_none() || !self.is_watched(now)
    }

    /// Returns whether frames are being shown and, if they go to a headset, whether it is worn.
    pub(crate) fn is_watched(&self, now: Duration) -> bool {
        self.is_worn() && now <= self.expires
    }

    /// Returns the time from the start of a frame until it is seen.
    pub fn prediction_interval(&self) -> Duration {
        self.tracked().map_or(Duration::ZERO, |head| head.prediction_interval)
    }

    /// Returns the eyes relative to the body.
    pub fn eyes(&self) -> View {
        self.eyes_with_pitch(None)
    }

    pub(crate) fn is_worn(&self) -> bool {
        self.tracked().is_none_or(|head| head.is_worn)
    }

    pub(crate) fn tracked(&self) -> Option<&TrackedHead> {
        match &self.head {
            Head::Tracked(head) => Some(head),
            Head::Untracked(_) => None,
        }
    }

    /// Returns the time since the walk began, which is zero until it has.
    pub(crate) fn walk_time(&self, now: Duration) -> Duration {
        self.began.map_or(Duration::ZERO, |began| now.saturating_sub(began))
    }

    /// Returns the eye poses relative to the body. `replay_pitch`, the upward tilt from a recorded
    /// camera path, overrides the mouse's. It never overrides a headset's, since tilting a wearer's
    /// horizon would make them sick.
    pub(crate) fn eyes_with_pitch(&self, replay_pitch: Option<f32>) -> View {
        match self.head {
            Head::Tracked(head) => head.eyes,
            Head::Untracked(camera) => {
                camera.view(Vec3::ZERO, look(camera.yaw, replay_pitch.unwrap_or(camera.pitch)))
            }
        }
    }
}
