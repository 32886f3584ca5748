//! Where the eyes could be within some seconds: Dijkstra's search through the portals, doors open,
//! at the walker's speed and heading.

use crate::Resident;
use glam::Vec3;
use promenade_world::{Bounds, Cell, CellId, Gate};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Someone may set off at this speed in any direction, whatever they are doing now…
const ANY_WAY_SPEED: f32 = 1.2;
/// …or swerve with this much of the speed that they have.
const SWERVE: f32 = 0.6;
/// The rise of a stair for its going, allowing for landings.
const STAIR_SLOPE: f32 = 0.4;
/// The eyes and their near planes, and a lean of the head.
const HEAD: f32 = 0.2;
/// For this long the eyes keep going whatever is in the way, as they do in flight.
const COASTING_SECONDS: f32 = 0.3;
/// An opening whose floor is less than this below the eyes is a window, which nobody walks through.
const SILL_BELOW_EYES: f32 = 1.1;
/// Bounds the search outdoors, where cells are many and all lead on.
const MAX_CELLS: usize = 400;

pub struct Motion {
    pub position: Vec3,
    pub velocity: Vec3,
}

impl Motion {
    fn any_way_speed(&self) -> f32 {
        ANY_WAY_SPEED.max(SWERVE * self.velocity.length())
    }

    /// How far the walker may stray from a straight line.
    pub fn radius(&self, seconds: f32) -> f32 {
        self.any_way_speed() * seconds + HEAD
    }

    fn line(&self, seconds: f32) -> Bounds {
        Bounds::around([self.position, self.position + self.velocity * seconds])
    }

    /// Where the eyes may get to, walls or no walls.
    pub fn coasting(&self, seconds: f32) -> Bounds {
        self.line(COASTING_SECONDS.min(seconds)).grown(HEAD)
    }

    /// Where the eyes could be, were there no walls.
    pub fn range(&self, seconds: f32) -> Bounds {
        let level = self.radius(seconds);
        let margin = Vec3::new(level, HEAD + STAIR_SLOPE * (level - HEAD), level);
        let Bounds { min, max } = self.line(seconds);
        Bounds::new(min - margin, max + margin)
    }
}

#[derive(Default)]
pub struct Reachability {
    /// By the bits of the time, which order as positive floats do; then by a position in `entries`.
    waiting: BinaryHeap<Reverse<(u32, usize)>>,
    entries: Vec<(CellId, Vec3)>,
    /// Rising.
    pub cells: Vec<CellId>,
}

impl Reachability {
    /// Finds the cells, and gives the box of the eyes in them.
    pub fn search(&mut self, world: &Resident, motion: &Motion, seconds: f32) -> Bounds {
        self.waiting.clear();
        self.entries.clear();
        self.cells.clear();
        let (range, coasting) = (motion.range(seconds), motion.coasting(seconds));
        world.index().tree.cells_touching(&coasting, &mut |cell| {
            self.enter(cell, 0.0, motion.position);
        });

        let mut eyes = coasting;
        while let Some(Reverse((time, entry))) = self.waiting.pop() {
            let ((id, entry), time) = (self.entries[entry], f32::from_bits(time));
            let Err(place) = self.cells.binary_search(&id) else { continue };
            let cell = world.cell(id);
            if time > 0.0
                && (self.cells.len() >= MAX_CELLS || cell.is_some_and(|c| is_window(c, motion)))
            {
                continue;
            }
            self.cells.insert(place, id);
            let Some(cell) = cell else { continue };
            if cell.bounds.touches(&range) {
                eyes = eyes.union(&cell.bounds.intersection(&range));
            }
            for portal in
                cell.portals.iter().filter(|portal| !matches!(portal.gate, Some(Gate::Cap(_))))
            {
                let exit = portal.bounds.nearest(entry);
                let onward = motion.velocity.dot((exit - entry).normalize_or_zero()).max(0.0);
                let then = time + exit.distance(entry) / (motion.any_way_speed() + onward);
                if then <= seconds && portal.bounds.touches(&range) {
                    self.enter(portal.neighbour, then.max(f32::MIN_POSITIVE), exit);
                }
            }
        }
        eyes
    }

    fn enter(&mut self, cell: CellId, seconds: f32, point: Vec3) {
        self.waiting.push(Reverse((seconds.to_bits(), self.entries.len())));
        self.entries.push((cell, point));
    }
}

/// A thin cell with a floor of its own, too high to step on, and a ceiling. A mistake here costs a
/// late or a needless read, and cannot change the picture.
fn is_window(cell: &Cell, motion: &Motion) -> bool {
    cell.bounds.min.y > motion.position.y - SILL_BELOW_EYES
        && cell.portals.iter().all(|portal| portal.plane.normal.y.abs() < 0.5)
        && cell.is_thin()
}
