//! Where a piece can go. All of it is in the world's coordinates.
//!
//! As in section 3.2 of Chan, Tse and Wang's "Design of a Walkthrough System for Indoor Environments
//! from Floor Plans", things fall along an axis and their boxes keep them apart. Where we depart from it:
//! a box turns with its piece, it meets the building's own triangles, and it carries what stands on it.

mod block;
mod load;

pub use block::{Block, Obstacle, PLAY};
pub use load::Load;

use crate::building::{Building, Facet};
use crate::ray::Ray;
use glam::{DQuat, DVec3};
use promenade_assets::Mount;
use std::f64::consts::FRAC_PI_4;

/// In metres: the furthest that anything falls, the furthest that a piece looks for a wall to hang
/// on, and the thickest wall that a piece could be hidden in.
const LONGEST_FALL: f64 = 100.0;
const NEAREST_WALL: f64 = 10.0;
const THICKEST_WALL: f64 = 1.5;
/// A piece is held this far off a surface before it is let fall: over a seam, a skirting or a step.
const LIFTS: [f64; 3] = [0.005, 0.06, 0.25];
/// A piece that does not fit is tried on this many rings, out to a little more than its own reach.
const RINGS: u32 = 8;
/// The sine of the steepest slope that is no wall.
const LEVEL: f64 = 0.7;

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub point: DVec3,
    /// Toward the ray's origin.
    pub normal: DVec3,
    pub target: Target,
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Building(Facet),
    /// A position among the project's furniture.
    Item(usize),
}

impl Hit {
    fn is_on_wall(&self) -> bool {
        self.normal.y.abs() < LEVEL && matches!(self.target, Target::Building(_))
    }

    /// Of a piece that has its back to this.
    fn yaw(&self) -> f64 {
        self.normal.x.atan2(self.normal.z)
    }
}

/// The whole number of right angles that is nearest to a heading.
pub fn quarter_turns(heading: f32) -> f64 {
    (heading / std::f32::consts::FRAC_PI_2).round().into()
}

/// The way that a piece falls.
pub fn gravity(mount: Mount, block: &Block) -> DVec3 {
    match mount {
        Mount::Floor => DVec3::NEG_Y,
        Mount::Wall => block.back(),
        Mount::Ceiling => DVec3::Y,
    }
}

/// The building, and the furniture that is staying where it is.
pub struct Space<'a> {
    pub building: &'a Building,
    pub items: Vec<(usize, Block)>,
}

impl Space<'_> {
    pub fn cast(&self, ray: Ray, reach: f64) -> Option<Hit> {
        let facet = self.building.cast(ray, reach).map(|(distance, facet)| {
            (distance, facet.normal * -facet.normal.dot(ray.way).signum(), Target::Building(facet))
        });
        let boxes = self.items.iter().filter_map(|(item, block)| {
            block.cast(ray).map(|(distance, normal)| (distance, normal, Target::Item(*item)))
        });
        let (distance, normal, target) = boxes.chain(facet).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= reach).then(|| Hit { point: ray.at(distance), normal, target })
    }

    /// All that a box could meet as it moves by this much.
    fn obstacles(&self, block: &Block, by: DVec3) -> impl Iterator<Item = Obstacle> {
        let reach = block.bounds().union(&block.moved(by).bounds());
        let items = self.items.iter().filter(move |(_, other)| other.bounds().touches(&reach));
        items
            .map(|(_, other)| Obstacle::Block(*other))
            .chain(self.building.near(reach).map(Obstacle::Triangle))
    }

    pub fn fits(&self, block: &Block) -> bool {
        !self.obstacles(block, DVec3::ZERO).any(|each| each.overlaps(block))
            && !self.is_walled_in(block.centre)
    }

    /// A small box inside a thick wall meets none of its faces, but has their backs on both sides.
    fn is_walled_in(&self, origin: DVec3) -> bool {
        DVec3::AXES.into_iter().any(|axis| {
            let behind = |way: DVec3| {
                self.building
                    .cast(Ray { origin, way }, THICKEST_WALL)
                    .filter(|(_, facet)| facet.normal.dot(way) > 0.0)
            };
            behind(axis).is_some_and(|(near, first)| {
                behind(-axis).is_some_and(|(far, second)| {
                    near + far <= THICKEST_WALL && first.cluster.object == second.cluster.object
                })
            })
        })
    }

    /// How far a load can go, if anything stops it within reach.
    pub fn clearance(&self, load: &Load, way: DVec3, reach: f64) -> Option<f64> {
        // Most falls are short, and a long one would gather every storey below.
        let mut reaches = [0.5, 4.0, reach].into_iter().map(|part| part.min(reach));
        reaches.find_map(|reach| {
            let stops = load.0.iter().flat_map(|block| {
                self.obstacles(block, way * reach).filter_map(move |each| each.stops(block, way))
            });
            stops.filter(|&distance| distance <= reach).min_by(f64::total_cmp)
        })
    }

    /// As far as it can go, up to a distance.
    pub fn slid(&self, load: &Load, way: DVec3, distance: f64) -> Load {
        load.moved(way * self.clearance(load, way, distance).unwrap_or(distance))
    }

    /// None if nothing would stop it.
    pub fn fallen(&self, load: &Load, way: DVec3) -> Option<Load> {
        self.clearance(load, way, LONGEST_FALL).map(|distance| load.moved(way * distance))
    }

    /// What holds it up, if anything does.
    pub fn mount_of(&self, load: &Load) -> Option<Mount> {
        let holds = |&mount: &Mount| {
            self.clearance(load, gravity(mount, load.carrier()), 3.0 * PLAY).is_some()
        };
        [Mount::Floor, Mount::Ceiling, Mount::Wall].into_iter().find(holds)
    }

    /// Where a load comes to rest when it is pointed at a place. At a wall, it turns its back to it.
    pub fn seated(&self, load: &Load, hit: &Hit, mount: Mount) -> Option<Load> {
        let mut load = if hit.is_on_wall() { load.facing(hit.yaw()) } else { load.clone() };
        let mut way = gravity(mount, load.carrier());
        let mut anchor = hit.point;
        if hit.normal.dot(way) > -LEVEL {
            // It is not what the load falls against, so that is looked for from just off it.
            let off = Ray { origin: hit.point + hit.normal * LIFTS[0], way: hit.normal };
            let reach = load.carrier().reach(hit.normal);
            let origin = self
                .cast(off, reach)
                .map_or(off.at(reach - LIFTS[0]), |across| across.point.midpoint(hit.point));
            let support = self.cast(
                Ray { origin, way },
                if mount == Mount::Wall { NEAREST_WALL } else { LONGEST_FALL },
            )?;
            if mount == Mount::Wall && support.is_on_wall() {
                load = load.facing(support.yaw());
                way = load.carrier().back();
            }
            anchor = support.point;
        }
        let wanted = anchor - way * load.carrier().reach(way);
        self.fitted(&load.moved(wanted - load.carrier().centre), way)
    }

    /// The nearest place where a load fits, with no wall between, after it has fallen one way.
    pub fn fitted(&self, load: &Load, way: DVec3) -> Option<Load> {
        let carrier = load.carrier();
        let side = if way.y.abs() > LEVEL { carrier.back() } else { DVec3::Y };
        let widest = carrier.reach(side).hypot(carrier.reach(side.cross(way))) + 0.3;
        let rings = (1..=RINGS).flat_map(|ring| {
            let radius = widest * f64::from(ring) / f64::from(RINGS);
            // Straight before aslant, so that it backs squarely off a wall.
            [0, 2, 4, 6, 1, 3, 5, 7].map(|eighth| {
                DQuat::from_axis_angle(way, f64::from(eighth) * FRAC_PI_4) * side * radius
            })
        });
        let mut tries = [DVec3::ZERO]
            .into_iter()
            .chain(rings)
            .flat_map(|aside| LIFTS.map(|lift| (aside, lift)));
        tries.find_map(|(aside, lift)| {
            let base = carrier.centre + way * (carrier.reach(way) - lift);
            let held = load.moved(aside - way * lift);
            let is_walled_off =
                |way| self.building.cast(Ray { origin: base, way }, aside.length()).is_some();
            if !held.0.iter().all(|block| self.fits(block))
                || aside.try_normalize().is_some_and(is_walled_off)
            {
                return None;
            }
            let parts = [side, side.cross(way)].map(|axis| -aside.project_onto(axis));
            let snug = parts
                .iter()
                .filter(|part| part.length() > PLAY)
                .fold(held, |load, part| self.slid(&load, part.normalize(), part.length()));
            self.fallen(&snug, way)
        })
    }
}
