//! A visibility query: a box of eye positions and one frustum of directions. A single query covers
//! both eyes, even on a headset with canted displays, plus a margin for head movement before
//! drawing.

use super::frustum::Frustum;
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Fov, NEAR, View};

/// The largest half-angle of a query's frustum, in radians. A planar projection cannot reach 90°,
/// so a wider query covers every direction instead.
const MAX_HALF_ANGLE: f32 = 87_f32.to_radians();
/// The margin added to each side of the frustum to absorb rounding errors, in radians.
const ANGLE_MARGIN: f32 = 0.001;
/// The margin added to the box of eye positions to absorb rounding errors, in metres.
const DISTANCE_MARGIN: f32 = 0.0005;

/// A culling margin: how far the head may turn and move between culling and drawing a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GuardBand {
    pub radians: f32,
    pub metres: f32,
}

impl GuardBand {
    pub const NONE: Self = Self { radians: 0.0, metres: 0.0 };
}

/// The set of eye positions and view directions that one cull covers.
#[derive(Clone, Copy, Debug)]
pub struct Query {
    /// The box of eye positions, in world space.
    pub eyes: Bounds,
    pub orientation: Quat,
    /// The field of view around `orientation`, or `None` if the query covers every direction.
    fov: Option<Fov>,
    /// The distance from an eye to the farthest corner of its near plane, in metres.
    near_radius: f32,
}

impl Query {
    pub fn new(view: &View, guard_band: GuardBand) -> Self {
        let orientation = view.orientation();
        let fov = image_plane_bounds(view, orientation).and_then(|(min, max)| {
            let widened = |edge: f32| edge.atan() + guard_band.radians + ANGLE_MARGIN;
            let angles = [-min.x, max.x, -min.y, max.y].map(widened);
            let [left, right, down, up] = angles.map(f32::tan);
            angles.iter().all(|&angle| angle < MAX_HALF_ANGLE).then_some(Fov {
                left: -left,
                right,
                down: -down,
                up,
            })
        });
        let corners = view.eyes().iter().flat_map(|eye| eye.fov.corners());
        Self {
            eyes: Bounds::around(view.eyes().iter().map(|eye| eye.position))
                .grown(guard_band.metres + DISTANCE_MARGIN),
            orientation,
            fov,
            near_radius: NEAR * corners.map(Vec3::length).fold(1.0, f32::max),
        }
    }

    /// Returns the box in which a sightline may start. The box includes the near plane, because
    /// geometry in front of that plane is clipped and an eye close to a wall sees through the wall.
    pub fn near_bounds(&self) -> Bounds {
        self.eyes.grown(self.near_radius)
    }

    /// Returns whether every eye position and direction of `view` lies within this query.
    pub fn covers(&self, view: &View) -> bool {
        let is_in_fov = |fov: Fov| {
            image_plane_bounds(view, self.orientation).is_some_and(|(min, max)| {
                min.x >= fov.left && max.x <= fov.right && min.y >= fov.down && max.y <= fov.up
            })
        };
        view.eyes().iter().all(|eye| self.eyes.contains(eye.position))
            && self.fov.is_none_or(is_in_fov)
    }

    pub fn frustum(&self) -> Frustum {
        Frustum::new(self.eyes, self.orientation, self.fov)
    }
}

/// Returns the minimum and maximum corners of the rectangle that bounds every eye's image, on the
/// plane one metre in front of a head with orientation `head`. Returns `None` if an image extends
/// 90° or more from the head's axis.
fn image_plane_bounds(view: &View, head: Quat) -> Option<(Vec2, Vec2)> {
    let corners_in_head_space = |eye: &promenade_world::Eye| {
        let rotation = head.inverse() * eye.orientation;
        eye.fov.corners().map(|corner| rotation * corner)
    };
    view.eyes().iter().flat_map(corners_in_head_space).try_fold(
        (Vec2::MAX, Vec2::MIN),
        |(min, max), corner| {
            let point = corner.xy() / -corner.z;
            (corner.z < 0.0).then(|| (min.min(point), max.max(point)))
        },
    )
}
