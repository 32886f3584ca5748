//! A path that is played against a clock.

use crate::path_file::{self, Pose};
use anyhow::{bail, ensure};
use glam::Vec3;
use promenade_world::Siting;
use std::path::Path;
use std::time::Duration;

const LONGEST_HOURS: f64 = 24.0;
/// Velocity is taken over this long, and knows nothing of what is to come.
const RECENTLY: Duration = Duration::from_millis(50);
/// Faster than this, in metres a second, is a jump, which says nothing of where the eyes go next.
const FASTEST: f32 = 30.0;

/// It has a row at least, and its times never fall.
pub struct Recording(Vec<Pose>);

impl Recording {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let (poses, name) = (path_file::read(path)?, path.display());
        if let Some([a, b]) = poses.array_windows().find(|[a, b]| b.seconds < a.seconds) {
            bail!(
                "{name}: t falls from {} to {}, so the path cannot be played",
                a.seconds,
                b.seconds
            );
        }
        let recording = Self(poses);
        let hours = recording.duration().as_secs_f64() / 3600.0;
        ensure!(
            hours <= LONGEST_HOURS,
            "{name}: the path lasts over {LONGEST_HOURS} hours; t is in seconds"
        );
        Ok(recording)
    }

    pub fn duration(&self) -> Duration {
        Duration::from_secs_f64(self.0[self.0.len() - 1].seconds - self.0[0].seconds)
    }

    /// This long after its first row. The yaw goes the short way round.
    pub fn at(&self, time: Duration) -> Pose {
        let seconds = self.0[0].seconds + time.as_secs_f64();
        let next = self.0.partition_point(|pose| pose.seconds <= seconds);
        let (from, Some(to)) = (self.0[next - 1], self.0.get(next)) else {
            return self.0[next - 1];
        };
        let share = (seconds - from.seconds) / (to.seconds - from.seconds);
        let turn = (to.yaw - from.yaw + 180.0).rem_euclid(360.0) - 180.0;
        let pitch = from.pitch + (to.pitch - from.pitch) * share;
        Pose { seconds, eyes: from.eyes.lerp(to.eyes, share), yaw: from.yaw + turn * share, pitch }
    }

    /// At so many rows a second.
    pub fn resampled(&self, rate: f64) -> Vec<Pose> {
        let rows = 0..=(self.duration().as_secs_f64() * rate).round() as u32;
        rows.map(|row| Duration::from_secs_f64(f64::from(row) / rate))
            .map(|time| Pose { seconds: time.as_secs_f64(), ..self.at(time) })
            .collect()
    }

    /// The eyes and their heading.
    pub fn in_world(&self, time: Duration, siting: &Siting) -> (Vec3, f32) {
        let pose = self.at(time);
        (pose.eyes_in(siting), siting.yaw_to_world(pose.yaw))
    }

    /// In the world.
    pub fn velocity(&self, time: Duration, siting: &Siting) -> Vec3 {
        let [before, now] =
            [time.saturating_sub(RECENTLY), time].map(|time| siting.to_world(self.at(time).eyes));
        Some((now - before).as_vec3() / RECENTLY.as_secs_f32())
            .filter(|it| it.length() < FASTEST)
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::DVec3;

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
