//! The editor's camera, which is either first-person or looks down into a storey with its ceiling
//! clipped away.

use crate::ray::Ray;
use egui::{Pos2, Rect};
use glam::{Quat, Vec2, Vec3};
use promenade_drawings::toolkit::{MIN_STOREY_HEIGHT, floors};
use promenade_world::{Eye, Fov, Index, Room, Siting, look};

/// The height of the first-person eye above the feet, in metres.
const EYE_HEIGHT: f32 = 1.65;
/// The height of the top-down view's clip plane above the floor, in metres. It is above most
/// furniture and below the tops of doors.
const CLIP_HEIGHT: f32 = 1.9;

/// The top-down camera's minimum distance from its target, in metres.
const MIN_DISTANCE: f32 = 3.0;
/// The top-down camera's maximum distance from its target, in metres.
const MAX_DISTANCE: f32 = 500.0;
/// The tangent of half the vertical field of view, for the first-person and top-down views.
const HALF_FOV_TANGENTS: [f32; 2] = [0.65, 0.36];

/// If the project's model is replaced by one farther than this from the camera, in metres, the
/// camera jumps to the new model's start position.
const MAX_DISTANCE_FROM_MODEL: f32 = 25.0;

/// The camera's pose and mode, in world coordinates.
pub struct Camera {
    /// The position of the user's feet in the first-person view. The top-down view orbits this
    /// point.
    pub feet: Vec3,
    /// The yaw, in radians to the left of −z.
    pub heading: f32,
    pub is_top_down: bool,
    /// The pitch of the first-person view and of the top-down view, in radians above the horizon.
    pitches: [f32; 2],
    /// The top-down camera's distance from the point that it orbits, in metres.
    distance: f32,
    /// The floor height of each storey, in ascending order. There is always at least one.
    floors: Vec<f32>,
}

impl Camera {
    /// Creates a first-person camera at the world's start position.
    pub fn new(index: &Index) -> Self {
        let (start, floors) = (index.start, floors(index));
        Self {
            feet: start.feet,
            heading: start.heading,
            is_top_down: false,
            pitches: [-0.2, -1.1],
            distance: 20.0,
            floors,
        }
    }

    /// Adapts the camera to a new bake, whose storeys and world origin may have changed. The camera
    /// keeps its position in the model's coordinates, unless that is far from the new model.
    pub fn set_world(&mut self, index: &Index, previous: &Siting) {
        if index.siting != *previous {
            self.feet = index.siting.to_world(previous.to_source(self.feet.into())).as_vec3();
            self.heading = index.siting.yaw_to_world(previous.yaw_to_source(self.heading));
            if !index.bounds.grown(MAX_DISTANCE_FROM_MODEL).contains(self.feet) {
                (self.feet, self.heading) = (index.start.feet, index.start.heading);
            }
        }
        let previous_floors = std::mem::replace(&mut self.floors, floors(index));
        if self.is_top_down && self.floors != previous_floors {
            self.change_storey(0);
        }
    }

    /// Returns the height above which the top-down view draws nothing, or `None` in first person.
    pub fn clip_height(&self) -> Option<f32> {
        self.is_top_down.then_some(self.feet.y + CLIP_HEIGHT)
    }

    /// Returns the zero-based index of the camera's storey, and the number of storeys.
    pub fn storey(&self) -> (usize, usize) {
        let below =
            self.floors.partition_point(|&level| level < self.feet.y + MIN_STOREY_HEIGHT / 2.0);
        (below.saturating_sub(1), self.floors.len())
    }

    /// Returns the floor height of the camera's storey.
    pub fn floor(&self) -> f32 {
        self.floors[self.storey().0]
    }

    /// Returns the floor height of the storey above, or `f32::MAX` on the top storey.
    pub fn ceiling(&self) -> f32 {
        self.floors.get(self.storey().0 + 1).copied().unwrap_or(f32::MAX)
    }

    /// Returns whether a room's floor is within a metre of the height of the camera's feet.
    pub fn is_level_with(&self, room: &Room) -> bool {
        (room.point.y - self.feet.y).abs() < 1.0
    }

    /// Moves the camera to the floor of the storey `by` storeys higher, clamped to those that
    /// exist.
    pub fn change_storey(&mut self, by: isize) {
        self.feet.y =
            self.floors[self.storey().0.saturating_add_signed(by).min(self.floors.len() - 1)];
    }

    pub fn set_top_down(&mut self, is_top_down: bool) {
        self.is_top_down = is_top_down;
        if is_top_down {
            self.change_storey(0);
        }
    }

    /// Moves the camera by an offset to its right, up and back, in metres. In the top-down view the
    /// movement is horizontal, and scales with the camera's distance.
    pub fn travel(&mut self, offset: Vec3) {
        let offset =
            if self.is_top_down { offset.with_y(0.0) * self.distance / 4.0 } else { offset };
        self.feet += Quat::from_rotation_y(self.heading) * offset;
    }

    /// Turns the camera to the right by `by.x` and downward by `by.y`, in radians.
    pub fn turn(&mut self, by: Vec2) {
        let (pitch, max_pitch) = (
            &mut self.pitches[usize::from(self.is_top_down)],
            if self.is_top_down { -0.3 } else { 1.5 },
        );
        (self.heading, *pitch) = (self.heading - by.x, (*pitch - by.y).clamp(-1.57, max_pitch));
    }

    /// Moves forward by `amount` metres in first person, or zooms in for the top-down view.
    pub fn approach(&mut self, amount: f32) {
        if self.is_top_down {
            self.distance =
                (self.distance * (-amount / 4.0).exp()).clamp(MIN_DISTANCE, MAX_DISTANCE);
        } else {
            self.travel(Vec3::NEG_Z * amount);
        }
    }

    /// Returns the eye's position and orientation.
    fn pose(&self) -> (Vec3, Quat) {
        let orientation = look(self.heading, self.pitches[usize::from(self.is_top_down)]);
        let offset = if self.is_top_down {
            orientation * Vec3::Z * self.distance
        } else {
            Vec3::Y * EYE_HEIGHT
        };
        (self.feet + offset, orientation)
    }

    /// Returns the size of one egui point on the image plane one metre from the eye.
    fn metres_per_point(&self, viewport: Rect) -> f32 {
        2.0 * HALF_FOV_TANGENTS[usize::from(self.is_top_down)] / viewport.height().max(1.0)
    }

    /// Converts a point in the window to the image plane one metre from the eye, with y up.
    fn to_image_plane(&self, point: Pos2, viewport: Rect) -> Vec2 {
        let offset = (point - viewport.center()) * self.metres_per_point(viewport);
        Vec2::new(offset.x, -offset.y)
    }

    /// Returns an off-axis eye whose image fills `window` and whose optical axis passes through the
    /// centre of `viewport`, the area between the panels.
    pub fn eye(&self, viewport: Rect, window: Rect) -> Eye {
        let ((position, orientation), [first, last]) = (
            self.pose(),
            [window.min, window.max].map(|corner| self.to_image_plane(corner, viewport)),
        );
        Eye {
            position,
            orientation,
            fov: Fov { left: first.x, right: last.x, down: last.y, up: first.y },
        }
    }

    /// Returns the ray from the eye through a point in the window.
    pub fn ray(&self, point: Pos2, viewport: Rect) -> Ray {
        let (position, orientation) = self.pose();
        Ray {
            origin: position.into(),
            direction: (orientation * self.to_image_plane(point, viewport).extend(-1.0))
                .as_dvec3()
                .normalize(),
        }
    }

    /// Returns the ray from the eye through a point in the window. The top-down view hides
    /// everything above a clip plane, so there the ray starts at that plane, to miss the hidden
    /// geometry.
    pub fn ray_below_clip(&self, point: Pos2, viewport: Rect) -> Ray {
        let ray = self.ray(point, viewport);
        let to_clip = self
            .clip_height()
            .map_or(0.0, |height| (f64::from(height) - ray.origin.y) / ray.direction.y.min(-1e-6));
        Ray { origin: ray.at(to_clip.max(0.0)), ..ray }
    }

    /// Returns where a world point appears in the window, or `None` if it is behind the eye.
    pub fn project(&self, point: Vec3, viewport: Rect) -> Option<Pos2> {
        let (position, orientation) = self.pose();
        let local = orientation.inverse() * (point - position);
        (local.z < 0.0).then(|| {
            viewport.center()
                + egui::vec2(local.x, -local.y) / -local.z / self.metres_per_point(viewport)
        })
    }
}
