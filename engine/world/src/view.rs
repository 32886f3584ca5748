//! Eyes. Unturned, an eye looks along −Z with +X to its right.

use glam::{EulerRot, Quat, Vec3};

/// The distance to the near plane, in metres. There is no far plane.
pub const NEAR: f32 = 0.05;
/// From the middle of the head to an eye, where no headset says otherwise.
pub const HALF_EYE_DISTANCE: f32 = 0.032;

/// The edges of a picture on the plane one metre ahead. Left and down are usually negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fov {
    pub left: f32,
    pub right: f32,
    pub down: f32,
    pub up: f32,
}

impl Fov {
    /// A centred picture of square pixels, with this horizontal angle in radians.
    pub fn centred(horizontal: f32, [width, height]: [u32; 2]) -> Self {
        let right = (horizontal / 2.0).tan();
        let up = right * height as f32 / width as f32;
        Self { left: -right, right, down: -up, up }
    }

    /// The directions to the four corners, each one metre long along the view axis.
    pub fn corners(&self) -> [Vec3; 4] {
        let Self { left, right, down, up } = *self;
        [(left, down), (right, down), (right, up), (left, up)].map(|(x, y)| Vec3::new(x, y, -1.0))
    }
}

/// A pinhole camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    pub position: Vec3,
    pub orientation: Quat,
    pub fov: Fov,
}

/// One eye or two, which are culled and drawn together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    eyes: [Eye; 2],
    count: usize,
}

impl View {
    pub fn mono(eye: Eye) -> Self {
        Self { eyes: [eye; 2], count: 1 }
    }

    pub fn stereo(left: Eye, right: Eye) -> Self {
        Self { eyes: [left, right], count: 2 }
    }

    /// Two eyes that look the same way, either side of `middle`.
    pub fn parallel(middle: Eye) -> Self {
        let side = middle.orientation * Vec3::X * HALF_EYE_DISTANCE;
        let eye = |position| Eye { position, ..middle };
        Self::stereo(eye(middle.position - side), eye(middle.position + side))
    }

    pub fn eyes(&self) -> &[Eye] {
        &self.eyes[..self.count]
    }

    /// The point midway between the eyes.
    pub fn position(&self) -> Vec3 {
        self.eyes[0].position.midpoint(self.eyes[1].position)
    }

    /// Midway between the ways the eyes look, which differ in a canted headset.
    pub fn orientation(&self) -> Quat {
        self.eyes[0].orientation.lerp(self.eyes[1].orientation, 0.5)
    }

    /// This view, given relative to a body at `position` that faces `heading`, in the world.
    #[doc(hidden)]
    pub fn carried(&self, position: Vec3, heading: f32) -> Self {
        let turn = Quat::from_rotation_y(heading);
        let eyes = self.eyes.map(|eye| Eye {
            position: position + turn * eye.position,
            orientation: turn * eye.orientation,
            fov: eye.fov,
        });
        Self { eyes, ..*self }
    }
}

/// Where a headset's new space lies in its old one. Both are upright.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recentring {
    pub position: Vec3,
    pub yaw: f32,
}

/// Yaw grows to the left and pitch upward, both in radians.
pub fn look(yaw: f32, pitch: f32) -> Quat {
    Quat::from_euler(EulerRot::YXZ, yaw, pitch, 0.0)
}

/// The inverse of [`look`], leaving out any roll.
pub fn yaw_and_pitch(orientation: Quat) -> (f32, f32) {
    let (yaw, pitch, _) = orientation.to_euler(EulerRot::YXZ);
    (yaw, pitch)
}

/// The yaw that looks along a direction.
pub fn heading_of(way: Vec3) -> f32 {
    f32::atan2(-way.x, -way.z)
}
