//! Low-discrepancy sample points from additive recurrences (Roberts, "The unreasonable
//! effectiveness of quasirandom sequences", 2018). A point depends only on its indices, so a bake
//! is deterministic.

use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// The x and y increments of three independent 2D low-discrepancy sequences, in units of 2⁻³². The
/// first pair gives Roberts's R2 sequence: 1/g and 1/g², where g is the plastic number (about
/// 1.3247). The other pairs are unrelated constants.
const STEPS: [[u32; 2]; 3] = [
    [3_242_174_889, 2_447_445_414],
    [1_779_033_703, 3_144_134_277],
    [2_773_480_762, 1_359_893_119],
];
/// The fractional part of the golden ratio, in units of 2⁻³².
const GOLDEN_STEP: u32 = 2_654_435_769;

/// A low-discrepancy sequence, identified by its starting offset. Neighbouring light samples get
/// very different offsets, so their rays complement each other when the results are averaged.
#[derive(Clone, Copy)]
pub struct SampleSequence([u32; 2]);

impl SampleSequence {
    /// Returns the low-discrepancy sequence for the light sample with the given index.
    pub fn new(index: u32) -> Self {
        Self(STEPS[1].map(|step| step.wrapping_mul(index)))
    }

    /// Returns the low-discrepancy sequence for the lightmap texel at the given grid coordinates.
    pub fn for_texel([x, y]: [i32; 2]) -> Self {
        Self([0, 1].map(|axis| {
            STEPS[axis][0]
                .wrapping_mul(x as u32)
                .wrapping_add(STEPS[axis][1].wrapping_mul(y as u32))
        }))
    }

    /// Returns a sequence that is uncorrelated with this one. Each nonzero seed gives a different
    /// sequence.
    pub fn decorrelated(self, seed: u32) -> Self {
        Self([0, 1].map(|axis| self.0[axis].wrapping_add(STEPS[2][axis].wrapping_mul(seed))))
    }

    /// Returns the sequence's point number `index`, in the unit square. `stream` is 0, 1 or 2, and
    /// selects one of three independent series of points.
    #[inline]
    pub fn point(self, stream: usize, index: u32) -> Vec2 {
        Vec2::from([0, 1].map(|axis| {
            to_unit_interval(
                self.0[(axis + stream) % 2].wrapping_add(STEPS[stream][axis].wrapping_mul(index)),
            )
        }))
    }

    /// Returns direction number `index` of `count` stratified, cosine-weighted directions in the
    /// hemisphere around a unit normal.
    #[inline]
    pub fn cosine_direction(self, index: u32, count: u32, normal: Vec3) -> Vec3 {
        let sine_squared = (index as f32 + to_unit_interval(self.0[0])) / count as f32;
        let azimuth = to_unit_interval(self.0[1].wrapping_add(GOLDEN_STEP.wrapping_mul(index)));
        sample_disc(normal, Vec2::new(sine_squared, azimuth))
            + normal * (1.0 - sine_squared).max(1e-4).sqrt()
    }
}

/// Converts a 32-bit fixed-point fraction to a float that is at least 0 and below 1.
#[inline]
fn to_unit_interval(bits: u32) -> f32 {
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Maps a point of the unit square uniformly onto the unit disc that is perpendicular to `axis`.
#[inline]
pub fn sample_disc(axis: Vec3, point: Vec2) -> Vec3 {
    let ((u, v), (sine, cosine)) = (axis.any_orthonormal_pair(), (TAU * point.y).sin_cos());
    (u * cosine + v * sine) * point.x.sqrt()
}
