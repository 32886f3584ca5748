use super::{Beam, Eyes, Kernel, TINY};
use glam::Vec4;
use promenade_world::Block;

#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn reached(self, block: &Block, eyes: &Eyes, beam: &Beam) -> u8 {
        let half = |start: usize| {
            let span = |axis: usize| {
                let [first, last] = eyes.sides(block, axis);
                let mirrored = |side: &[f32]| Vec4::from_slice(&side[start..]) * eyes.signs[axis];
                let min = (mirrored(first) - eyes.max[axis]).max(Vec4::splat(TINY));
                (min, mirrored(last) - eyes.min[axis])
            };
            let [x, y, z] = [span(0), span(1), span(2)];
            let pair = |axis: usize, this: (Vec4, Vec4), next: (Vec4, Vec4)| {
                this.0.cmple(next.1 * beam.over_next[axis])
                    & next.0.cmple(this.1 * beam.next_over[axis])
            };
            let mut reached = pair(0, x, y) & pair(1, y, z) & pair(2, z, x);
            for [gain, loss] in eyes.tilted() {
                reached &= (x.0 * loss.x + y.0 * loss.y + z.0 * loss.z)
                    .cmple(x.1 * gain.x + y.1 * gain.y + z.1 * gain.z);
            }
            (reached.bitmask() as u8) << start
        };
        half(0) | half(4)
    }
}
