//! What the runtime's events mean for the session. It makes no call, so that tests can tell it of
//! events that no runtime gives on demand.

use crate::{RenderError, Result};
use glam::{Quat, Vec3};
use openxr as xr;
use promenade_world::{Recentring, View, yaw_and_pitch};

/// A second of frames.
const MAX_REFUSED_IN_A_ROW: u32 = 90;

/// What the session is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionAction {
    Begin,
    End,
    Leave,
}

#[derive(Default)]
pub struct Lifecycle {
    pub is_running: bool,
    pub has_focus: bool,
    /// When the space will move, in the runtime's nanoseconds, and how if that is known.
    pending: Option<(i64, Option<Recentring>)>,
    last_moved: Option<i64>,
    refused_in_a_row: u32,
}

impl Lifecycle {
    /// Lifting a headset may stop the session, and putting it on makes it ready again.
    pub fn enter(&mut self, state: xr::SessionState) -> Result<Option<SessionAction>> {
        self.has_focus = state == xr::SessionState::FOCUSED;
        let action = match state {
            xr::SessionState::READY => SessionAction::Begin,
            xr::SessionState::STOPPING => SessionAction::End,
            xr::SessionState::EXITING => SessionAction::Leave,
            xr::SessionState::LOSS_PENDING => return Err(RenderError::RuntimeLost),
            _ => return Ok(None),
        };
        self.is_running = action == SessionAction::Begin;
        Ok(Some(action))
    }

    /// A frame that is refused for its time or its pose is only lost, unless that keeps happening.
    pub fn judge_frame(&mut self, ended: xr::Result<()>) -> Result<()> {
        use xr::sys::Result as Code;
        self.refused_in_a_row = if ended.is_ok() { 0 } else { self.refused_in_a_row + 1 };
        match ended {
            Err(Code::ERROR_TIME_INVALID | Code::ERROR_POSE_INVALID)
                if self.refused_in_a_row <= MAX_REFUSED_IN_A_ROW =>
            {
                Ok(())
            }
            other => Ok(other?),
        }
    }

    /// Some runtimes announce one change several times. Of two that come with no frame between
    /// them, only what they do together can be seen.
    pub fn announce(&mut self, time: xr::Time, pose: Option<xr::Posef>) {
        let time = time.as_nanos();
        let moved = pose.map(|xr::Posef { orientation: turn, position: at }| Recentring {
            position: Vec3::new(at.x, at.y, at.z),
            yaw: yaw_and_pitch(Quat::from_xyzw(turn.x, turn.y, turn.z, turn.w)).0,
        });
        if Some(time) > self.last_moved {
            let is_alone = self.pending.is_none_or(|(_, earlier)| earlier == moved);
            self.pending = Some((
                self.pending.map_or(time, |(earlier, _)| time.max(earlier)),
                moved.filter(|_| is_alone),
            ));
        }
    }

    /// The change that takes effect with the frame that is seen at this time. Where the runtime did
    /// not say what it is, the head is taken not to have moved since the frame just `before`. With
    /// no such frame either, there is nothing to go by.
    pub fn recentring(
        &mut self,
        time: xr::Time,
        before: Option<View>,
        now: &View,
    ) -> Option<Recentring> {
        let (due, moved) = self.pending.take_if(|(due, _)| *due <= time.as_nanos())?;
        self.last_moved = Some(due);
        let from_head = before.map(|before| {
            let yaw = yaw_and_pitch(before.orientation()).0 - yaw_and_pitch(now.orientation()).0;
            Recentring {
                position: before.position() - Quat::from_rotation_y(yaw) * now.position(),
                yaw,
            }
        });
        Some(moved.or(from_head).unwrap_or_default())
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
    fn a_refused_frame_is_forgiven_but_not_a_second_of_them_nor_a_lost_session() {
        let (mut lifecycle, late) =
            (Lifecycle::default(), Err(xr::sys::Result::ERROR_TIME_INVALID));
        assert!(
            [late, Ok(())]
                .repeat(200)
                .into_iter()
                .all(|ended| lifecycle.judge_frame(ended).is_ok())
        );
        assert_eq!((0..200).position(|_| lifecycle.judge_frame(late).is_err()), Some(90));
        assert!(
            Lifecycle::default().judge_frame(Err(xr::sys::Result::ERROR_SESSION_LOST)).is_err()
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
                lifecycle.announce(xr::Time::from_nanos(25), pose);
                lifecycle.recentring(xr::Time::from_nanos(time), Some(head(0.7)), &head(0.0))
            });
            let [None, None, Some(moved), None] = frames else { panic!("{frames:?}") };
            assert!(moved.position.x == x && (moved.yaw - yaw).abs() < 1e-5);
        }
    }
}
