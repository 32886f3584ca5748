//! Run-length encoded sets of integers, which store potentially visible sets.
//!
//! Cells and clusters are numbered in the order of the BSP tree, so a visible set tends to consist
//! of a few long runs.

/// A set of integers, stored as runs of consecutive values in ascending order. Each run is a pair:
/// the gap since the end of the previous run, and the run's length. Both are small numbers, which
/// compress well.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunSet(pub(crate) Vec<(u32, u32)>);

impl RunSet {
    /// Returns the smallest superset of `members` that has at most `max_runs` runs.
    ///
    /// The smallest gaps are filled first. That limits the storage for a visible set, and is
    /// conservative because it only adds members.
    pub fn covering(mut members: Vec<u32>, max_runs: usize) -> Self {
        members.sort_unstable();
        members.dedup();
        let mut starts: Vec<usize> =
            (1..members.len()).filter(|&at| members[at] - members[at - 1] > 1).collect();
        starts.sort_by_key(|&at| std::cmp::Reverse(members[at] - members[at - 1]));
        starts.truncate(max_runs.saturating_sub(1));
        starts.extend([0, members.len()]);
        starts.sort_unstable();
        starts.dedup();

        let mut end = 0;
        let runs = starts.windows(2).map(|run| {
            let (first, gap) = (members[run[0]], members[run[0]] - end);
            end = members[run[1] - 1] + 1;
            (gap, end - first)
        });
        Self(runs.collect())
    }

    /// Returns the set of all integers in `0..count`.
    pub fn below(count: u32) -> Self {
        Self(vec![(0, count)])
    }

    /// Appends a run, which must start at or after the end of the last run.
    pub fn push(&mut self, run: std::ops::Range<u32>) {
        let end = self.runs().last().map_or(0, |last| last.end);
        self.0.push((run.start - end, run.end - run.start));
    }

    /// Returns the runs as ranges, in ascending order.
    pub fn runs(&self) -> impl Iterator<Item = std::ops::Range<u32>> {
        let mut end = 0;
        self.0.iter().map(move |&(gap, length)| {
            end += gap + length;
            end - length..end
        })
    }

    /// Returns the members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.runs().flatten()
    }

    pub(crate) fn run_count(&self) -> usize {
        self.0.len()
    }

    /// Returns whether every run ends at or before `limit`.
    pub(crate) fn is_below(&self, limit: usize) -> bool {
        let end: u64 = self.0.iter().map(|&(gap, length)| u64::from(gap) + u64::from(length)).sum();
        end <= limit as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn members(set: &[u32], max_runs: usize) -> Vec<u32> {
        RunSet::covering(set.to_vec(), max_runs).iter().collect()
    }

    #[test]
    fn a_set_within_the_run_limit_is_exact() {
        assert_eq!(members(&[9, 0, 1, 5, 5], 3), [0, 1, 5, 9]);
        assert_eq!(members(&[], 3), [0; 0]);
    }

    #[test]
    fn the_smallest_gaps_are_filled_first() {
        assert_eq!(members(&[1, 3, 10, 13], 3), [1, 2, 3, 10, 13]);
        assert_eq!(members(&[1, 3, 10, 13], 2), [1, 2, 3, 10, 11, 12, 13]);
    }
}
