//! One query serves a box of eye positions and a window of directions: both eyes, however they are
//! canted, and the guard band around them.

use super::frustum::Frustum;
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use promenade_world::{Bounds, Fov, NEAR, View};

/// A flat window cannot reach a right angle from its axis. Past this, every direction is taken in.
const WIDEST: f32 = 87_f32.to_radians();
/// Every query is this much larger than asked, which outweighs rounding.
const SLACK_ANGLE: f32 = 0.001;
const SLACK_DISTANCE: f32 = 0.0005;

/// How far the head may turn and move between the cull and the draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guard {
    pub radians: f32,
    pub metres: f32,
}

impl Guard {
    pub const NONE: Self = Self { radians: 0.0, metres: 0.0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Query {
    pub eyes: Bounds,
    pub orientation: Quat,
    /// None if it would be too wide.
    window: Option<Fov>,
    /// How far from an eye its near plane reaches.
    near_reach: f32,
}

impl Query {
    pub fn new(view: &View, guard: Guard) -> Self {
        let orientation = view.orientation();
        let window = window_around(view, orientation).and_then(|(min, max)| {
            let widened = |edge: f32| edge.atan() + guard.radians + SLACK_ANGLE;
            let angles = [-min.x, max.x, -min.y, max.y].map(widened);
            let [left, right, down, up] = angles.map(f32::tan);
            angles.iter().all(|&angle| angle < WIDEST).then_some(Fov {
                left: -left,
                right,
                down: -down,
                up,
            })
        });
        let corners = view.eyes().iter().flat_map(|eye| eye.fov.corners());
        Self {
            eyes: Bounds::around(view.eyes().iter().map(|eye| eye.position))
                .grown(guard.metres + SLACK_DISTANCE),
            orientation,
            window,
            near_reach: NEAR * corners.map(Vec3::length).fold(1.0, f32::max),
        }
    }

    /// Where a sightline may begin. What is nearer than the near plane is not drawn, so an eye
    /// close to a wall looks out from the far side of it.
    pub fn near_bounds(&self) -> Bounds {
        self.eyes.grown(self.near_reach)
    }

    /// Whether everything that a view can see was considered.
    pub fn covers(&self, view: &View) -> bool {
        let is_in_window = |window: Fov| {
            window_around(view, self.orientation).is_some_and(|(min, max)| {
                min.x >= window.left
                    && max.x <= window.right
                    && min.y >= window.down
                    && max.y <= window.up
            })
        };
        view.eyes().iter().all(|eye| self.eyes.contains(eye.position))
            && self.window.is_none_or(is_in_window)
    }

    pub fn frustum(&self) -> Frustum {
        Frustum::new(self.eyes, self.orientation, self.window)
    }
}

/// The rectangle that holds every eye's picture, one metre ahead of a head turned this way.
fn window_around(view: &View, head: Quat) -> Option<(Vec2, Vec2)> {
    let in_head = |eye: &promenade_world::Eye| {
        let turn = head.inverse() * eye.orientation;
        eye.fov.corners().map(|corner| turn * corner)
    };
    view.eyes().iter().flat_map(in_head).try_fold((Vec2::MAX, Vec2::MIN), |(min, max), corner| {
        let point = corner.xy() / -corner.z;
        (corner.z < 0.0).then(|| (min.min(point), max.max(point)))
    })
}
