//! Finds the cells that the walker's eyes could reach within a given time.
//!
//! The search is Dijkstra's algorithm over the portals, with travel time as the cost. It treats all
//! doors as open, and allows for the walker's current velocity.

use crate::ResidentChunks;
use glam::Vec3;
use promenade_world::{Bounds, Cell, CellId, Gate};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The lowest speed at which prefetching assumes that the walker may set off in any direction, in
/// metres per second.
const MIN_SWERVE_SPEED: f32 = 1.2;
/// Prefetching assumes that the walker may swerve in any direction at this fraction of their
/// current speed.
const SWERVE_FRACTION: f32 = 0.6;
/// The height that a staircase gains for each horizontal metre, allowing for landings. Prefetching
/// uses it to bound how far the walker could climb or descend.
const STAIR_SLOPE: f32 = 0.4;
/// The radius around the head's position that covers both eyes, their near planes and a small lean,
/// in metres.
const HEAD_RADIUS: f32 = 0.2;
/// Prefetching assumes that the eyes may keep their velocity for this long even through a wall,
/// since the walker may be flying.
const COASTING_SECONDS: f32 = 0.3;
/// An opening whose bottom is less than this far below the eyes, in metres, is treated as a window
/// that cannot be walked through.
const SILL_BELOW_EYES: f32 = 1.1;
/// The number of cells at which the search for cells within walking reach stops. The limit matters
/// outdoors, where there are many connected cells.
const MAX_CELLS: usize = 400;

/// The position and velocity of the walker's eyes, in world coordinates.
pub struct Motion {
    pub position: Vec3,
    pub velocity: Vec3,
}

impl Motion {
    /// Returns the speed at which the walker may leave their current course, in metres per second.
    fn swerve_speed(&self) -> f32 {
        MIN_SWERVE_SPEED.max(SWERVE_FRACTION * self.velocity.length())
    }

    /// Returns how far the eyes may stray from a straight path within `seconds`, in metres.
    pub fn radius(&self, seconds: f32) -> f32 {
        self.swerve_speed() * seconds + HEAD_RADIUS
    }

    /// Returns the bounding box of the path that the eyes follow at constant velocity.
    fn path_bounds(&self, seconds: f32) -> Bounds {
        Bounds::around([self.position, self.position + self.velocity * seconds])
    }

    /// Returns the box that the eyes sweep if they briefly keep their velocity. Prefetching treats
    /// it as reachable even through walls, since the walker may be flying.
    pub fn coasting_bounds(&self, seconds: f32) -> Bounds {
        self.path_bounds(COASTING_SECONDS.min(seconds)).grown(HEAD_RADIUS)
    }

    /// Returns the box that the eyes could reach within `seconds` if there were no walls.
    pub fn range(&self, seconds: f32) -> Bounds {
        let horizontal = self.radius(seconds);
        let margin = Vec3::new(
            horizontal,
            HEAD_RADIUS + STAIR_SLOPE * (horizontal - HEAD_RADIUS),
            horizontal,
        );
        let Bounds { min, max } = self.path_bounds(seconds);
        Bounds::new(min - margin, max + margin)
    }
}

/// The result and the reusable buffers of a search for reachable cells.
#[derive(Default)]
pub struct Reachability {
    /// The priority queue of arrival times, each with an index into `entries`. A time is stored as
    /// the bits of its `f32`, which sort in the same order as non-negative floats.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    /// Each cell that has been queued, with the point at which the walker would enter it.
    entries: Vec<(CellId, Vec3)>,
    /// The cells that the last search reached, sorted in ascending order.
    pub cells: Vec<CellId>,
}

impl Reachability {
    /// Fills `cells` with the cells that are reachable within `seconds`. Returns the bounding box
    /// of the possible eye positions in those cells.
    pub fn search(&mut self, world: &ResidentChunks, motion: &Motion, seconds: f32) -> Bounds {
        self.queue.clear();
        self.entries.clear();
        self.cells.clear();
        let (range, coasting_bounds) = (motion.range(seconds), motion.coasting_bounds(seconds));
        world.index().tree.cells_touching(&coasting_bounds, &mut |cell| {
            self.enqueue(cell, 0.0, motion.position);
        });

        let mut eyes = coasting_bounds;
        while let Some(Reverse((time, entry))) = self.queue.pop() {
            let ((id, entry), time) = (self.entries[entry], f32::from_bits(time));
            let Err(insert_at) = self.cells.binary_search(&id) else { continue };
            let cell = world.cell(id);
            if time > 0.0
                && (self.cells.len() >= MAX_CELLS || cell.is_some_and(|c| is_window(c, motion)))
            {
                continue;
            }
            self.cells.insert(insert_at, id);
            let Some(cell) = cell else { continue };
            if cell.bounds.touches(&range) {
                eyes = eyes.union(&cell.bounds.intersection(&range));
            }
            for portal in
                cell.portals.iter().filter(|portal| !matches!(portal.gate, Some(Gate::Cap(_))))
            {
                let exit = portal.bounds.nearest(entry);
                let forward_speed =
                    motion.velocity.dot((exit - entry).normalize_or_zero()).max(0.0);
                let arrival = time + exit.distance(entry) / (motion.swerve_speed() + forward_speed);
                if arrival <= seconds && portal.bounds.touches(&range) {
                    self.enqueue(portal.neighbour, arrival.max(f32::MIN_POSITIVE), exit);
                }
            }
        }
        eyes
    }

    fn enqueue(&mut self, cell: CellId, seconds: f32, point: Vec3) {
        self.queue.push(Reverse((seconds.to_bits(), self.entries.len())));
        self.entries.push((cell, point));
    }
}

/// Returns whether a cell looks like a window opening: it is thin, it has no portal in its floor or
/// ceiling, and its floor is too high to step onto. A wrong answer only makes a read late or
/// unnecessary, and does not affect culling.
fn is_window(cell: &Cell, motion: &Motion) -> bool {
    cell.bounds.min.y > motion.position.y - SILL_BELOW_EYES
        && cell.portals.iter().all(|portal| portal.plane.normal.y.abs() < 0.5)
        && cell.is_thin()
}
