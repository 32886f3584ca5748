//! Where the body is in the headset's own space, and which way the belt runs there.

use glam::{Quat, Vec3};
use promenade_world::{Recentring, View, yaw_and_pitch};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Alignment {
    origin: Vec3,
    yaw: f32,
}

impl Alignment {
    /// The head is now held straight, and faces along the belt.
    pub fn with(tracked: &View) -> Self {
        Self { origin: tracked.position(), yaw: yaw_and_pitch(tracked.orientation()).0 }
    }

    /// The same place and direction in the room, once the runtime has moved its space.
    pub fn after(self, Recentring { position, yaw }: Recentring) -> Self {
        Self { origin: Quat::from_rotation_y(-yaw) * (self.origin - position), yaw: self.yaw - yaw }
    }

    /// The eyes relative to the body.
    pub fn apply(&self, tracked: &View) -> View {
        tracked.carried(Quat::from_rotation_y(-self.yaw) * -self.origin, -self.yaw)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use promenade_world::{Eye, Fov, look};

    #[test]
    fn a_head_that_stays_still_is_the_same_to_the_body_after_a_recentring() {
        let head = |position, yaw| {
            View::mono(Eye {
                position,
                orientation: look(yaw, 0.2),
                fov: Fov::centred(1.0, [1, 1]),
            })
        };
        let alignment = Alignment::with(&head(Vec3::X, 0.5));
        let moved = Recentring { position: Vec3::new(0.3, 0.1, -2.0), yaw: 1.1 };
        let in_new = head(Vec3::Z, 0.3);
        let [old, new] = [
            alignment.apply(&in_new.carried(moved.position, moved.yaw)),
            alignment.after(moved).apply(&in_new),
        ];
        assert!(
            old.position().abs_diff_eq(new.position(), 1e-5)
                && old.orientation().abs_diff_eq(new.orientation(), 1e-5)
        );
        assert!((yaw_and_pitch(new.orientation()).0 - 0.9).abs() < 1e-5);
    }
}
