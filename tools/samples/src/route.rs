//! A walk through a sample, and the path that a pair of eyes would take along it.

use glam::DVec3;
use std::fmt::Write;

const METRES_PER_SECOND: f64 = 2.0;
const ROWS_PER_SECOND: f64 = 10.0;
const EYE_HEIGHT: f64 = 1.65;
/// The eyes look at the route this far ahead, which rounds its corners.
const LOOK_AHEAD: f64 = 1.5;
const DEGREES_PER_SECOND: f64 = 180.0;

/// The points that the feet pass through, joined by straight lines.
pub struct Route(pub Vec<DVec3>);

impl Route {
    /// The walk as a path: CSV with the columns `t,x,y,z,yaw,pitch`.
    pub fn csv(&self) -> String {
        let length: f64 = self.0.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        let mut text = String::from("t,x,y,z,yaw,pitch\n");
        let mut last_yaw = None;
        for row in 0..=(length / METRES_PER_SECOND * ROWS_PER_SECOND) as usize {
            let seconds = row as f64 / ROWS_PER_SECOND;
            let gone = seconds * METRES_PER_SECOND;
            let ahead = self.at(gone + LOOK_AHEAD) - self.at(gone - LOOK_AHEAD / 3.0);
            let wanted = f64::atan2(-ahead.x, -ahead.z).to_degrees();
            let (from, most) = (last_yaw.unwrap_or(wanted), DEGREES_PER_SECOND / ROWS_PER_SECOND);
            let yaw = *last_yaw.insert(wrapped(from + wrapped(wanted - from).clamp(-most, most)));
            let DVec3 { x, y, z } = self.at(gone) + DVec3::Y * EYE_HEIGHT;
            _ = writeln!(text, "{seconds:.1},{x:.3},{y:.3},{z:.3},{yaw:.1},0");
        }
        text
    }

    fn at(&self, mut metres: f64) -> DVec3 {
        for leg in self.0.windows(2) {
            if metres <= leg[0].distance(leg[1]) {
                return leg[0].move_towards(leg[1], metres.max(0.0));
            }
            metres -= leg[0].distance(leg[1]);
        }
        self.0.last().copied().unwrap_or_default()
    }
}

/// From −180 to 180.
fn wrapped(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}
