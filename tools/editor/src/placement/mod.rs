//! Where a piece can go. All of it is in the world's coordinates.
//!
//! As in section 3.2 of Chan, Tse and Wang's "Design of a Walkthrough System for Indoor Environments
//! from Floor Plans", things fall along an axis and their boxes keep them apart. Where we depart from it:
//! a box turns with its piece, it meets the building's own triangles, and it carries what stands on it.

mod oriented_box;
mod stack;

pub use oriented_box::{Obstacle, OrientedBox, TOLERANCE};
pub use stack::Stack;

use crate::baked_world::{BakedWorld, TriangleRef};
use crate::ray::Ray;
use glam::{DQuat, DVec3};
use promenade_assets::Mount;
use std::f64::consts::FRAC_PI_4;

/// In metres: the furthest that anything falls, the furthest that a piece looks for a wall to hang
/// on, and the thickest wall that a piece could be hidden in.
const MAX_DROP_DISTANCE: f64 = 100.0;
const MAX_WALL_DISTANCE: f64 = 10.0;
const MAX_WALL_THICKNESS: f64 = 1.5;
/// A piece is held this far off a surface before it is let fall: over a seam, a skirting or a step.
const LIFTS: [f64; 3] = [0.005, 0.06, 0.25];
/// A piece that does not fit is tried on this many rings, out to a little more than its own reach.
const SEARCH_RINGS: u32 = 8;
/// The sine of the steepest slope that is no wall.
const MAX_WALL_NORMAL_Y: f64 = 0.7;

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub point: DVec3,
    /// Toward the ray's origin.
    pub normal: DVec3,
    pub target: Target,
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Model(TriangleRef),
    /// A position among the project's furniture.
    Item(usize),
}

impl Hit {
    fn is_on_wall(&self) -> bool {
        self.normal.y.abs() < MAX_WALL_NORMAL_Y && matches!(self.target, Target::Model(_))
    }

    /// Of a piece that has its back to this.
    fn yaw(&self) -> f64 {
        self.normal.x.atan2(self.normal.z)
    }
}

/// The whole number of right angles that is nearest to a heading.
pub fn nearest_quarter_turn(heading: f32) -> f64 {
    (heading / std::f32::consts::FRAC_PI_2).round().into()
}

/// The way that a piece falls.
pub fn drop_direction(mount: Mount, obb: &OrientedBox) -> DVec3 {
    match mount {
        Mount::Floor => DVec3::NEG_Y,
        Mount::Wall => obb.back(),
        Mount::Ceiling => DVec3::Y,
    }
}

/// The building, and the furniture that is staying where it is.
pub struct CollisionScene<'a> {
    pub baked: &'a BakedWorld,
    pub items: Vec<(usize, OrientedBox)>,
}

impl CollisionScene<'_> {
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

    /// All that a box could meet as it moves by this much.
    fn obstacles(&self, obb: &OrientedBox, by: DVec3) -> impl Iterator<Item = Obstacle> {
        let swept = obb.bounds().union(&obb.moved(by).bounds());
        let items = self.items.iter().filter(move |(_, other)| other.bounds().touches(&swept));
        items
            .map(|(_, other)| Obstacle::Box(*other))
            .chain(self.baked.triangles_near(swept).map(Obstacle::Triangle))
    }

    pub fn fits(&self, obb: &OrientedBox) -> bool {
        !self.obstacles(obb, DVec3::ZERO).any(|each| each.overlaps(obb))
            && !self.is_inside_wall(obb.centre)
    }

    /// A small box inside a thick wall meets none of its faces, but has their backs on both sides.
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

    /// How far a load can go, if anything stops it within reach.
    pub fn sweep(&self, stack: &Stack, direction: DVec3, max_distance: f64) -> Option<f64> {
        // Most falls are short, and a long one would gather every storey below.
        let mut ranges = [0.5, 4.0, max_distance].into_iter().map(|range| range.min(max_distance));
        ranges.find_map(|range| {
            let stops = stack.0.iter().flat_map(|obb| {
                self.obstacles(obb, direction * range)
                    .filter_map(move |each| each.sweep(obb, direction))
            });
            stops.filter(|&distance| distance <= range).min_by(f64::total_cmp)
        })
    }

    /// As far as it can go, up to a distance.
    pub fn slide(&self, stack: &Stack, direction: DVec3, distance: f64) -> Stack {
        stack.moved(direction * self.sweep(stack, direction, distance).unwrap_or(distance))
    }

    /// None if nothing would stop it.
    pub fn drop_along(&self, stack: &Stack, direction: DVec3) -> Option<Stack> {
        self.sweep(stack, direction, MAX_DROP_DISTANCE)
            .map(|distance| stack.moved(direction * distance))
    }

    /// What holds it up, if anything does.
    pub fn support_of(&self, stack: &Stack) -> Option<Mount> {
        let holds = |&mount: &Mount| {
            self.sweep(stack, drop_direction(mount, stack.base()), 3.0 * TOLERANCE).is_some()
        };
        [Mount::Floor, Mount::Ceiling, Mount::Wall].into_iter().find(holds)
    }

    /// Where a load comes to rest when it is pointed at a place. At a wall, it turns its back to it.
    pub fn place_at(&self, stack: &Stack, hit: &Hit, mount: Mount) -> Option<Stack> {
        let mut stack = if hit.is_on_wall() { stack.facing(hit.yaw()) } else { stack.clone() };
        let mut direction = drop_direction(mount, stack.base());
        let mut anchor = hit.point;
        if hit.normal.dot(direction) > -MAX_WALL_NORMAL_Y {
            // It is not what the load falls against, so that is looked for from just off it.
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

    /// The nearest place where a load fits, with no wall between, after it has fallen one way.
    pub fn fit_near(&self, stack: &Stack, direction: DVec3) -> Option<Stack> {
        let base = stack.base();
        let side = if direction.y.abs() > MAX_WALL_NORMAL_Y { base.back() } else { DVec3::Y };
        let max_radius =
            base.half_extent(side).hypot(base.half_extent(side.cross(direction))) + 0.3;
        let rings = (1..=SEARCH_RINGS).flat_map(|ring| {
            let radius = max_radius * f64::from(ring) / f64::from(SEARCH_RINGS);
            // Straight before aslant, so that it backs squarely off a wall.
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
