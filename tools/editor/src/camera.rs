//! Where the user looks from: in first person, or down into a storey whose ceiling is cut away.

use crate::ray::Ray;
use egui::{Pos2, Rect};
use glam::{Quat, Vec2, Vec3};
use promenade_drawings::toolkit::{MIN_STOREY, floors};
use promenade_world::{Eye, Fov, Index, Room, Siting, look};

/// In metres. The cut is above most furniture, and below the heads of doors.
const EYE_HEIGHT: f32 = 1.65;
const CLIP_HEIGHT: f32 = 1.9;

/// From the middle of the picture, when it is seen from above.
const MIN_DISTANCE: f32 = 3.0;
const MAX_DISTANCE: f32 = 500.0;
/// The tangents of half of the angle from top to bottom: in first person, and from above.
const HALF_FOV_TANGENTS: [f32; 2] = [0.65, 0.36];

/// The distance from a new model, in metres, beyond which the camera goes to that model's start.
const MAX_DISTANCE_FROM_MODEL: f32 = 25.0;

pub struct Camera {
    /// From above, this is the middle of the picture.
    pub feet: Vec3,
    pub heading: f32,
    pub is_top_down: bool,
    /// In first person, and from above.
    pitches: [f32; 2],
    distance: f32,
    /// The floors of the storeys, from the lowest. There is one at least.
    floors: Vec<f32>,
}

impl Camera {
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

    pub fn clip_height(&self) -> Option<f32> {
        self.is_top_down.then_some(self.feet.y + CLIP_HEIGHT)
    }

    /// From 0, with how many there are.
    pub fn storey(&self) -> (usize, usize) {
        let below = self.floors.partition_point(|&level| level < self.feet.y + MIN_STOREY / 2.0);
        (below.saturating_sub(1), self.floors.len())
    }

    pub fn floor(&self) -> f32 {
        self.floors[self.storey().0]
    }

    /// The floor of the storey above.
    pub fn ceiling(&self) -> f32 {
        self.floors.get(self.storey().0 + 1).copied().unwrap_or(f32::MAX)
    }

    pub fn is_level_with(&self, room: &Room) -> bool {
        (room.point.y - self.feet.y).abs() < 1.0
    }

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

    /// To the right, up and back, in strides that grow with the distance.
    pub fn travel(&mut self, offset: Vec3) {
        let offset =
            if self.is_top_down { offset.with_y(0.0) * self.distance / 4.0 } else { offset };
        self.feet += Quat::from_rotation_y(self.heading) * offset;
    }

    /// To the right and down, in radians.
    pub fn turn(&mut self, by: Vec2) {
        let (pitch, max_pitch) = (
            &mut self.pitches[usize::from(self.is_top_down)],
            if self.is_top_down { -0.3 } else { 1.5 },
        );
        (self.heading, *pitch) = (self.heading - by.x, (*pitch - by.y).clamp(-1.57, max_pitch));
    }

    pub fn approach(&mut self, amount: f32) {
        if self.is_top_down {
            self.distance =
                (self.distance * (-amount / 4.0).exp()).clamp(MIN_DISTANCE, MAX_DISTANCE);
        } else {
            self.travel(Vec3::NEG_Z * amount);
        }
    }

    fn pose(&self) -> (Vec3, Quat) {
        let orientation = look(self.heading, self.pitches[usize::from(self.is_top_down)]);
        let offset = if self.is_top_down {
            orientation * Vec3::Z * self.distance
        } else {
            Vec3::Y * EYE_HEIGHT
        };
        (self.feet + offset, orientation)
    }

    /// On the plane one metre ahead, how far one point of the viewport is.
    fn metres_per_point(&self, viewport: Rect) -> f32 {
        2.0 * HALF_FOV_TANGENTS[usize::from(self.is_top_down)] / viewport.height().max(1.0)
    }

    fn to_image_plane(&self, point: Pos2, viewport: Rect) -> Vec2 {
        let offset = (point - viewport.center()) * self.metres_per_point(viewport);
        Vec2::new(offset.x, -offset.y)
    }

    /// The picture fills the window, and has its middle in the middle of what the panels leave.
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

    pub fn ray(&self, point: Pos2, viewport: Rect) -> Ray {
        let (position, orientation) = self.pose();
        Ray {
            origin: position.into(),
            direction: (orientation * self.to_image_plane(point, viewport).extend(-1.0))
                .as_dvec3()
                .normalize(),
        }
    }

    /// As [`Self::ray`], from where the picture begins: at the cut, if there is one.
    pub fn ray_below_clip(&self, point: Pos2, viewport: Rect) -> Ray {
        let ray = self.ray(point, viewport);
        let to_clip = self
            .clip_height()
            .map_or(0.0, |height| (f64::from(height) - ray.origin.y) / ray.direction.y.min(-1e-6));
        Ray { origin: ray.at(to_clip.max(0.0)), ..ray }
    }

    /// None if it is behind.
    pub fn project(&self, point: Vec3, viewport: Rect) -> Option<Pos2> {
        let (position, orientation) = self.pose();
        let local = orientation.inverse() * (point - position);
        (local.z < 0.0).then(|| {
            viewport.center()
                + egui::vec2(local.x, -local.y) / -local.z / self.metres_per_point(viewport)
        })
    }
}
