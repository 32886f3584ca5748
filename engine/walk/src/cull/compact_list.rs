//! Branchless stream compaction for the results of testing a BVH node.

use promenade_world::LANES;

/// A list that collects the hits from a SIMD test of a BVH node's eight boxes without branching on
/// the hit mask. Hits are unpredictable, and a mispredicted branch costs more than the test itself.
#[derive(Default)]
pub struct CompactList {
    /// The storage, of which the first `count` values are valid.
    buffer: Vec<u32>,
    count: usize,
}

impl CompactList {
    /// Appends each of `values` whose bit is set in `mask`.
    #[inline(always)]
    pub fn push_masked(&mut self, values: &[u32; LANES], mask: u8) {
        if self.buffer.len() < self.count + LANES {
            self.buffer.resize(2 * (self.count + LANES), 0);
        }
        let (buffer, mut taken) = (&mut self.buffer[self.count..self.count + LANES], 0);
        for (lane, &value) in values.iter().enumerate() {
            buffer[taken % LANES] = value;
            taken += usize::from(mask >> lane & 1);
        }
        self.count += taken;
    }

    /// Empties the list and returns its former contents.
    pub fn drain(&mut self) -> &[u32] {
        &self.buffer[..std::mem::take(&mut self.count)]
    }
}
