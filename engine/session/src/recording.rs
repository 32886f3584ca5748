//! Recorded paths, which a session can replay in place of the walker's own movement.

use glam::{DVec3, Vec3};
use promenade_world::{Index, Siting};
use std::sync::Arc;
use std::time::Duration;

const MAX_HOURS: f64 = 24.0;
/// The time over which the camera's velocity is measured when a recorded path is replayed. Only
/// past poses are used, so that prefetching knows no more than it would in a real walk.
const VELOCITY_WINDOW: Duration = Duration::from_millis(50);
/// The speed, in metres per second, above which a replayed movement counts as a teleport. Its
/// velocity is then reported as zero, so that it does not mislead the prefetcher.
const MAX_SPEED: f32 = 30.0;

/// One sample of a recorded camera path, in the source model's coordinates, with angles in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub seconds: f64,
    pub eyes: DVec3,
    pub yaw: f64,
    pub pitch: f64,
}

impl Pose {
    /// Returns the camera pose at the world's starting point, `eye_height` metres above the floor.
    pub fn at_start(Index { siting, start, .. }: &Index, eye_height: f32) -> Self {
        let eyes = siting.to_source(start.feet.as_dvec3()) + DVec3::Y * f64::from(eye_height);
        Self { seconds: 0.0, eyes, yaw: siting.yaw_to_source(start.heading), pitch: 0.0 }
    }

    /// Returns the position of the eyes in world coordinates.
    pub fn eyes_in(&self, siting: &Siting) -> Vec3 {
        siting.to_world(self.eyes).as_vec3()
    }
}

/// A camera path that can be replayed. It has at least one pose, and its times never decrease.
#[derive(Debug)]
pub struct Recording(Vec<Pose>);

#[derive(Debug, thiserror::Error)]
pub enum RecordingError {
    #[error("the path has no rows")]
    Empty,
    #[error("t falls from {0} to {1}, so the path cannot be played")]
    TimeFalls(f64, f64),
    #[error("the path lasts over {MAX_HOURS} hours; t is in seconds")]
    TooLong,
}

impl Recording {
    pub fn new(poses: Vec<Pose>) -> Result<Self, RecordingError> {
        if let Some([a, b]) = poses.array_windows().find(|[a, b]| b.seconds < a.seconds) {
            return Err(RecordingError::TimeFalls(a.seconds, b.seconds));
        }
        let (first, last) = poses.first().zip(poses.last()).ok_or(RecordingError::Empty)?;
        match last.seconds - first.seconds {
            seconds if seconds <= MAX_HOURS * 3600.0 => Ok(Self(poses)),
            _ => Err(RecordingError::TooLong),
        }
    }

    /// Creates a recording that stays in one pose for ever.
    pub fn still(pose: Pose) -> Self {
        Self(vec![pose])
    }

    pub fn duration(&self) -> Duration {
        Duration::from_secs_f64(self.0[self.0.len() - 1].seconds - self.0[0].seconds)
    }

    /// Interpolates the pose at `time` from the recording's start. The yaw turns the short way
    /// round.
    pub fn at(&self, time: Duration) -> Pose {
        let seconds = self.0[0].seconds + time.as_secs_f64();
        let next = self.0.partition_point(|pose| pose.seconds <= seconds);
        let (from, Some(to)) = (self.0[next - 1], self.0.get(next)) else {
            return self.0[next - 1];
        };
        let fraction = (seconds - from.seconds) / (to.seconds - from.seconds);
        let turn = (to.yaw - from.yaw + 180.0).rem_euclid(360.0) - 180.0;
        Pose {
            seconds,
            eyes: from.eyes.lerp(to.eyes, fraction),
            yaw: from.yaw + turn * fraction,
            pitch: from.pitch + (to.pitch - from.pitch) * fraction,
        }
    }

    /// Returns evenly spaced poses, at `rate` poses per second.
    pub fn resampled(&self, rate: f64) -> Vec<Pose> {
        let rows = 0..=(self.duration().as_secs_f64() * rate).round() as u32;
        rows.map(|row| Duration::from_secs_f64(f64::from(row) / rate))
            .map(|time| Pose { seconds: time.as_secs_f64(), ..self.at(time) })
            .collect()
    }
}

/// A recording that is being played.
#[derive(Clone)]
pub(crate) struct Replay {
    pub recording: Arc<Recording>,
    /// The time in the walk at which the recording's first pose is shown.
    pub started: Duration,
}

/// A pose in world coordinates, with angles in radians.
#[derive(Clone, Copy)]
pub(crate) struct WorldPose {
    pub eyes: Vec3,
    pub heading: f32,
    pub pitch: f32,
    pub velocity: Vec3,
}

impl Replay {
    pub fn at(&self, walk_time: Duration, siting: &Siting) -> WorldPose {
        let time = walk_time.saturating_sub(self.started);
        let [earlier, pose] =
            [time.saturating_sub(VELOCITY_WINDOW), time].map(|time| self.recording.at(time));
        let eyes = siting.to_world(pose.eyes);
        let velocity =
            (eyes - siting.to_world(earlier.eyes)).as_vec3() / VELOCITY_WINDOW.as_secs_f32();
        WorldPose {
            eyes: eyes.as_vec3(),
            heading: siting.yaw_to_world(pose.yaw),
            pitch: pose.pitch.to_radians() as f32,
            velocity: if velocity.length() < MAX_SPEED { velocity } else { Vec3::ZERO },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn between_rows_the_yaw_goes_the_short_way_and_after_them_nothing_moves() {
        let pose = |seconds, x: f64, yaw, pitch| Pose { seconds, eyes: DVec3::X * x, yaw, pitch };
        let rows =
            vec![pose(1.0, 0.0, 170.0, 0.0), pose(3.0, 4.0, -170.0, 8.0), pose(3.0, 9.0, 0.0, 0.0)];
        let at = |seconds| Recording(rows.clone()).at(Duration::from_secs_f64(seconds));
        assert_eq!(
            [0.0, 0.5, 2.0, 7.0].map(at),
            [rows[0], pose(1.5, 1.0, 175.0, 2.0), rows[2], rows[2]]
        );
    }
}
