//! The work queue of portal traversal. It collects the beams (convex sets of view directions) that
//! enter each cell, and yields the cells in front-to-back order.
//!
//! A beam that two portals have split is merged again where its parts enter the same cell. Without
//! merging, the number of beams would grow without bound in an open hall. Beams that are far apart,
//! such as those through two different windows, stay separate.

use super::beam::Beam;
use promenade_world::{CellId, Frontier, Octant, Tree};

/// Two beams (sets of view directions) that enter a cell are merged if the solid angle of their
/// union is at most this multiple of the sum of their solid angles.
const MERGE_THRESHOLD: f32 = 1.1;
/// The maximum number of separate beams (sets of view directions) kept for one cell. A further beam
/// is merged with the existing beam for which the union wastes the least solid angle.
const MAX_BEAMS: usize = 8;
/// The index that marks the end of a cell's linked list of queue entries.
const NONE: u32 = u32::MAX;

/// A set of view directions that has entered a cell during portal traversal. The entries for each
/// cell form a linked list.
struct Entry {
    beam: Beam,
    solid_angle: f32,
    cell: CellId,
    /// The index of the previous entry for the same cell, or [`NONE`].
    previous: u32,
    /// Whether portal traversal has yet to follow this entry's view directions through its cell. It
    /// is set again when more directions are merged into the entry.
    is_pending: bool,
}

/// The beams (sets of view directions) that portal traversal has yet to trace, grouped by the cell
/// that they enter. The queue serves one octant of directions at a time.
pub struct BeamQueue {
    frontier: Frontier,
    entries: Vec<Entry>,
    /// For each cell, the index in `entries` of the newest set of view directions to enter it, or
    /// [`NONE`]. That entry heads a linked list of all the cell's sets.
    heads: Vec<u32>,
}

impl BeamQueue {
    pub fn new(tree: &Tree) -> Self {
        Self {
            frontier: Frontier::new(tree),
            entries: Vec::new(),
            heads: vec![NONE; tree.cell_count()],
        }
    }

    pub fn clear(&mut self) {
        self.entries.drain(..).for_each(|entry| self.heads[entry.cell as usize] = NONE);
    }

    /// Queues a beam (a set of view directions) that enters `cell`, unless an earlier beam into
    /// that cell already contains it.
    #[inline(always)]
    pub fn add(&mut self, cell: CellId, beam: Beam, octant: Octant) {
        let (solid_angle, head) = (beam.solid_angle(), self.heads[cell as usize]);
        let (mut index, mut count, mut best) = (head, 0, (f32::INFINITY, NONE));
        while let Some(old) = self.entries.get(index as usize) {
            let merged = old.beam.union(&beam);
            if merged == old.beam {
                return;
            }
            let waste = merged.solid_angle() - MERGE_THRESHOLD * (old.solid_angle + solid_angle);
            if waste <= best.0 || count == 0 {
                best = (waste, index);
            }
            (index, count) = (old.previous, count + 1);
        }
        if best.0 <= 0.0 || count == MAX_BEAMS {
            let old = &mut self.entries[best.1 as usize];
            old.beam = old.beam.union(&beam);
            (old.solid_angle, old.is_pending) = (old.beam.solid_angle(), true);
        } else {
            self.heads[cell as usize] = self.entries.len() as u32;
            self.entries.push(Entry { beam, solid_angle, cell, previous: head, is_pending: true });
        }
        self.frontier.push(cell, octant);
    }

    /// Removes the next cell, in front-to-back order, from the portal traversal's queue. Appends to
    /// `beams` the sets of view directions that have yet to be followed through that cell. Returns
    /// false if the queue is empty.
    #[inline(always)]
    pub fn pop_cell(&mut self, beams: &mut Vec<(CellId, Beam)>) -> bool {
        let Some(cell) = self.frontier.pop() else { return false };
        let mut index = self.heads[cell as usize];
        while let Some(entry) = self.entries.get_mut(index as usize) {
            if std::mem::take(&mut entry.is_pending) {
                beams.push((cell, entry.beam));
            }
            index = entry.previous;
        }
        true
    }
}
