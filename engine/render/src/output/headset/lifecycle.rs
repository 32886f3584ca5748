//! The state machine of an OpenXR session. It makes no OpenXR calls, so tests can feed it events
//! that no runtime produces on demand.

use crate::{RenderError, Result};
use glam::{Quat, Vec3};
use openxr as xr;
use promenade_world::{Recentring, View, yaw_and_pitch};

/// How many frames in a row the OpenXR runtime may reject before that is an error. It is one second
/// at 90 Hz.
const MAX_REJECTED_FRAMES: u32 = 90;
/// How long to wait for position tracking once rotation is tracked, in nanoseconds. A runtime may
/// promise positions and never give any, as when a headset's base stations are switched off.
const POSITION_WAIT_NANOSECONDS: i64 = 2_000_000_000;

/// What a headset can sense, according to its runtime.
#[derive(Clone, Copy, Default)]
pub struct Sensors {
    /// Whether the runtime reports when the headset is put on and taken off.
    pub has_presence: bool,
    /// Whether the headset tracks its position as well as its rotation.
    pub has_position: bool,
}

/// What the application must do after it has submitted a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameAction {
    Continue,
    /// Submit later frames without depth, which may be why the runtime rejected this one.
    StopSubmittingDepth,
}

/// What the application must do when its OpenXR session changes state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionAction {
    Begin,
    End,
    Exit,
}

/// Tracks an OpenXR session's state, whether its headset is worn and tracked, any announced
/// recentring of its tracking origin, and the frames that the runtime has rejected.
#[derive(Default)]
pub struct Lifecycle {
    pub is_running: bool,
    pub has_focus: bool,
    /// Whether the runtime's last report of user presence said that nobody wears the headset.
    pub is_user_absent: bool,
    sensors: Sensors,
    /// The time since which rotation alone has been tracked, in the OpenXR runtime's nanoseconds.
    rotation_only_since: Option<i64>,
    /// A recentring of the tracking origin that is announced but not yet applied: its time in the
    /// OpenXR runtime's nanoseconds, and the change of origin if it is known.
    pending: Option<(i64, Option<Recentring>)>,
    /// The time at which the tracking origin was last recentred, in the OpenXR runtime's
    /// nanoseconds.
    last_recentred: Option<i64>,
    rejected_frames: u32,
}

impl Lifecycle {
    pub fn new(sensors: Sensors) -> Self {
        Self { sensors, ..Self::default() }
    }

    /// Returns whether the headset is worn. A runtime that cannot report it is taken to withdraw
    /// the input focus from a lifted headset, as VirtualDesktop-OpenXR does.
    pub fn is_worn(&self) -> bool {
        if self.sensors.has_presence { !self.is_user_absent } else { self.has_focus }
    }

    /// Records the flags of the eye poses for the frame displayed at `time`, and returns whether
    /// the head counts as tracked. A pose that is merely valid may be a guess or an old one.
    pub fn check_tracking(&mut self, flags: xr::ViewStateFlags, time: xr::Time) -> bool {
        use xr::ViewStateFlags as Flags;
        let has_rotation = flags.contains(Flags::ORIENTATION_VALID | Flags::ORIENTATION_TRACKED);
        let has_position = flags.contains(Flags::POSITION_VALID | Flags::POSITION_TRACKED);
        if !has_rotation || has_position || !self.sensors.has_position {
            self.rotation_only_since = None;
            return has_rotation;
        }
        let since = *self.rotation_only_since.get_or_insert(time.as_nanos());
        time.as_nanos() - since >= POSITION_WAIT_NANOSECONDS
    }

    /// Records a new session state, and returns the action that it requires. Taking a headset off
    /// may stop the session, and putting it on again makes the session ready.
    pub fn enter(&mut self, state: xr::SessionState) -> Result<Option<SessionAction>> {
        self.has_focus = state == xr::SessionState::FOCUSED;
        let action = match state {
            xr::SessionState::READY => SessionAction::Begin,
            xr::SessionState::STOPPING => SessionAction::End,
            xr::SessionState::EXITING => SessionAction::Exit,
            xr::SessionState::LOSS_PENDING => return Err(RenderError::RuntimeLost),
            _ => return Ok(None),
        };
        self.is_running = action == SessionAction::Begin;
        Ok(Some(action))
    }

    /// Checks the result of `xrEndFrame`. A frame that is rejected for its time or pose is merely
    /// dropped, unless that keeps happening. A frame that had depth and is rejected for another
    /// reason is dropped too, and the next one is tried without depth. Other errors are returned.
    ///
    /// The same frame is never submitted again: the specification advises against that, and allows
    /// only one `xrEndFrame` for each `xrBeginFrame`.
    pub fn check_frame_result(
        &mut self,
        ended: xr::Result<()>,
        had_depth: bool,
    ) -> Result<FrameAction> {
        use xr::sys::Result as Code;
        self.rejected_frames = if ended.is_ok() { 0 } else { self.rejected_frames + 1 };
        match ended {
            Ok(()) => Ok(FrameAction::Continue),
            Err(Code::ERROR_TIME_INVALID | Code::ERROR_POSE_INVALID)
                if self.rejected_frames <= MAX_REJECTED_FRAMES =>
            {
                Ok(FrameAction::Continue)
            }
            Err(code @ (Code::ERROR_SESSION_LOST | Code::ERROR_INSTANCE_LOST)) => Err(code.into()),
            Err(code) if had_depth => {
                tracing::warn!(
                    ?code,
                    "the OpenXR runtime rejected a frame, so depth is turned off"
                );
                Ok(FrameAction::StopSubmittingDepth)
            }
            Err(code) => Err(code.into()),
        }
    }

    /// Records the OpenXR runtime's notice that the tracking origin will move at `time`. `pose` is
    /// the new origin, if the runtime gives it.
    ///
    /// Some runtimes announce one change several times, and repeats are ignored. If two different
    /// changes arrive with no frame between them, their combined effect is treated as unknown.
    pub fn announce_recentring(&mut self, time: xr::Time, pose: Option<xr::Posef>) {
        let time = time.as_nanos();
        let change = pose.map(|xr::Posef { orientation: rotation, position: at }| Recentring {
            position: Vec3::new(at.x, at.y, at.z),
            yaw: yaw_and_pitch(Quat::from_xyzw(rotation.x, rotation.y, rotation.z, rotation.w)).0,
        });
        if Some(time) > self.last_recentred {
            let is_only_change = self.pending.is_none_or(|(_, earlier)| earlier == change);
            self.pending = Some((
                self.pending.map_or(time, |(earlier, _)| time.max(earlier)),
                change.filter(|_| is_only_change),
            ));
        }
    }

    /// Returns the change of tracking origin that takes effect with the frame displayed at `time`,
    /// if any.
    ///
    /// If the runtime did not report the change, it is inferred by assuming that the head has not
    /// moved between the previous frame's view, `before`, and this one's, `now`. Without a previous
    /// frame, the change is taken to be zero.
    pub fn recentring(
        &mut self,
        time: xr::Time,
        before: Option<View>,
        now: &View,
    ) -> Option<Recentring> {
        let (due, change) = self.pending.take_if(|(due, _)| *due <= time.as_nanos())?;
        self.last_recentred = Some(due);
        let from_head = before.map(|before| {
            let yaw = yaw_and_pitch(before.orientation()).0 - yaw_and_pitch(now.orientation()).0;
            Recentring {
                position: before.position() - Quat::from_rotation_y(yaw) * now.position(),
                yaw,
            }
        });
        Some(change.or(from_head).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use promenade_world::{Eye, Fov, look};
    use xr::SessionState as State;

    #[test]
    fn a_headset_that_is_lifted_and_put_on_again_runs_again() {
        let mut lifecycle = Lifecycle::default();
        let states = [
            State::READY,
            State::FOCUSED,
            State::VISIBLE,
            State::STOPPING,
            State::IDLE,
            State::READY,
        ];
        let seen = states.map(|state| {
            (lifecycle.enter(state).unwrap(), lifecycle.is_running, lifecycle.has_focus)
        });
        let (begin, end) = (Some(SessionAction::Begin), Some(SessionAction::End));
        let expected = [
            (begin, true, false),
            (None, true, true),
            (None, true, false),
            (end, false, false),
            (None, false, false),
            (begin, true, false),
        ];
        assert_eq!(seen, expected);
        assert!(lifecycle.enter(State::LOSS_PENDING).is_err());
    }

    #[test]
    fn a_rejected_frame_is_tolerated_but_a_long_run_of_them_or_a_lost_session_is_an_error() {
        let (mut lifecycle, late) =
            (Lifecycle::default(), Err(xr::sys::Result::ERROR_TIME_INVALID));
        assert!(
            [late, Ok(())]
                .repeat(200)
                .into_iter()
                .all(|ended| lifecycle.check_frame_result(ended, false).is_ok())
        );
        assert_eq!(
            (0..200).position(|_| lifecycle.check_frame_result(late, false).is_err()),
            Some(90)
        );
        assert!(
            Lifecycle::default()
                .check_frame_result(Err(xr::sys::Result::ERROR_SESSION_LOST), false)
                .is_err()
        );
    }

    #[test]
    fn depth_is_given_up_for_a_rejected_layer_but_not_for_a_late_frame_or_a_lost_runtime() {
        use xr::sys::Result as Code;
        let check = |code, had_depth| Lifecycle::default().check_frame_result(Err(code), had_depth);
        for code in
            [Code::ERROR_VALIDATION_FAILURE, Code::ERROR_LAYER_INVALID, Code::ERROR_RUNTIME_FAILURE]
        {
            assert_eq!(check(code, true).unwrap(), FrameAction::StopSubmittingDepth);
            let is_loss = check(code, false).unwrap_err().is_runtime_loss();
            assert_eq!(is_loss, code == Code::ERROR_RUNTIME_FAILURE);
        }
        assert_eq!(check(Code::ERROR_TIME_INVALID, true).unwrap(), FrameAction::Continue);
        for code in [Code::ERROR_SESSION_LOST, Code::ERROR_INSTANCE_LOST] {
            assert!(check(code, true).unwrap_err().is_runtime_loss());
        }
    }

    #[test]
    fn a_loss_of_focus_means_a_lifted_headset_only_if_presence_is_not_reported() {
        for has_presence in [false, true] {
            let mut lifecycle = Lifecycle::new(Sensors { has_presence, has_position: true });
            let worn = [State::FOCUSED, State::VISIBLE, State::FOCUSED].map(|state| {
                lifecycle.enter(state).unwrap();
                lifecycle.is_worn()
            });
            assert_eq!(worn, [true, has_presence, true]);
            lifecycle.is_user_absent = true;
            assert_eq!(lifecycle.is_worn(), !has_presence);
        }
    }

    #[test]
    fn a_valid_pose_is_not_a_tracked_one_and_rotation_alone_counts_if_no_position_comes() {
        use xr::ViewStateFlags as Flags;
        let valid = Flags::ORIENTATION_VALID | Flags::POSITION_VALID;
        let rotation = valid | Flags::ORIENTATION_TRACKED;
        let full = rotation | Flags::POSITION_TRACKED;
        let frames = [Flags::EMPTY, valid, rotation, rotation, rotation, full, rotation, valid];
        for (has_position, expected) in [(true, "....TT.."), (false, "..TTTTT.")] {
            let mut lifecycle = Lifecycle::new(Sensors { has_presence: false, has_position });
            let seen = frames.into_iter().zip(0..).map(|(flags, second)| {
                let time = xr::Time::from_nanos(second * 1_000_000_000);
                if lifecycle.check_tracking(flags, time) { 'T' } else { '.' }
            });
            assert_eq!(String::from_iter(seen), expected);
        }
    }

    #[test]
    fn a_recentring_is_applied_once_when_it_takes_effect_however_often_it_is_announced() {
        let head = |yaw| {
            View::mono(Eye {
                position: Vec3::ZERO,
                orientation: look(yaw, 0.3),
                fov: Fov::centred(1.0, [1, 1]),
            })
        };
        let shifted =
            xr::Posef { position: xr::Vector3f { x: 2.0, y: 0.0, z: 0.0 }, ..xr::Posef::IDENTITY };
        for (pose, x, yaw) in [(Some(shifted), 2.0, 0.0), (None, 0.0, 0.7)] {
            let mut lifecycle = Lifecycle::default();
            let frames = [10, 20, 30, 40].map(|time| {
                lifecycle.announce_recentring(xr::Time::from_nanos(25), pose);
                lifecycle.recentring(xr::Time::from_nanos(time), Some(head(0.7)), &head(0.0))
            });
            let [None, None, Some(change), None] = frames else { panic!("{frames:?}") };
            assert!(change.position.x == x && (change.yaw - yaw).abs() < 1e-5);
        }
    }
}
