//! Cameras and views. An unrotated camera looks along −Z, with +X to its right and +Y up.

use glam::{EulerRot, Quat, Vec3};

/// The distance from an eye to its near clipping plane, in metres. There is no far plane.
pub const NEAR: f32 = 0.05;
/// Half the default interpupillary distance, in metres. A headset supplies its own distance.
pub const HALF_EYE_DISTANCE: f32 = 0.032;

/// A field of view, which may be asymmetric.
///
/// Each field is the tangent of the angle from the view axis to one edge of the image. That equals
/// the edge's coordinate on a plane one metre in front of the eye.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fov {
    /// The tangent of the angle to the left edge. It is usually negative.
    pub left: f32,
    /// The tangent of the angle to the right edge. It is usually positive.
    pub right: f32,
    /// The tangent of the angle to the bottom edge. It is usually negative.
    pub down: f32,
    /// The tangent of the angle to the top edge. It is usually positive.
    pub up: f32,
}

impl Fov {
    /// Creates a symmetric field of view for an image of `width` by `height` square pixels.
    /// `horizontal` is the full horizontal angle, in radians.
    pub fn centred(horizontal: f32, [width, height]: [u32; 2]) -> Self {
        let right = (horizontal / 2.0).tan();
        let up = right * height as f32 / width as f32;
        Self { left: -right, right, down: -up, up }
    }

    /// Returns the corners of the image in eye space, on the plane z = −1. Their order is bottom
    /// left, bottom right, top right, top left.
    pub fn corners(&self) -> [Vec3; 4] {
        let Self { left, right, down, up } = *self;
        [(left, down), (right, down), (right, up), (left, up)].map(|(x, y)| Vec3::new(x, y, -1.0))
    }
}

/// A pinhole camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    /// The centre of projection, in metres. Culling expects world coordinates.
    pub position: Vec3,
    /// The camera's rotation, which [`look`] can build. With the identity, the camera looks along
    /// −Z, with +X to its right and +Y up.
    pub orientation: Quat,
    /// The camera's field of view.
    pub fov: Fov,
}

/// One camera or a stereo pair. The eyes of a pair are culled and drawn together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    eyes: [Eye; 2],
    count: usize,
}

impl View {
    /// Creates a view with a single eye.
    pub fn mono(eye: Eye) -> Self {
        Self { eyes: [eye; 2], count: 1 }
    }

    /// Creates a stereo view from a left and a right eye.
    pub fn stereo(left: Eye, right: Eye) -> Self {
        Self { eyes: [left, right], count: 2 }
    }

    /// Creates a stereo view whose eyes are 64 mm apart, on either side of `middle`. Both eyes have
    /// the orientation and field of view of `middle`.
    pub fn parallel(middle: Eye) -> Self {
        let side = middle.orientation * Vec3::X * HALF_EYE_DISTANCE;
        let eye = |position| Eye { position, ..middle };
        Self::stereo(eye(middle.position - side), eye(middle.position + side))
    }

    /// Returns the view's single eye, or its left and right eyes in that order.
    pub fn eyes(&self) -> &[Eye] {
        &self.eyes[..self.count]
    }

    /// Returns the midpoint between the eyes, or the position of a single eye.
    pub fn position(&self) -> Vec3 {
        self.eyes[0].position.midpoint(self.eyes[1].position)
    }

    /// Returns the average of the eyes' orientations. The two differ in a headset with canted
    /// displays.
    pub fn orientation(&self) -> Quat {
        self.eyes[0].orientation.lerp(self.eyes[1].orientation, 0.5)
    }

    /// Transforms a view from the local space of the walker's body to world coordinates. The body
    /// is at `position`, and faces `heading` radians to the left of −Z.
    #[doc(hidden)]
    pub fn to_world(&self, position: Vec3, heading: f32) -> Self {
        let rotation = Quat::from_rotation_y(heading);
        let eyes = self.eyes.map(|eye| Eye {
            position: position + rotation * eye.position,
            orientation: rotation * eye.orientation,
            fov: eye.fov,
        });
        Self { eyes, ..*self }
    }
}

/// The pose of a headset's new tracking space within its old one, after the user has recentred the
/// view. Both spaces have Y up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Recentring {
    /// The origin of the headset's recentred tracking space within the previous one, in metres.
    pub position: Vec3,
    /// The rotation of the headset's recentred tracking space about the previous one's Y axis, in
    /// radians.
    pub yaw: f32,
}

/// Returns the orientation of an [`Eye`] with the given yaw and pitch, in radians, and no roll.
///
/// With both angles zero, the eye looks along −Z. A positive yaw turns it left, and a positive
/// pitch tilts it up.
pub fn look(yaw: f32, pitch: f32) -> Quat {
    Quat::from_euler(EulerRot::YXZ, yaw, pitch, 0.0)
}

/// Returns the yaw and pitch of an orientation, in radians, ignoring any roll. This is the inverse
/// of [`look`].
pub fn yaw_and_pitch(orientation: Quat) -> (f32, f32) {
    let (yaw, pitch, _) = orientation.to_euler(EulerRot::YXZ);
    (yaw, pitch)
}

/// Returns the yaw that faces along `direction`, in radians to the left of −Z.
pub fn heading_of(direction: Vec3) -> f32 {
    f32::atan2(-direction.x, -direction.z)
}
