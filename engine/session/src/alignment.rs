//! Calibration between the headset's tracking space and the walker's body.

use glam::{Quat, Vec3};
use promenade_world::{Recentring, View, yaw_and_pitch};

/// The neutral head position and the treadmill's forward direction, in tracking space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Alignment {
    /// The midpoint between the eyes when the head is upright.
    origin: Vec3,
    /// The direction in which the user walks on the treadmill, in radians to the left of −Z.
    yaw: f32,
}

impl Alignment {
    /// Calibrates from a tracked view in which the head is upright and faces forwards on the
    /// treadmill.
    pub fn calibrate(tracked: &View) -> Self {
        Self { origin: tracked.position(), yaw: yaw_and_pitch(tracked.orientation()).0 }
    }

    /// Returns this headset calibration converted to the new tracking space after the XR runtime
    /// has recentred, so that it still describes the same physical position and direction.
    pub fn recentred(self, Recentring { position, yaw }: Recentring) -> Self {
        Self { origin: Quat::from_rotation_y(-yaw) * (self.origin - position), yaw: self.yaw - yaw }
    }

    /// Transforms a view from tracking space into the body's space.
    pub fn to_body_space(self, tracked: &View) -> View {
        tracked.to_world(Quat::from_rotation_y(-self.yaw) * -self.origin, -self.yaw)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use promenade_world::{Eye, Fov, look};

    #[test]
    fn recentring_does_not_move_a_still_head_relative_to_the_body() {
        let head = |position, yaw| {
            View::mono(Eye {
                position,
                orientation: look(yaw, 0.2),
                fov: Fov::centred(1.0, [1, 1]),
            })
        };
        let alignment = Alignment::calibrate(&head(Vec3::X, 0.5));
        let moved = Recentring { position: Vec3::new(0.3, 0.1, -2.0), yaw: 1.1 };
        let in_new = head(Vec3::Z, 0.3);
        let [old, new] = [
            alignment.to_body_space(&in_new.to_world(moved.position, moved.yaw)),
            alignment.recentred(moved).to_body_space(&in_new),
        ];
        assert!(
            old.position().abs_diff_eq(new.position(), 1e-5)
                && old.orientation().abs_diff_eq(new.orientation(), 1e-5)
        );
        assert!((yaw_and_pitch(new.orientation()).0 - 0.9).abs() < 1e-5);
    }
}
