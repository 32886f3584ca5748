//! The eight rows of a band at once. There is no fused multiply-add, to match the scalar twin.

use crate::cull::footprint::{Footprint, Limit};
use crate::cull::mask::{BAND_ROWS, Band, Mask, SIDE};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline]
    #[expect(unsafe_code)]
    pub fn clip(self, mask: &Mask, footprint: &Footprint, clipped: &mut Mask) -> bool {
        // SAFETY: `self` exists only if the processor has AVX2.
        unsafe { clip(mask, footprint, clipped) }
    }
}

#[target_feature(enable = "avx2")]
fn clip(mask: &Mask, footprint: &Footprint, clipped: &mut Mask) -> bool {
    super::clip(mask, clipped, |band| clip_band(mask, band, footprint))
}

#[inline]
#[target_feature(enable = "avx2")]
fn clip_band(mask: &Mask, band: usize, footprint: &Footprint) -> Option<Band> {
    let offsets = _mm256_setr_ps(0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0);
    let rows = _mm256_add_ps(_mm256_set1_ps((band * BAND_ROWS) as f32), offsets);
    let columns = |limit: &Limit| {
        _mm256_add_ps(
            _mm256_mul_ps(_mm256_set1_ps(limit.slope), rows),
            _mm256_set1_ps(limit.intercept),
        )
    };
    let last_column = _mm256_set1_ps(SIDE as f32 - 1.0);
    let (mut first, mut last) = (_mm256_setzero_ps(), last_column);
    // Given a NaN these return their second operand, so such an edge limits nothing.
    for limit in footprint.left() {
        first = _mm256_max_ps(columns(limit), first);
    }
    for limit in footprint.right() {
        last = _mm256_min_ps(columns(limit), last);
    }

    // A count that is 64 or more, or too large to convert, shifts every bit out.
    let widened = |counts: __m256| {
        let [low, high]: [__m128i; 2] = cast(_mm256_cvttps_epi32(counts));
        [_mm256_cvtepu32_epi64(low), _mm256_cvtepu32_epi64(high)]
    };
    let (before, after) =
        (widened(first), widened(_mm256_sub_ps(last_column, _mm256_floor_ps(last))));
    let (ones, source): (_, [__m256i; 2]) = (_mm256_set1_epi64x(-1), cast(mask.bands[band]));
    let half = |half: usize| {
        let span = _mm256_and_si256(
            _mm256_sllv_epi64(ones, before[half]),
            _mm256_srlv_epi64(ones, after[half]),
        );
        _mm256_and_si256(span, source[half])
    };
    let halves = [half(0), half(1)];
    let any = _mm256_or_si256(halves[0], halves[1]);
    (_mm256_testz_si256(any, any) == 0).then(|| cast(halves))
}
