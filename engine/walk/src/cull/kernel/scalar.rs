use super::{Beam, Eyes};
use glam::Vec3A;
use promenade_world::{Block, LANES};

pub fn reached(block: &Block, eyes: &Eyes, beam: &Beam) -> u8 {
    let is_reached = |&lane: &usize| {
        let offsets = eyes.offsets(&block.bounds(lane));
        let sum = |terms: Vec3A| terms.x + terms.y + terms.z;
        let is_inside =
            |&[gain, loss]: &[Vec3A; 2]| sum(offsets.min * loss) <= sum(offsets.max * gain);
        eyes.tilted().iter().all(is_inside)
            && [(0, 1), (1, 2), (2, 0)].into_iter().all(|(axis, next)| {
                offsets.min[axis] <= beam.over_next[axis] * offsets.max[next]
                    && offsets.min[next] <= beam.next_over[axis] * offsets.max[axis]
            })
    };
    (0..LANES).filter(is_reached).map(|lane| 1 << lane).sum()
}
