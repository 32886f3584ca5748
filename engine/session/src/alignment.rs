//! Calibration between the headset's tracking space and the walker's body.
//!
//! The origin of a runtime's tracking space may be anywhere, even on the floor. So the headset is
//! aligned as soon as it is worn, tracked and in focus, and again whenever the user asks.

use crate::comfort::approach;
use crate::{Belt, Settings, TrackedHead};
use glam::{Affine3A, Quat, Vec2, Vec3};
use promenade_world::{Controller, Recentring, View, yaw_and_pitch};

/// The time in which the building fades out before an alignment, or in after it, in seconds.
const FADE_SECONDS: f32 = 0.2;
/// A head that is more than this many metres above or below its aligned height shows that the
/// calibration no longer describes where the treadmill is.
const MAX_HEIGHT_CHANGE: f32 = 0.4;

/// Keeps a headset's calibration up to date, and hides each change of it behind a fade.
#[derive(Default)]
pub struct Aligner {
    /// The calibration, or `None` before the first frame.
    alignment: Option<Alignment>,
    /// Whether the calibration was made from a head that was worn, tracked and in focus.
    is_trusted: bool,
    /// The trusted calibration from before a reconnection, which may or may not still hold.
    previous: Option<Alignment>,
    /// Whether an omnidirectional treadmill has reported the direction of walking yet.
    has_heading: bool,
    is_requested: bool,
    /// How far the building has faded for an alignment, from 0 to 1.
    pub fade: f32,
    /// The number of alignments so far.
    pub count: u32,
}

/// What caused an alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Automatic,
    Requested,
}

impl Aligner {
    /// Asks for an alignment, which happens once the building has faded out.
    pub fn request(&mut self) {
        self.is_requested = true;
    }

    /// Notes that the headset has reconnected, so that its tracking space may be another one.
    pub fn reset(&mut self) {
        let previous = self.alignment.filter(|_| self.is_trusted).or(self.previous);
        *self = Self { previous, count: self.count, ..Self::default() };
    }

    /// Accounts for the runtime having recentred its tracking space. A treadmill still runs in the
    /// same direction, wherever the wearer looked. Without one, the head's direction is forward.
    pub fn recentre(&mut self, recentring: Recentring, has_treadmill: bool) {
        self.alignment =
            self.alignment.filter(|_| has_treadmill).map(|it| it.recentred(recentring));
    }

    /// Advances by `seconds`, and converts the poses in `head` to the body's space. Returns the
    /// cause if the headset was aligned in this step.
    pub fn step(
        &mut self,
        head: &mut TrackedHead,
        belt: &Belt,
        settings: &Settings,
        seconds: f32,
    ) -> Option<Cause> {
        let measured = Alignment::calibrate(&head.eyes, belt.heading.unwrap_or(0.0));
        self.is_requested &= head.is_worn;
        // An alignment from before the first reported heading could not take it into account.
        if belt.heading.is_some() && !self.has_heading {
            (self.has_heading, self.is_trusted) = (true, false);
        }
        let is_first = self.alignment.is_none();
        let is_automatic = !self.is_trusted && head.is_worn && head.is_tracked && head.has_focus;
        let is_due = is_automatic || self.is_requested && head.is_tracked;
        // The fade is checked before it advances, so that a fully faded frame precedes the change.
        let is_aligning = is_due && (is_first || self.fade == 1.0);
        if is_aligning {
            // Someone on a running belt may be anywhere on it, and looking anywhere. So whatever
            // is still plausible of the old calibration is worth more than a new measurement.
            let old = self.previous.take().or(self.alignment.filter(|_| self.is_trusted));
            let is_plausible = |old: &Alignment| old.is_over_belt(&head.eyes, settings.belt_size);
            self.alignment =
                Some(match old.filter(|old| belt.may_be_running() && is_plausible(old)) {
                    Some(old) if is_automatic => old,
                    Some(old) => Alignment { belt_middle: old.belt_middle, ..measured },
                    None => measured,
                });
            (self.is_trusted, self.is_requested, self.count) = (true, false, self.count + 1);
        } else {
            approach(&mut self.fade, f32::from(is_due), seconds / FADE_SECONDS);
        }
        let alignment = *self.alignment.get_or_insert(measured);
        head.eyes = alignment.to_body_space(&head.eyes);
        head.controllers = head.controllers.map(|it| Some(alignment.controller_to_body_space(it?)));
        is_aligning.then_some(if is_automatic { Cause::Automatic } else { Cause::Requested })
    }

    /// Returns where the eyes are when the wearer stands in the belt's middle, in the body's space.
    pub fn belt_middle(&self) -> Vec3 {
        self.alignment.map_or(Vec3::ZERO, |it| it.to_body().transform_point3(it.belt_middle))
    }
}

/// The neutral head position and the treadmill's forward direction, in tracking space.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Alignment {
    /// The midpoint between the eyes when the head is upright.
    origin: Vec3,
    /// The midpoint between the eyes when the wearer stands in the middle of the belt.
    belt_middle: Vec3,
    /// The treadmill's forward direction, in radians to the left of −Z.
    yaw: f32,
}

impl Alignment {
    /// Calibrates from a tracked view in which the head is upright, and faces `belt_heading`
    /// radians to the left of the treadmill's forward direction.
    fn calibrate(tracked: &View, belt_heading: f32) -> Self {
        let yaw = yaw_and_pitch(tracked.orientation()).0 - belt_heading;
        Self { origin: tracked.position(), belt_middle: tracked.position(), yaw }
    }

    /// Returns this headset calibration converted to the new tracking space after the XR runtime
    /// has recentred, so that it still describes the same physical position and direction.
    fn recentred(self, Recentring { position, yaw }: Recentring) -> Self {
        let [origin, belt_middle] = [self.origin, self.belt_middle]
            .map(|point| Quat::from_rotation_y(-yaw) * (point - position));
        Self { origin, belt_middle, yaw: self.yaw - yaw }
    }

    /// Returns whether a tracked head is above a belt of this width and length, in metres.
    fn is_over_belt(&self, tracked: &View, belt_size: Vec2) -> bool {
        let offset = self.to_body().transform_vector3(tracked.position() - self.belt_middle);
        offset.abs().cmplt(Vec3::new(belt_size.x, 2.0 * MAX_HEIGHT_CHANGE, belt_size.y) / 2.0).all()
    }

    /// Returns the transform from tracking space to the body's space.
    fn to_body(self) -> Affine3A {
        Affine3A::from_rotation_y(-self.yaw) * Affine3A::from_translation(-self.origin)
    }

    /// Transforms a view from tracking space into the body's space.
    fn to_body_space(self, tracked: &View) -> View {
        tracked.to_world(Quat::from_rotation_y(-self.yaw) * -self.origin, -self.yaw)
    }

    fn controller_to_body_space(self, tracked: Controller) -> Controller {
        let to_body = self.to_body();
        Controller { grip: to_body * tracked.grip, aim: to_body * tracked.aim, ..tracked }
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
        let alignment = Alignment::calibrate(&head(Vec3::X, 0.5), 0.0);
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
