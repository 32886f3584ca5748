//! Baked light: the sky, the exposures, and the words that the shader reads.
//!
//! *Light* is irradiance over π, so a matte surface's radiance is its colour times its light.
//! `docs/format.md` has the layout of a cluster's words.

use crate::{CellId, ChunkId};
use glam::{UVec3, Vec3};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lighting {
    pub sky: Sky,
    /// For each cell, what its radiance is multiplied by to be shown, in eighths of a stop.
    pub exposures: Vec<i16>,
}

impl Lighting {
    pub const STEPS_PER_STOP: f32 = 8.0;

    pub fn stops(&self, cell: CellId) -> f32 {
        f32::from(self.exposures[cell as usize]) / Self::STEPS_PER_STOP
    }
}

/// The radiance of what lies beyond the model. The default is black.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sky {
    pub zenith: Vec3,
    pub horizon: Vec3,
    pub below: Vec3,
    /// The way to the sun, or zero if none shows.
    pub sun: Vec3,
}

impl Sky {
    /// Without the sun. Mirrors `sky` in the shader.
    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let above = self.zenith.lerp(self.horizon, (1.0 - direction.y.max(0.0)).powi(4));
        above.lerp(self.below, (-20.0 * direction.y).clamp(0.0, 1.0))
    }
}

/// Where a cluster's light begins.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LightmapRef {
    pub chunk: ChunkId,
    pub first_word: u32,
}

/// A colour in one word: nine bits each of red, green and blue, then five of a shared exponent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb9e5(pub u32);

impl Rgb9e5 {
    /// A step of a field is two to the power of the exponent less this.
    const BIAS: i32 = 22;
    const LARGEST: f32 = 511.0 * 512.0;

    pub fn of(colour: Vec3) -> Self {
        let colour = Vec3::select(colour.cmpgt(Vec3::ZERO), colour, Vec3::ZERO)
            .min(Vec3::splat(Self::LARGEST));
        // Just over, so that rounding cannot carry into a tenth bit.
        let magnitude = ((colour.max_element() * 1.001).to_bits() >> 23) as i32 - 127;
        let exponent = (magnitude - 8 + Self::BIAS).clamp(0, 31) as u32;
        let UVec3 { x, y, z } = (colour / Self::step(exponent) + 0.5).as_uvec3();
        Self(x | y << 9 | z << 18 | exponent << 27)
    }

    #[inline]
    pub fn colour(self) -> Vec3 {
        (UVec3::new(self.0, self.0 >> 9, self.0 >> 18) & 511).as_vec3() * Self::step(self.0 >> 27)
    }

    #[inline]
    fn step(exponent: u32) -> f32 {
        f32::from_bits((exponent + 127 - Self::BIAS as u32) << 23)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_keeps_a_five_hundredth_of_its_brightest_part() {
        for power in -1300..1790 {
            let colour = Vec3::new(0.3, 1.0, 0.01) * (power as f32 / 100.0).exp2();
            assert!(Rgb9e5::of(colour).colour().abs_diff_eq(colour, colour.y / 500.0), "{colour}");
        }
        let odd = Rgb9e5::of(Vec3::new(f32::NAN, -1.0, f32::INFINITY));
        assert_eq!((odd.colour(), Rgb9e5::of(Vec3::ZERO).0), (Vec3::Z * 261_632.0, 0));
    }
}
