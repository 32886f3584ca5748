//! Tests a set of view directions against a BVH node's eight boxes on any processor, four at a time
//! with `glam` vectors.

use super::{Beam, Kernel, MIN_OFFSET, OctantEyes};
use glam::Vec4;
use promenade_world::BvhNode;

#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn reached(self, node: &BvhNode, eyes: &OctantEyes, beam: &Beam) -> u8 {
        let half = |start: usize| {
            let span = |axis: usize| {
                let [near, far] = eyes.slabs(node, axis);
                let mirrored = |side: &[f32]| Vec4::from_slice(&side[start..]) * eyes.signs[axis];
                let min = (mirrored(near) - eyes.max[axis]).max(Vec4::splat(MIN_OFFSET));
                (min, mirrored(far) - eyes.min[axis])
            };
            let [x, y, z] = [span(0), span(1), span(2)];
            let pair = |axis: usize, this: (Vec4, Vec4), next: (Vec4, Vec4)| {
                this.0.cmple(next.1 * beam.slopes[axis])
                    & next.0.cmple(this.1 * beam.inverse_slopes[axis])
            };
            let mut reached = pair(0, x, y) & pair(1, y, z) & pair(2, z, x);
            for [positive, negative] in eyes.frustum_planes() {
                reached &= (x.0 * negative.x + y.0 * negative.y + z.0 * negative.z)
                    .cmple(x.1 * positive.x + y.1 * positive.y + z.1 * positive.z);
            }
            (reached.bitmask() as u8) << start
        };
        half(0) | half(4)
    }
}
