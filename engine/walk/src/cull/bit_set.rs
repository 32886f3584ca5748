//! A bit set that is cheap to clear and iterate when it is sparse.

use std::ops::Range;

/// A set of integers below a fixed limit. Clearing and iterating touch only the non-zero words, so
/// the cost of a cull depends on what it visits and not on the size of the world.
pub struct BitSet {
    words: Vec<u64>,
    /// The indices of the non-zero words, in the order in which they were first set.
    nonzero_words: Vec<u32>,
}

impl BitSet {
    pub fn new(count: usize) -> Self {
        Self { words: vec![0; count.div_ceil(64)], nonzero_words: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.nonzero_words.drain(..).for_each(|word| self.words[word as usize] = 0);
    }

    #[inline]
    pub fn contains(&self, value: u32) -> bool {
        self.words[value as usize / 64] >> (value % 64) & 1 == 1
    }

    /// Adds a value, and returns whether it was absent before.
    #[inline]
    pub fn insert(&mut self, value: u32) -> bool {
        let is_new = !self.contains(value);
        self.add_bits(value / 64, 1 << (value % 64));
        is_new
    }

    pub fn insert_range(&mut self, Range { mut start, end }: Range<u32>) {
        while start < end {
            let count = (end - start).min(64 - start % 64);
            self.add_bits(start / 64, u64::MAX >> (64 - count) << (start % 64));
            start += count;
        }
    }

    /// Removes every value that is not in `other`.
    pub fn intersect_with(&mut self, other: &Self) {
        self.nonzero_words.retain(|&word| {
            self.words[word as usize] &= other.words[word as usize];
            self.words[word as usize] != 0
        });
    }

    #[inline]
    fn add_bits(&mut self, word: u32, bits: u64) {
        let old = &mut self.words[word as usize];
        if *old == 0 {
            self.nonzero_words.push(word);
        }
        *old |= bits;
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Returns the values in the set. They ascend within each 64-bit word, but the words are
    /// unsorted.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.nonzero_words.iter().flat_map(|&word| {
            let rest = |bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(self.words[word as usize]), rest)
                .map(move |bits| word * 64 + bits.trailing_zeros())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_bit_set_agrees_with_a_btree_set() {
        let (mut random, mut set) = (fastrand::Rng::with_seed(5), BitSet::new(500));
        for _ in 0..200 {
            let mut expected = BTreeSet::new();
            for _ in 0..4 {
                let (single, start) = (random.u32(..500), random.u32(..300));
                assert_eq!(set.insert(single), expected.insert(single));
                let range = start..start + random.u32(..200);
                expected.extend(range.clone());
                set.insert_range(range);
            }
            assert_eq!((set.iter().count(), set.iter().collect()), (expected.len(), expected));
            set.clear();
        }
    }
}
