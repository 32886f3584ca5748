//! The beams that have reached each cell, and the order in which the cells take their turns.
//!
//! A beam that is split by two portals is put together again where the halves meet, or an open
//! hall would multiply beams without end. Beams through different windows stay apart.

use super::beam::Beam;

use promenade_world::{CellId, Frontier, Octant, Tree};

/// Two beams become one if that is no more than this many times their two sizes.
const FREE_GROWTH: f32 = 1.1;
/// Past this many in a cell, a beam joins the one that it adds least to.
const MAX_BEAMS: usize = 8;
const NONE: u32 = u32::MAX;

struct Arrival {
    beam: Beam,
    size: f32,
    cell: CellId,
    /// The one before it in this cell.
    earlier: u32,
    is_waiting: bool,
}

pub struct Arrivals {
    frontier: Frontier,
    all: Vec<Arrival>,
    /// For each cell, its position in `all`.
    latest: Vec<u32>,
}

impl Arrivals {
    pub fn new(tree: &Tree) -> Self {
        Self {
            frontier: Frontier::new(tree),
            all: Vec::new(),
            latest: vec![NONE; tree.cell_count()],
        }
    }

    pub fn clear(&mut self) {
        self.all.drain(..).for_each(|arrival| self.latest[arrival.cell as usize] = NONE);
    }

    #[inline(always)]
    pub fn add(&mut self, cell: CellId, beam: Beam, octant: Octant) {
        let (size, latest) = (beam.size(), self.latest[cell as usize]);
        let (mut at, mut count, mut best) = (latest, 0, (f32::INFINITY, NONE));
        while let Some(old) = self.all.get(at as usize) {
            let both = old.beam.around(&beam);
            if both == old.beam {
                return;
            }
            let waste = both.size() - FREE_GROWTH * (old.size + size);
            if waste <= best.0 || count == 0 {
                best = (waste, at);
            }
            (at, count) = (old.earlier, count + 1);
        }
        if best.0 <= 0.0 || count == MAX_BEAMS {
            let old = &mut self.all[best.1 as usize];
            old.beam = old.beam.around(&beam);
            (old.size, old.is_waiting) = (old.beam.size(), true);
        } else {
            self.latest[cell as usize] = self.all.len() as u32;
            self.all.push(Arrival { beam, size, cell, earlier: latest, is_waiting: true });
        }
        self.frontier.push(cell, octant);
    }

    /// Moves the waiting beams of the next cell into `turn`. False if there are none.
    /// A cell whose beams grow after its turn simply gets another.
    #[inline(always)]
    pub fn take_next(&mut self, turn: &mut Vec<(CellId, Beam)>) -> bool {
        let Some(cell) = self.frontier.pop() else { return false };
        let mut at = self.latest[cell as usize];
        while let Some(arrival) = self.all.get_mut(at as usize) {
            if std::mem::take(&mut arrival.is_waiting) {
                turn.push((cell, arrival.beam));
            }
            at = arrival.earlier;
        }
        true
    }
}
