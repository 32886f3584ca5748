//! Moves an imaginary copy of the body, a probe, through the cached cells. It climbs stairs and
//! stoops as the body does.

use super::grid::Grid;
use crate::ResidentChunks;
use crate::body::STOOPING_METRES;
use glam::{Vec2, Vec3, Vec3Swizzles};
use promenade_world::BodyDimensions;

/// The clearance at which a probe touches an obstacle, in metres. It exceeds the body's radius by
/// the error of a cell's outline.
pub const CONTACT: f32 = BodyDimensions::RADIUS + 0.006;
/// The distance between the points at which a straight line is tested, in metres.
const SWEEP_STEP: f32 = 0.05;
/// A probe stands up this many metres sooner than the body, to allow for the size of a cell.
const STOOPING_MARGIN: f32 = 0.1;
/// A probe counts as on a staircase for this many metres after each stair. It is about one tread.
const STAIR_METRES: f32 = 0.35;

/// A possible position of the body, and its clearance there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    /// The position of the feet, as world x and z.
    pub at: Vec2,
    /// The distance from the body's axis to the nearest obstacle, in metres. It is zero where there
    /// is no floor to walk on.
    pub clearance: f32,
    /// The unit vector away from the nearest obstacle, or zero if none is near.
    pub normal: Vec2,
    /// The height of the feet.
    floor: f32,
    /// Whether the geometry that the body needs here has yet to load. The clearance is then zero.
    pub is_unloaded: bool,
    /// How much farther the body may walk stooped, in metres.
    stooping_metres: f32,
    /// Whether the probe has stood on a floor. Until it has, a missing floor does not stop it, so
    /// that a walker who has none can still walk away.
    has_landed: bool,
}

impl Probe {
    /// Returns whether the probe has just stepped up or down.
    pub fn is_on_stairs(&self) -> bool {
        self.stooping_metres > STOOPING_METRES - STAIR_METRES
    }
}

/// The world as a probe sees it.
pub struct Surroundings<'a> {
    pub world: &'a ResidentChunks,
    pub grid: &'a mut Grid,
}

impl Surroundings<'_> {
    /// Returns a probe at `feet`, for a body that may walk `stooping_metres` farther stooped.
    pub fn probe(&mut self, feet: Vec3, stooping_metres: f32) -> Probe {
        let start = Probe { at: feet.xz(), floor: feet.y, stooping_metres, ..Probe::default() };
        Probe { floor: feet.y, ..self.step(&start, start.at) }
    }

    /// Moves a probe to a point that is at most about one cell away, ignoring walls.
    pub fn step(&mut self, from: &Probe, to: Vec2) -> Probe {
        let cell = self.grid.cell(self.world, to, from.floor);
        if cell.floor.is_none() && from.has_landed {
            let normal = (from.at - to).normalize_or_zero();
            let is_unloaded = cell.is_unloaded;
            return Probe { at: to, clearance: 0.0, normal, is_unloaded, ..*from };
        }
        let floor = cell.floor.unwrap_or(from.floor);
        let is_stair = (floor - from.floor).abs() >= BodyDimensions::MIN_RISER;
        let (mut clearance, mut normal) = cell.upright.clearance(to);
        let mut stooping_metres = from.stooping_metres - from.at.distance(to);
        let may_stoop = cell.allows_stooping || from.stooping_metres > STOOPING_MARGIN;
        if is_stair {
            stooping_metres = STOOPING_METRES;
        } else if may_stoop && clearance < CONTACT {
            // The body stays stooped for as long as something is overhead.
            stooping_metres = stooping_metres.max(3.0 * STOOPING_MARGIN);
        }
        if cell.allows_stooping || stooping_metres > STOOPING_MARGIN {
            (clearance, normal) = cell.stooped.clearance(to);
        }
        let has_landed = cell.floor.is_some();
        Probe { at: to, clearance, normal, floor, is_unloaded: false, stooping_metres, has_landed }
    }

    /// Returns how far a probe can move in a straight line before it touches an obstacle, or
    /// infinity if that is more than `metres`. It may always move along or away from an obstacle.
    pub fn free_distance(&mut self, start: &Probe, direction: Vec2, metres: f32) -> f32 {
        // The tolerance must not let the body creep all the way to the obstacle.
        let tolerance = (start.clearance - BodyDimensions::RADIUS - 0.002).clamp(1e-5, 0.001);
        let (mut probe, contact) = (*start, CONTACT.min(start.clearance - tolerance));
        for step in 1..=(metres / SWEEP_STEP).ceil() as u32 {
            let distance = step as f32 * SWEEP_STEP;
            let next = self.step(&probe, start.at + direction * distance);
            if next.clearance < contact {
                let excess = (contact - next.clearance) / (probe.clearance - next.clearance);
                let free = distance - excess * SWEEP_STEP;
                return if free > metres { f32::INFINITY } else { free };
            }
            probe = next;
        }
        f32::INFINITY
    }
}
