//! The scalar version of the BVH node test, which is the reference for the SIMD versions.

use super::{Beam, OctantEyes};
use glam::Vec3A;
use promenade_world::{BvhNode, LANES};

pub fn reached(node: &BvhNode, eyes: &OctantEyes, beam: &Beam) -> u8 {
    let is_reached = |&lane: &usize| {
        let offsets = eyes.offsets(&node.bounds(lane));
        let sum = |terms: Vec3A| terms.x + terms.y + terms.z;
        let is_inside = |&[positive, negative]: &[Vec3A; 2]| {
            sum(offsets.min * negative) <= sum(offsets.max * positive)
        };
        eyes.frustum_planes().iter().all(is_inside)
            && [(0, 1), (1, 2), (2, 0)].into_iter().all(|(axis, next)| {
                offsets.min[axis] <= beam.slopes[axis] * offsets.max[next]
                    && offsets.min[next] <= beam.inverse_slopes[axis] * offsets.max[axis]
            })
    };
    (0..LANES).filter(is_reached).map(|lane| 1 << lane).sum()
}
