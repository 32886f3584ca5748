use std::ops::Range;

/// A set of small numbers that empties in the time that it took to fill, so that a cull costs what
/// it visits and not what the world holds.
pub struct BitSet {
    words: Vec<u64>,
    /// The words that are not zero.
    used: Vec<u32>,
}

impl BitSet {
    pub fn new(count: usize) -> Self {
        Self { words: vec![0; count.div_ceil(64)], used: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.used.drain(..).for_each(|word| self.words[word as usize] = 0);
    }

    #[inline]
    pub fn has(&self, number: u32) -> bool {
        self.words[number as usize / 64] >> (number % 64) & 1 == 1
    }

    /// Whether the number is new.
    #[inline]
    pub fn insert(&mut self, number: u32) -> bool {
        let is_new = !self.has(number);
        self.add_bits(number / 64, 1 << (number % 64));
        is_new
    }

    pub fn insert_run(&mut self, Range { mut start, end }: Range<u32>) {
        while start < end {
            let count = (end - start).min(64 - start % 64);
            self.add_bits(start / 64, u64::MAX >> (64 - count) << (start % 64));
            start += count;
        }
    }

    pub fn keep_only(&mut self, others: &Self) {
        self.used.retain(|&word| {
            self.words[word as usize] &= others.words[word as usize];
            self.words[word as usize] != 0
        });
    }

    #[inline]
    fn add_bits(&mut self, word: u32, bits: u64) {
        let old = &mut self.words[word as usize];
        if *old == 0 {
            self.used.push(word);
        }
        *old |= bits;
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The members, in runs that rise.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.used.iter().flat_map(|&word| {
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
    fn it_agrees_with_the_standard_set() {
        let (mut random, mut set) = (fastrand::Rng::with_seed(5), BitSet::new(500));
        for _ in 0..200 {
            let mut truth = BTreeSet::new();
            for _ in 0..4 {
                let (single, start) = (random.u32(..500), random.u32(..300));
                assert_eq!(set.insert(single), truth.insert(single));
                let run = start..start + random.u32(..200);
                truth.extend(run.clone());
                set.insert_run(run);
            }
            assert_eq!((set.iter().count(), set.iter().collect()), (truth.len(), truth));
            set.clear();
        }
    }
}
