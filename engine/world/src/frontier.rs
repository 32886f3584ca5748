//! A set of waiting cells that hands them out in the order in which sightlines meet them.
//!
//! All the sightlines of an octant cross an axial plane the same way, so the tree gives each octant
//! one order, wherever the eye is. A cell then has its turn after all the cells that feed it. A
//! slanted plane may be crossed the other way too; what that feeds waits for the next round.

use crate::{CellId, Octant, Tree};

pub struct Frontier {
    /// Each cell's place in the orders of the first four octants. The others run backward.
    ranks: Vec<[u32; 4]>,
    /// The cell that waits at each rank.
    cells: Vec<CellId>,
    /// A bit for each rank, and a bit for each word of those.
    waiting: Vec<u64>,
    busy_words: Vec<u64>,
    count: usize,
    /// Where this round has got to.
    next: usize,
}

impl Frontier {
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
        let [waiting, busy_words] = [64, 64 * 64].map(|bits| vec![0; count / bits + 1]);
        Self { ranks, cells: vec![0; count], waiting, busy_words, count: 0, next: 0 }
    }

    /// All the cells that wait together must be given the same octant.
    #[inline]
    pub fn push(&mut self, cell: CellId, octant: Octant) {
        let ranks = &self.ranks[cell as usize];
        let rank = match octant.number() {
            forward @ ..4 => ranks[forward] as usize,
            backward => self.ranks.len() - 1 - ranks[7 - backward] as usize,
        };
        let (word, bit) = (&mut self.waiting[rank / 64], 1 << (rank % 64));
        self.count += usize::from(*word & bit == 0);
        *word |= bit;
        self.busy_words[rank / 64 / 64] |= 1 << (rank / 64 % 64);
        self.cells[rank] = cell;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<CellId> {
        if self.count == 0 {
            self.next = 0;
            return None;
        }
        let rank = self.first_from(self.next).or_else(|| self.first_from(0))?;
        let word = &mut self.waiting[rank / 64];
        *word ^= 1 << (rank % 64);
        self.busy_words[rank / 64 / 64] ^= u64::from(*word == 0) << (rank / 64 % 64);
        (self.count, self.next) = (self.count - 1, rank + 1);
        Some(self.cells[rank])
    }

    #[inline]
    fn first_from(&self, rank: usize) -> Option<usize> {
        let here = self.waiting[rank / 64] >> (rank % 64);
        if here != 0 {
            return Some(rank + here.trailing_zeros() as usize);
        }
        let (mut group, mut later) = (rank / 64 / 64, !1 << (rank / 64 % 64));
        while self.busy_words.get(group)? & later == 0 {
            (group, later) = (group + 1, u64::MAX);
        }
        let word = group * 64 + (self.busy_words[group] & later).trailing_zeros() as usize;
        Some(word * 64 + self.waiting[word].trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Plane, Split};
    use glam::Vec3;

    /// Cells in a row along x.
    fn row(count: u32) -> Tree {
        let splits = (0..count - 1).map(|n| Split {
            plane: Plane { normal: Vec3::X, offset: n as f32 },
            children: [count - 1 + n, if n + 2 < count { n + 1 } else { 2 * count - 2 }],
        });
        Tree { splits: splits.collect() }
    }

    #[test]
    fn cells_come_in_the_order_of_their_octant_and_a_late_one_waits_for_the_next_round() {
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
