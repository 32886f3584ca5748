use super::{Beam, Eyes};
use promenade_world::{Block, LANES};

pub fn reached(block: &Block, eyes: &Eyes, beam: &Beam) -> u8 {
    let is_reached = |&lane: &usize| {
        let offsets = eyes.offsets(&block.bounds(lane));
        [(0, 1), (1, 2), (2, 0)].into_iter().all(|(axis, next)| {
            offsets.min[axis] <= beam.over_next[axis] * offsets.max[next]
                && offsets.min[next] <= beam.next_over[axis] * offsets.max[axis]
        })
    };
    (0..LANES).filter(is_reached).map(|lane| 1 << lane).sum()
}
