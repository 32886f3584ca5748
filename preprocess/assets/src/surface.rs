//! The materials of the generated furniture and sample buildings, and their procedural textures.

use image::{Rgb, RgbImage};

/// The width and height of every texture, in pixels.
const TEXTURE_PIXELS: u32 = 256;

/// A built-in material. The variant's name becomes the material's name in glTF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Surface {
    Plaster,
    Stone,
    Brick,
    Tiles,
    Boards,
    Oak,
    Paint,
    Iron,
    Brass,
    Cloth,
    Clay,
    Leaves,
    Grass,
    Lamp,
    Glass,
}

impl Surface {
    /// Returns the base colour as linear RGBA. It is white for textured materials.
    pub(crate) fn colour(self) -> [f32; 4] {
        match self {
            Self::Plaster => [0.8, 0.79, 0.76, 1.0],
            Self::Stone => [0.6, 0.55, 0.46, 1.0],
            Self::Brick | Self::Tiles | Self::Boards => [1.0; 4],
            Self::Oak => [0.33, 0.17, 0.07, 1.0],
            Self::Paint => [0.05, 0.19, 0.2, 1.0],
            Self::Iron => [0.035, 0.035, 0.04, 1.0],
            Self::Brass => [0.8, 0.55, 0.15, 1.0],
            Self::Cloth => [0.1, 0.16, 0.34, 1.0],
            Self::Clay => [0.55, 0.19, 0.08, 1.0],
            Self::Leaves => [0.11, 0.27, 0.07, 1.0],
            Self::Grass => [0.15, 0.23, 0.08, 1.0],
            Self::Lamp => [0.3, 0.3, 0.3, 1.0],
            Self::Glass => [0.7, 0.85, 0.9, 0.1],
        }
    }

    /// Returns the emissive colour as linear RGB.
    pub(crate) fn emission(self) -> [f32; 3] {
        if self == Self::Lamp { [1.0, 0.88, 0.68] } else { [0.0; 3] }
    }

    pub(crate) fn roughness(self) -> f32 {
        match self {
            Self::Tiles => 0.2,
            Self::Boards => 0.35,
            _ => 1.0,
        }
    }

    /// Returns the width that one repeat of the texture covers, in metres, or `None` if the
    /// material is untextured.
    pub(crate) fn texture_size(self) -> Option<f64> {
        match self {
            Self::Brick => Some(1.0),
            Self::Tiles => Some(1.75),
            Self::Boards => Some(2.4),
            _ => None,
        }
    }

    /// Generates the base colour texture of a textured material.
    pub(crate) fn texture(self) -> RgbImage {
        RgbImage::from_fn(TEXTURE_PIXELS, TEXTURE_PIXELS, |x, y| {
            let (colour, brightness) = match self {
                Self::Brick => running_bond([x, y], [64, 16], 32, [178, 104, 76], [200, 188, 168]),
                Self::Boards => running_bond([x, y], [256, 16], 96, [186, 142, 96], [128, 94, 60]),
                _ => diagonal_chequerboard(x, y),
            };
            let brightness = brightness * (0.98 + 0.04 * noise(x, y));
            Rgb(colour.map(|channel| (f32::from(channel) * brightness) as u8))
        })
    }
}

/// Returns the colour and brightness of one pixel in a pattern of staggered bricks or boards. Each
/// row is offset from the previous one by `shift`. All sizes are in pixels.
fn running_bond(
    [x, y]: [u32; 2],
    [length, height]: [u32; 2],
    shift: u32,
    face: [u8; 3],
    joint: [u8; 3],
) -> ([u8; 3], f32) {
    let row = y / height;
    let along = (x + row * shift) % TEXTURE_PIXELS;
    match along.is_multiple_of(length) || y.is_multiple_of(height) {
        true => (joint, 1.0),
        false => (face, 0.88 + 0.2 * noise(along / length, row)),
    }
}

/// Returns the colour and brightness of one pixel in a chequerboard of tiles laid at 45°.
fn diagonal_chequerboard(x: u32, y: u32) -> ([u8; 3], f32) {
    let half = TEXTURE_PIXELS / 2;
    let (one, other) = (x + y, x + TEXTURE_PIXELS - y);
    match (one.is_multiple_of(half) || other.is_multiple_of(half), (one / half + other / half) % 2)
    {
        (true, _) => ([170, 150, 130], 1.0),
        (false, 0) => ([226, 214, 192], 1.0),
        (false, _) => ([182, 116, 88], 1.0),
    }
}

/// Returns a repeatable pseudo-random value from 0 to 1 for a pair of coordinates.
fn noise(x: u32, y: u32) -> f32 {
    fastrand::Rng::with_seed(u64::from(x) << 32 | u64::from(y)).f32()
}
