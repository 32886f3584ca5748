//! The AVX2 test of a set of view directions against a BVH node's eight boxes. It avoids fused
//! multiply-add so that it rounds like the scalar reference.

#![expect(unsafe_code, reason = "AVX2 support is detected at run time")]

use super::{Beam, Kernel, MIN_OFFSET, OctantEyes};
use glam::Vec3A;
use promenade_world::BvhNode;
use std::arch::x86_64::*;

/// The AVX2 version of the BVH node test. A value exists only if the processor supports AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn reached(self, node: &BvhNode, eyes: &OctantEyes, beam: &Beam) -> u8 {
        // SAFETY: `self` exists only if the processor has AVX2.
        unsafe { reached(node, eyes, beam) }
    }

    #[inline(always)]
    fn prefetch(self, node: &BvhNode) {
        for line in (0..size_of::<BvhNode>()).step_by(64) {
            // SAFETY: a prefetch is only a hint, and cannot fault at any address.
            unsafe {
                _mm_prefetch::<_MM_HINT_T0>(
                    std::ptr::from_ref(node).cast::<i8>().wrapping_add(line),
                )
            };
        }
    }

    fn run_with_features(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2")]
        fn with_avx2(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` exists only if the processor has AVX2.
        unsafe { with_avx2(work) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn reached(node: &BvhNode, eyes: &OctantEyes, beam: &Beam) -> u8 {
    let span = |axis: usize| {
        let ([near, far], sign) = (eyes.slabs(node, axis), _mm256_set1_ps(eyes.signs[axis]));
        let offset = |side: &[f32; 8], eye: f32| {
            _mm256_sub_ps(_mm256_mul_ps(bytemuck::cast(*side), sign), _mm256_set1_ps(eye))
        };
        (
            _mm256_max_ps(offset(near, eyes.max[axis]), _mm256_set1_ps(MIN_OFFSET)),
            offset(far, eyes.min[axis]),
        )
    };
    let [x, y, z] = [span(0), span(1), span(2)];
    let times = |lanes: __m256, factor: f32| _mm256_mul_ps(lanes, _mm256_set1_ps(factor));
    let is_at_most = |a: __m256, b: __m256| _mm256_cmp_ps::<_CMP_LE_OQ>(a, b);
    let pair = |axis: usize, this: (__m256, __m256), next: (__m256, __m256)| {
        _mm256_and_ps(
            is_at_most(this.0, times(next.1, beam.slopes[axis])),
            is_at_most(next.0, times(this.1, beam.inverse_slopes[axis])),
        )
    };
    let dot = |[x, y, z]: [__m256; 3], with: &Vec3A| {
        _mm256_add_ps(_mm256_add_ps(times(x, with.x), times(y, with.y)), times(z, with.z))
    };
    let mut reached = _mm256_and_ps(_mm256_and_ps(pair(0, x, y), pair(1, y, z)), pair(2, z, x));
    for [positive, negative] in eyes.frustum_planes() {
        reached = _mm256_and_ps(
            reached,
            is_at_most(dot([x.0, y.0, z.0], negative), dot([x.1, y.1, z.1], positive)),
        );
    }
    _mm256_movemask_ps(reached) as u8
}
