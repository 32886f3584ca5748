//! The state machine of an OpenXR session. It makes no OpenXR calls, so tests can feed it events
//! that no runtime produces on demand.

use crate::{RenderError, Result};
use glam::{Quat, Vec3};
use openxr as xr;
use promenade_world::{Recentring, View, yaw_and_pitch};

/// How many frames in a row the OpenXR runtime may reject before that is an error. It is one second
/// at 90 Hz.
const MAX_REJECTED_FRAMES: u32 = 90;

/// What the application must do when its OpenXR session changes state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionAction {
    Begin,
    End,
    Exit,
}

/// Tracks an OpenXR session's state, any announced recentring of its tracking origin, and the
/// frames that the runtime has rejected.
#[derive(Default)]
pub struct Lifecycle {
    pub is_running: bool,
    pub has_focus: bool,
    /// A recentring of the tracking origin that is announced but not yet applied: its time in the
    /// OpenXR runtime's nanoseconds, and the change of origin if it is known.
    pending: Option<(i64, Option<Recentring>)>,
    /// The time at which the tracking origin was last recentred, in the OpenXR runtime's
    /// nanoseconds.
    last_recentred: Option<i64>,
    rejected_frames: u32,
}

impl Lifecycle {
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
    /// dropped, unless that keeps happening. Any other error is returned.
    pub fn check_frame_result(&mut self, ended: xr::Result<()>) -> Result<()> {
        use xr::sys::Result as Code;
        self.rejected_frames = if ended.is_ok() { 0 } else { self.rejected_frames + 1 };
        match ended {
            Err(Code::ERROR_TIME_INVALID | Code::ERROR_POSE_INVALID)
                if self.rejected_frames <= MAX_REJECTED_FRAMES =>
            {
                Ok(())
            }
            other => Ok(other?),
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
                .all(|ended| lifecycle.check_frame_result(ended).is_ok())
        );
        assert_eq!((0..200).position(|_| lifecycle.check_frame_result(late).is_err()), Some(90));
        assert!(
            Lifecycle::default()
                .check_frame_result(Err(xr::sys::Result::ERROR_SESSION_LOST))
                .is_err()
        );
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
