//! A work queue for portal traversal that returns cells in front-to-back order.
//!
//! All rays whose directions lie in one octant cross an axis-aligned plane in the same direction.
//! The BSP tree therefore gives one front-to-back order for each octant, wherever the eye is, and a
//! cell is popped after all the cells that rays can enter it from. Rays can cross a slanted plane
//! in both directions, so a cell may be pushed after its turn. Such a cell is popped in the next
//! pass over the order.

use crate::{CellId, Octant, Tree};

/// A priority queue of cells for portal traversal, ordered front to back for rays whose directions
/// lie in one octant.
pub struct Frontier {
    /// Each cell's rank (its position in front-to-back order) for four of the eight octants of ray
    /// directions. The four opposite octants use the reverse orders.
    ranks: Vec<[u32; 4]>,
    /// The queued cells, indexed by their position in front-to-back order.
    cells: Vec<CellId>,
    /// One bit for each position in front-to-back order, which is set if the cell there is queued.
    queued: Vec<u64>,
    /// A summary of the bit set of queued cells, [`Self::queued`], with one bit for each of its
    /// non-zero 64-bit words. It lets the search for the next queued cell skip empty words.
    nonzero_words: Vec<u64>,
    count: usize,
    /// The position in front-to-back order just after the last popped cell, where the search for
    /// the next one starts.
    next: usize,
}

impl Frontier {
    /// Creates an empty queue for the cells of `tree`.
    pub fn new(tree: &Tree) -> Self {
        let count = tree.cell_count();
        let mut ranks = vec![[0; 4]; count];
        for octant in Octant::all().take(4) {
            let (mut nodes, mut next_rank) = (vec![0], 0..);
            while let Some(node) = nodes.pop() {
                match tree.splits.get(node as usize) {
                    Some(split) => {
                        let last = usize::from(split.plane.normal.dot(octant.signs()) > 0.0);
                        nodes.extend([split.children[last], split.children[1 - last]]);
                    }
                    None => {
                        let cell = node as usize - tree.splits.len();
                        ranks[cell][octant.number()] = next_rank.next().unwrap_or_default();
                    }
                }
            }
        }
        let [queued, nonzero_words] = [64, 64 * 64].map(|bits| vec![0; count / bits + 1]);
        Self { ranks, cells: vec![0; count], queued, nonzero_words, count: 0, next: 0 }
    }

    /// Queues a cell, unless it is already queued. `octant` gives the direction of the rays, and so
    /// the front-to-back order. It must not change until the queue is empty.
    #[inline]
    pub fn push(&mut self, cell: CellId, octant: Octant) {
        let ranks = &self.ranks[cell as usize];
        let rank = match octant.number() {
            forward @ ..4 => ranks[forward] as usize,
            backward => self.ranks.len() - 1 - ranks[7 - backward] as usize,
        };
        let (word, bit) = (&mut self.queued[rank / 64], 1 << (rank % 64));
        self.count += usize::from(*word & bit == 0);
        *word |= bit;
        self.nonzero_words[rank / 64 / 64] |= 1 << (rank / 64 % 64);
        self.cells[rank] = cell;
    }

    /// Removes and returns the next cell in front-to-back order. A cell that is pushed in front of
    /// the last one returned must wait until the sweep reaches the back and starts again.
    #[inline]
    pub fn pop(&mut self) -> Option<CellId> {
        if self.count == 0 {
            self.next = 0;
            return None;
        }
        let rank = self.first_from(self.next).or_else(|| self.first_from(0))?;
        let word = &mut self.queued[rank / 64];
        *word ^= 1 << (rank % 64);
        self.nonzero_words[rank / 64 / 64] ^= u64::from(*word == 0) << (rank / 64 % 64);
        (self.count, self.next) = (self.count - 1, rank + 1);
        Some(self.cells[rank])
    }

    /// Returns the first position in front-to-back order, at or after `rank`, whose cell is queued.
    #[inline]
    fn first_from(&self, rank: usize) -> Option<usize> {
        let remaining_bits = self.queued[rank / 64] >> (rank % 64);
        if remaining_bits != 0 {
            return Some(rank + remaining_bits.trailing_zeros() as usize);
        }
        let (mut group, mut mask) = (rank / 64 / 64, !1 << (rank / 64 % 64));
        while self.nonzero_words.get(group)? & mask == 0 {
            (group, mask) = (group + 1, u64::MAX);
        }
        let word = group * 64 + (self.nonzero_words[group] & mask).trailing_zeros() as usize;
        Some(word * 64 + self.queued[word].trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Plane, Split};
    use glam::Vec3;

    /// Returns a tree whose cells form a row along the x axis.
    fn row(count: u32) -> Tree {
        let splits = (0..count - 1).map(|n| Split {
            plane: Plane { normal: Vec3::X, offset: n as f32 },
            children: [count - 1 + n, if n + 2 < count { n + 1 } else { 2 * count - 2 }],
        });
        Tree { splits: splits.collect() }
    }

    #[test]
    fn cells_pop_front_to_back_and_a_late_push_waits_for_the_next_pass() {
        let mut frontier = Frontier::new(&row(8192));
        for octant in Octant::all() {
            let mut expected = vec![0, 63, 64, 100, 4095, 4096, 8191];
            [3, 6, 0, 5, 1, 1, 4, 2].into_iter().for_each(|n| frontier.push(expected[n], octant));
            if octant.is_negative(0) {
                expected.reverse();
            }
            assert_eq!(frontier.pop(), Some(expected[0]));
            frontier.push(expected[0], octant);
            expected.rotate_left(1);
            assert_eq!(Vec::from_iter(std::iter::from_fn(|| frontier.pop())), expected);
        }
    }
}
