//! Collision queries that find where furniture can be placed, in world coordinates.
//!
//! As in section 3.2 of Chan, Tse and Wang, "Design of a Walkthrough System for Indoor Environments
//! from Floor Plans", objects drop along an axis and their bounding boxes keep them apart. We
//! depart from it in three ways: a box rotates with its piece, boxes collide with the building's
//! actual triangles, and a piece carries whatever stands on it.

mod oriented_box;
mod stack;

pub use oriented_box::{Obstacle, OrientedBox, TOLERANCE};
pub use stack::Stack;

use crate::baked_world::{BakedWorld, TriangleRef};
use crate::ray::Ray;
use glam::{DQuat, DVec3};
use promenade_assets::Mount;
use std::f64::consts::FRAC_PI_4;

/// The farthest that furniture drops to reach a surface that supports it, in metres.
const MAX_DROP_DISTANCE: f64 = 100.0;
/// The farthest from the pointer that wall-mounted furniture looks for its wall, in metres.
const MAX_WALL_DISTANCE: f64 = 10.0;
/// The check that furniture is not buried wholly inside a wall only detects walls up to this
/// thickness, in metres.
const MAX_WALL_THICKNESS: f64 = 1.5;
/// To place furniture, the editor lifts it this many metres off the surface and lets it drop back.
/// The distances are tried in turn, to clear a seam, a skirting board and a step.
const LIFTS: [f64; 3] = [0.005, 0.06, 0.25];
/// When furniture does not fit where it is put, the editor searches for room on this many
/// concentric rings around that position.
const SEARCH_RINGS: u32 = 8;
/// A surface counts as a wall if the vertical part of its unit normal is smaller than this.
const MAX_WALL_NORMAL_Y: f64 = 0.7;

/// The point where a ray meets the building or a piece of furniture.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub point: DVec3,
    /// The unit normal at the point, on the side that faces the ray's origin.
    pub normal: DVec3,
    pub target: Target,
}

/// The object that a ray hit.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Model(TriangleRef),
    /// An index into the project's furniture.
    Item(usize),
}

impl Hit {
    fn is_on_wall(&self) -> bool {
        self.normal.y.abs() < MAX_WALL_NORMAL_Y && matches!(self.target, Target::Model(_))
    }

    /// Returns the yaw, in radians, of furniture whose back is against the surface that was hit.
    fn yaw(&self) -> f64 {
        self.normal.x.atan2(self.normal.z)
    }
}

/// Returns the whole number of right angles that is nearest to a heading in radians.
pub fn nearest_quarter_turn(heading: f32) -> f64 {
    (heading / std::f32::consts::FRAC_PI_2).round().into()
}

/// Returns the direction in which furniture moves to meet its support: down to a floor, backward to
/// a wall or up to a ceiling.
pub fn drop_direction(mount: Mount, obb: &OrientedBox) -> DVec3 {
    match mount {
        Mount::Floor => DVec3::NEG_Y,
        Mount::Wall => obb.back(),
        Mount::Ceiling => DVec3::Y,
    }
}

/// The obstacles for moving furniture: the building, and the furniture that is not moving.
pub struct CollisionScene<'a> {
    pub baked: &'a BakedWorld,
    /// The box of each stationary piece of furniture, with its index in the project.
    pub items: Vec<(usize, OrientedBox)>,
}

impl CollisionScene<'_> {
    /// Returns the nearest hit along a ray, within `max_distance` metres.
    pub fn cast(&self, ray: Ray, max_distance: f64) -> Option<Hit> {
        let triangle = self.baked.cast(ray, max_distance).map(|(distance, triangle)| {
            (
                distance,
                triangle.normal * -triangle.normal.dot(ray.direction).signum(),
                Target::Model(triangle),
            )
        });
        let boxes = self.items.iter().filter_map(|(item, obb)| {
            obb.cast(ray).map(|(distance, normal)| (distance, normal, Target::Item(*item)))
        });
        let (distance, normal, target) =
            boxes.chain(triangle).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= max_distance).then(|| Hit { point: ray.at(distance), normal, target })
    }

    /// Returns the obstacles that a box might touch as it moves by the offset `by`.
    fn obstacles(&self, obb: &OrientedBox, by: DVec3) -> impl Iterator<Item = Obstacle> {
        let swept = obb.bounds().union(&obb.moved(by).bounds());
        let items = self.items.iter().filter(move |(_, other)| other.bounds().touches(&swept));
        items
            .map(|(_, other)| Obstacle::Box(*other))
            .chain(self.baked.triangles_near(swept).map(Obstacle::Triangle))
    }

    /// Returns whether a box overlaps no obstacle and is not inside a wall.
    pub fn fits(&self, obb: &OrientedBox) -> bool {
        !self.obstacles(obb, DVec3::ZERO).any(|each| each.overlaps(obb))
            && !self.is_inside_wall(obb.centre)
    }

    /// Returns whether a point is inside a wall, judged by rays in opposite directions that both
    /// hit back faces of one object. A small box in a thick wall touches no triangle, so overlap
    /// tests miss it.
    fn is_inside_wall(&self, origin: DVec3) -> bool {
        DVec3::AXES.into_iter().any(|axis| {
            let behind = |direction: DVec3| {
                self.baked
                    .cast(Ray { origin, direction }, MAX_WALL_THICKNESS)
                    .filter(|(_, triangle)| triangle.normal.dot(direction) > 0.0)
            };
            behind(axis).is_some_and(|(near, first)| {
                behind(-axis).is_some_and(|(far, second)| {
                    near + far <= MAX_WALL_THICKNESS
                        && first.cluster.object == second.cluster.object
                })
            })
        })
    }

    /// Returns how far `stack` (a piece of furniture and all that stands on it) can move in a
    /// direction before it hits an obstacle, or `None` if it hits nothing within `max_distance`
    /// metres.
    pub fn sweep(&self, stack: &Stack, direction: DVec3, max_distance: f64) -> Option<f64> {
        // Short ranges come first, because a long sweep gathers the triangles of every storey
        // below.
        let mut ranges = [0.5, 4.0, max_distance].into_iter().map(|range| range.min(max_distance));
        ranges.find_map(|range| {
            let stops = stack.0.iter().flat_map(|obb| {
                self.obstacles(obb, direction * range)
                    .filter_map(move |each| each.sweep(obb, direction))
            });
            stops.filter(|&distance| distance <= range).min_by(f64::total_cmp)
        })
    }

    /// Returns a stack of furniture moved by `distance` metres in a direction, or up to the first
    /// obstacle.
    pub fn slide(&self, stack: &Stack, direction: DVec3, distance: f64) -> Stack {
        stack.moved(direction * self.sweep(stack, direction, distance).unwrap_or(distance))
    }

    /// Returns a stack of furniture moved in a direction up to the first obstacle, or `None` if
    /// there is none.
    pub fn drop_along(&self, stack: &Stack, direction: DVec3) -> Option<Stack> {
        self.sweep(stack, direction, MAX_DROP_DISTANCE)
            .map(|distance| stack.moved(direction * distance))
    }

    /// Returns the kind of surface (floor, ceiling or wall) that a stack of furniture rests
    /// against, or `None` if nothing supports it.
    pub fn support_of(&self, stack: &Stack) -> Option<Mount> {
        let holds = |&mount: &Mount| {
            self.sweep(stack, drop_direction(mount, stack.base()), 3.0 * TOLERANCE).is_some()
        };
        [Mount::Floor, Mount::Ceiling, Mount::Wall].into_iter().find(holds)
    }

    /// Returns where a stack of furniture comes to rest against a floor, wall or ceiling (`mount`)
    /// when the pointer is at `hit`, or `None` if there is no room. If the pointer is on a wall,
    /// the furniture turns its back to that wall.
    pub fn place_at(&self, stack: &Stack, hit: &Hit, mount: Mount) -> Option<Stack> {
        let mut stack = if hit.is_on_wall() { stack.facing(hit.yaw()) } else { stack.clone() };
        let mut direction = drop_direction(mount, stack.base());
        let mut anchor = hit.point;
        if hit.normal.dot(direction) > -MAX_WALL_NORMAL_Y {
            // The surface that was hit cannot support the stack, so look for one from just off it.
            let off = Ray { origin: hit.point + hit.normal * LIFTS[0], direction: hit.normal };
            let range = stack.base().half_extent(hit.normal);
            let origin = self
                .cast(off, range)
                .map_or(off.at(range - LIFTS[0]), |across| across.point.midpoint(hit.point));
            let support = self.cast(
                Ray { origin, direction },
                if mount == Mount::Wall { MAX_WALL_DISTANCE } else { MAX_DROP_DISTANCE },
            )?;
            if mount == Mount::Wall && support.is_on_wall() {
                stack = stack.facing(support.yaw());
                direction = stack.base().back();
            }
            anchor = support.point;
        }
        let wanted = anchor - direction * stack.base().half_extent(direction);
        self.fit_near(&stack.moved(wanted - stack.base().centre), direction)
    }

    /// Returns a stack of furniture at the nearest position where it fits, dropped in `direction`
    /// onto its support. The search is perpendicular to `direction`, and never crosses a wall.
    pub fn fit_near(&self, stack: &Stack, direction: DVec3) -> Option<Stack> {
        let base = stack.base();
        let side = if direction.y.abs() > MAX_WALL_NORMAL_Y { base.back() } else { DVec3::Y };
        let max_radius =
            base.half_extent(side).hypot(base.half_extent(side.cross(direction))) + 0.3;
        let rings = (1..=SEARCH_RINGS).flat_map(|ring| {
            let radius = max_radius * f64::from(ring) / f64::from(SEARCH_RINGS);
            // The box's own axes come before the diagonals, so that it backs straight off a wall.
            [0, 2, 4, 6, 1, 3, 5, 7].map(|eighth| {
                DQuat::from_axis_angle(direction, f64::from(eighth) * FRAC_PI_4) * side * radius
            })
        });
        let mut candidates = [DVec3::ZERO]
            .into_iter()
            .chain(rings)
            .flat_map(|offset| LIFTS.map(|lift| (offset, lift)));
        candidates.find_map(|(offset, lift)| {
            let contact = base.centre + direction * (base.half_extent(direction) - lift);
            let lifted = stack.moved(offset - direction * lift);
            let is_behind_wall = |direction| {
                self.baked.cast(Ray { origin: contact, direction }, offset.length()).is_some()
            };
            if !lifted.0.iter().all(|obb| self.fits(obb))
                || offset.try_normalize().is_some_and(is_behind_wall)
            {
                return None;
            }
            let parts = [side, side.cross(direction)].map(|axis| -offset.project_onto(axis));
            let slid_back = parts
                .iter()
                .filter(|part| part.length() > TOLERANCE)
                .fold(lifted, |stack, part| self.slide(&stack, part.normalize(), part.length()));
            self.drop_along(&slid_back, direction)
        })
    }
}
