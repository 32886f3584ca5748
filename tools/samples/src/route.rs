//! A walking route through a sample building, and its export as a camera path.

use glam::DVec3;
use std::fmt::Write;

/// The speed at which the camera follows the route, in metres per second.
const WALKING_SPEED: f64 = 2.0;
const ROWS_PER_SECOND: f64 = 10.0;
const EYE_HEIGHT: f64 = 1.65;
/// How far along the route the camera aims, in metres. Aiming ahead smooths the turns at corners.
const LOOK_AHEAD: f64 = 1.5;
/// The camera's fastest turn, in degrees per second.
const MAX_TURN_RATE: f64 = 180.0;

/// A polyline of foot positions through a building.
pub struct Route(pub Vec<DVec3>);

impl Route {
    /// Returns the camera path along the route, as CSV with the columns `t,x,y,z,yaw,pitch`.
    /// Positions are at eye height, times are in seconds and angles are in degrees.
    pub fn csv(&self) -> String {
        let length: f64 = self.0.windows(2).map(|segment| segment[0].distance(segment[1])).sum();
        let mut text = String::from("t,x,y,z,yaw,pitch\n");
        let mut last_yaw = None;
        for row in 0..=(length / WALKING_SPEED * ROWS_PER_SECOND) as usize {
            let seconds = row as f64 / ROWS_PER_SECOND;
            let distance = seconds * WALKING_SPEED;
            let ahead =
                self.point_at(distance + LOOK_AHEAD) - self.point_at(distance - LOOK_AHEAD / 3.0);
            let target_yaw = f64::atan2(-ahead.x, -ahead.z).to_degrees();
            let (from, max_turn) =
                (last_yaw.unwrap_or(target_yaw), MAX_TURN_RATE / ROWS_PER_SECOND);
            let yaw = *last_yaw.insert(wrap_degrees(
                from + wrap_degrees(target_yaw - from).clamp(-max_turn, max_turn),
            ));
            let DVec3 { x, y, z } = self.point_at(distance) + DVec3::Y * EYE_HEIGHT;
            _ = writeln!(text, "{seconds:.1},{x:.3},{y:.3},{z:.3},{yaw:.1},0");
        }
        text
    }

    /// Returns the point at a distance along the route, clamped to the route's ends.
    fn point_at(&self, mut metres: f64) -> DVec3 {
        for segment in self.0.windows(2) {
            if metres <= segment[0].distance(segment[1]) {
                return segment[0].move_towards(segment[1], metres.max(0.0));
            }
            metres -= segment[0].distance(segment[1]);
        }
        self.0.last().copied().unwrap_or_default()
    }
}

/// Wraps an angle to the range from −180 to 180 degrees.
fn wrap_degrees(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}
