//! Baked lighting: the sky, the exposure of each cell, and the colour format of lightmaps.
//!
//! A lightmap stores irradiance divided by π, so the radiance of a matte surface is its colour
//! multiplied by the stored value. `docs/format.md` specifies the layout of a cluster's lightmap
//! data.

use crate::{CellId, ChunkId};
use glam::{UVec3, Vec3};
use serde::{Deserialize, Serialize};

/// The lighting data that stays in memory. The lightmaps themselves are streamed as chunks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lighting {
    pub sky: Sky,
    /// The exposure for a camera in each cell, in eighths of a stop. Radiance is scaled by the
    /// exposure before tone mapping.
    pub exposures: Vec<i16>,
}

impl Lighting {
    /// Exposures are stored as integers, in steps of a fraction of a stop. This is the number of
    /// steps in one stop, which is a doubling of brightness.
    pub const STEPS_PER_STOP: f32 = 8.0;

    /// Returns the exposure for a camera in `cell`, in stops.
    pub fn stops(&self, cell: CellId) -> f32 {
        f32::from(self.exposures[cell as usize]) / Self::STEPS_PER_STOP
    }
}

/// A gradient sky, with its radiances in linear RGB. The default is black.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sky {
    /// The radiance straight overhead.
    pub zenith: Vec3,
    /// The radiance at the horizon.
    pub horizon: Vec3,
    /// The radiance below the horizon.
    pub below: Vec3,
    /// The unit vector toward the sun, or zero if no sun is drawn.
    pub sun: Vec3,
}

impl Sky {
    /// Returns the sky's radiance in a unit direction, excluding the sun. The formula must match
    /// the one in `sky.wgsl`.
    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let above = self.zenith.lerp(self.horizon, (1.0 - direction.y.max(0.0)).powi(4));
        above.lerp(self.below, (-20.0 * direction.y).clamp(0.0, 1.0))
    }
}

/// The location of a cluster's lightmap data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LightmapRef {
    /// The id of the chunk that holds the cluster's lightmap data.
    pub chunk: ChunkId,
    /// The offset of the cluster's lightmap data within its chunk, in 32-bit words.
    pub first_word: u32,
}

/// An HDR colour packed into 32 bits. From the lowest bit, it has 9-bit mantissas for red, green
/// and blue, and then a shared 5-bit exponent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb9e5(pub u32);

impl Rgb9e5 {
    /// The exponent bias. A channel's value is `mantissa * 2^(exponent - BIAS)`.
    const BIAS: i32 = 22;
    const MAX_VALUE: f32 = 511.0 * 512.0;

    /// Packs a linear RGB colour. Negative and NaN channels become zero, and channels that are too
    /// large are clamped.
    pub fn of(colour: Vec3) -> Self {
        let colour = Vec3::select(colour.cmpgt(Vec3::ZERO), colour, Vec3::ZERO)
            .min(Vec3::splat(Self::MAX_VALUE));
        // The extra 0.1% stops a mantissa from overflowing into a tenth bit when it is rounded.
        let magnitude = ((colour.max_element() * 1.001).to_bits() >> 23) as i32 - 127;
        let exponent = (magnitude - 8 + Self::BIAS).clamp(0, 31) as u32;
        let UVec3 { x, y, z } = (colour / Self::step(exponent) + 0.5).as_uvec3();
        Self(x | y << 9 | z << 18 | exponent << 27)
    }

    /// Unpacks the colour to linear RGB.
    #[inline]
    pub fn colour(self) -> Vec3 {
        (UVec3::new(self.0, self.0 >> 9, self.0 >> 18) & 511).as_vec3() * Self::step(self.0 >> 27)
    }

    /// Returns the scale by which an RGB9E5 colour's mantissas are multiplied, given its biased
    /// exponent.
    #[inline]
    fn step(exponent: u32) -> f32 {
        f32::from_bits((exponent + 127 - Self::BIAS as u32) << 23)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_packing_error_is_within_a_five_hundredth_of_the_brightest_channel() {
        for power in -1300..1790 {
            let colour = Vec3::new(0.3, 1.0, 0.01) * (power as f32 / 100.0).exp2();
            assert!(Rgb9e5::of(colour).colour().abs_diff_eq(colour, colour.y / 500.0), "{colour}");
        }
        let out_of_range = Rgb9e5::of(Vec3::new(f32::NAN, -1.0, f32::INFINITY));
        assert_eq!((out_of_range.colour(), Rgb9e5::of(Vec3::ZERO).0), (Vec3::Z * 261_632.0, 0));
    }
}
