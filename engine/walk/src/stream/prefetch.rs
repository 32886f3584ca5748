//! Prefetch by portal adjacency (Teller, 1992, section 10.4).
//!
//! Cells are ranked by how soon the walker could be in them, by Dijkstra's search through the
//! portals, doors open. Each then asks for its whole PVS, since a head turns faster than a disk
//! reads. Where Teller counts portals, we count seconds, at the walker's speed and heading.

use super::Request;
use crate::Resident;
use glam::Vec3;
use promenade_world::{Bounds, CellId, ChunkId, Gate, Index};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const LOOK_AHEAD_SECONDS: f32 = 8.0;
/// Someone may set off at this speed in any direction, whatever they are doing now.
const ANY_WAY_SPEED: f32 = 1.0;
/// Bounds the search outdoors, where cells are many and all lead on.
const MOST_CELLS: usize = 400;

#[derive(Default)]
pub struct Prefetch {
    /// By the bits of the time, which order as positive floats do.
    waiting: BinaryHeap<Reverse<(u32, CellId)>>,
    /// The soonest that each cell can be entered, and where.
    entries: HashMap<CellId, (f32, Vec3)>,
    chunks: Vec<(u32, ChunkId)>,
}

impl Prefetch {
    /// Offers chunks to `want`, soonest needed first, until it refuses one. Some come again.
    pub fn rank(
        &mut self,
        world: &Resident,
        request: &Request,
        mut want: impl FnMut(ChunkId) -> bool,
    ) {
        self.waiting.clear();
        self.entries.clear();
        let here = Bounds::around([request.position]);
        world
            .index()
            .tree
            .cells_touching(&here, &mut |cell| self.reach(cell, 0.0, request.position));

        for _ in 0..MOST_CELLS {
            let Some((id, seconds, entry)) = self.soonest() else { return };
            if !want(Index::sector_of(id)) {
                return;
            }
            let Some(cell) = world.cell(id) else { continue };
            let distance =
                |chunk: ChunkId| world.index().chunks[chunk as usize].bounds.distance(entry);
            self.chunks.clear();
            // A thin cell has no set: what it sees, its neighbours ask for in their turn.
            let chunks = cell.pvs.iter().flat_map(|pvs| pvs.chunks.iter());
            self.chunks.extend(chunks.map(|chunk| (distance(chunk).to_bits(), chunk)));
            self.chunks.sort_unstable();
            let is_everything = self.chunks.len() == world.index().chunks.len();
            if !self.chunks.iter().all(|&(_, chunk)| want(chunk)) || is_everything {
                return;
            }
            for portal in
                cell.portals.iter().filter(|portal| !matches!(portal.gate, Some(Gate::Cap(_))))
            {
                let exit = portal.bounds.nearest(entry);
                let speed = ANY_WAY_SPEED
                    + request.velocity.dot((exit - entry).normalize_or_zero()).max(0.0);
                self.reach(portal.neighbour, seconds + exit.distance(entry) / speed, exit);
            }
        }
    }

    fn reach(&mut self, cell: CellId, seconds: f32, entry: Vec3) {
        if seconds <= LOOK_AHEAD_SECONDS
            && self.entries.get(&cell).is_none_or(|known| seconds < known.0)
        {
            self.entries.insert(cell, (seconds, entry));
            self.waiting.push(Reverse((seconds.to_bits(), cell)));
        }
    }

    fn soonest(&mut self) -> Option<(CellId, f32, Vec3)> {
        std::iter::from_fn(|| self.waiting.pop()).find_map(|Reverse((time, cell))| {
            let (seconds, entry) = self.entries[&cell];
            (seconds.to_bits() == time).then_some((cell, seconds, entry))
        })
    }
}
