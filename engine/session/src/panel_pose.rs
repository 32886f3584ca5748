//! Places the panel of messages and menus in front of a headset's wearer, and finds where a
//! controller points on it.
//!
//! A panel that is fixed to the head is tiring to read, and one that is fixed to the room can be
//! missed. This one stays still until the head has turned well away, and then glides after it.

use glam::{Affine3A, Vec2, Vec3};
use promenade_world::{Controller, View, look, yaw_and_pitch};
use std::f32::consts::{PI, TAU};

/// The width and height of the headset's panel, in the points that its contents are laid out in.
pub const PANEL_SIZE: Vec2 = Vec2::new(760.0, 700.0);
/// The angle that one point of the headset's panel subtends at its centre, in radians.
pub const RADIANS_PER_POINT: f32 = 0.0012;
/// The distance from the eyes to the panel, in metres.
const DISTANCE: f32 = 1.0;
/// The centre of the panel is this far below the line of sight, in radians.
const DROP: f32 = 4_f32.to_radians();
/// The panel starts to follow when the head has turned this far from it, in radians.
const FOLLOW_ANGLE: f32 = 20_f32.to_radians();
/// The panel stops following when it is this near the line of sight, in radians.
const REST_ANGLE: f32 = 1_f32.to_radians();
/// The time constant with which the panel follows the head, in seconds.
const FOLLOW_SECONDS: f32 = 0.25;
/// The length of a controller's ray when it misses the panel, in metres.
const MISSING_RAY_LENGTH: f32 = 0.5;

/// The pose of the headset's panel in the body's space.
#[derive(Default)]
pub struct PanelPose {
    /// The point that the panel faces, or `None` until the panel has been placed.
    centre: Option<Vec3>,
    /// The yaw and the pitch of the direction in which the panel is seen, in radians.
    angles: Vec2,
    is_following: bool,
}

/// Where a controller points on the headset's panel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pointer {
    /// The position from the panel's top left corner, in points.
    pub position: Vec2,
    pub is_pressed: bool,
}

impl PanelPose {
    /// Follows the head for `seconds`, and returns the transform from the panel's points, with Y
    /// down, to the body's space.
    pub fn step(&mut self, head: &View, seconds: f32) -> Affine3A {
        let gaze = Vec2::from(yaw_and_pitch(head.orientation()));
        if self.centre.is_none() {
            self.angles = gaze;
        }
        let error = (gaze - self.angles).map(|angle| (angle + PI).rem_euclid(TAU) - PI);
        let blend = 1.0 - (-seconds / FOLLOW_SECONDS).exp();
        self.is_following =
            error.length() > if self.is_following { REST_ANGLE } else { FOLLOW_ANGLE };
        if self.is_following {
            self.angles += error * blend;
        }
        let centre = self.centre.get_or_insert(head.position());
        *centre = centre.lerp(head.position(), blend);

        let scale = Vec3::new(1.0, -1.0, 1.0) * DISTANCE * RADIANS_PER_POINT;
        Affine3A::from_rotation_translation(look(self.angles.x, self.angles.y - DROP), *centre)
            * Affine3A::from_translation(Vec3::NEG_Z * DISTANCE)
            * Affine3A::from_scale(scale)
            * Affine3A::from_translation(-PANEL_SIZE.extend(0.0) / 2.0)
    }
}

/// Casts each controller's ray at the panel. Returns the length of each ray in metres, and the
/// pointer: that of a hand whose trigger is pulled, or else the right hand's before the left's.
pub fn point(
    controllers: &[Option<Controller>; 2],
    panel: &Affine3A,
) -> ([Option<f32>; 2], Option<Pointer>) {
    let hits = controllers.map(|controller| Some(hit(&controller?, panel)));
    let rays = hits.map(|hit| Some(hit?.map_or(MISSING_RAY_LENGTH, |(length, _)| length)));
    let pointers = hits.into_iter().flatten().flatten().map(|(_, pointer)| pointer);
    (rays, pointers.max_by_key(|pointer| pointer.is_pressed))
}

/// Returns the distance in metres at which a controller's ray meets the panel, and where it does.
fn hit(controller: &Controller, panel: &Affine3A) -> Option<(f32, Pointer)> {
    let aim = panel.inverse() * controller.aim;
    let (origin, direction) = (Vec3::from(aim.translation), aim.transform_vector3(Vec3::NEG_Z));
    let length = -origin.z / direction.z;
    let position = (origin + direction * length).truncate();
    let is_on_panel = position.cmpge(Vec2::ZERO).all() && position.cmple(PANEL_SIZE).all();
    (length > 0.0 && is_on_panel)
        .then_some((length, Pointer { position, is_pressed: controller.is_selecting }))
}
