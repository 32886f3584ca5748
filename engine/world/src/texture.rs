//! Mipmapped textures, in sRGB with straight (not premultiplied) alpha.

use block_compression::{BC7Settings, CompressionVariant, decode::decompress_blocks_as_rgba8};

/// How a texture is sampled at coordinates outside the range 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

/// The pixel format of a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// BC7 block compression, with 16 bytes for each block of 4 × 4 pixels. All textures in a file
    /// use this format.
    #[default]
    Bc7,
    /// Uncompressed RGBA, with 4 bytes for each pixel.
    Rgba,
}

/// A 2D texture with a full mipmap chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub width: u32,
    pub height: u32,
    /// The wrap modes along u and v.
    pub wrap: [Wrap; 2],
    pub encoding: Encoding,
    /// The data of all mipmap levels, concatenated from the full size down to one pixel.
    pub bytes: Vec<u8>,
}

/// The memory layout of one mipmap level. A row is a row of blocks in a compressed texture, and a
/// row of pixels otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    /// The width and height of the level, in pixels.
    pub size: [u32; 2],
    /// The height of one row of the level's data, in pixels: 4 for a row of BC7 blocks, and 1 for
    /// RGBA.
    pub row_height: u32,
    pub row_bytes: usize,
    start: usize,
}

impl Level {
    /// Returns the range of [`Texture::bytes`] that holds the level.
    pub fn range(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.row_bytes * self.size[1].div_ceil(self.row_height) as usize
    }
}

impl Texture {
    /// The maximum width and height, in pixels. Every Vulkan device supports this size.
    pub const MAX_SIDE: u32 = 4096;
    /// The largest factor by which decompressing a BC7 texture increases its size.
    pub const DECODED_GROWTH: u64 = 4;

    /// Returns the layout of each mipmap level, starting with the largest.
    pub fn levels(&self) -> impl Iterator<Item = Level> + use<> {
        let (side, bytes) = match self.encoding {
            Encoding::Bc7 => (4, 16),
            Encoding::Rgba => (1, 4),
        };
        let level = move |size: [u32; 2], start| Level {
            size,
            row_height: side,
            row_bytes: size[0].div_ceil(side) as usize * bytes,
            start,
        };
        std::iter::successors(Some(level([self.width, self.height], 0)), move |last| {
            (last.size != [1, 1])
                .then(|| level(last.size.map(|side| (side / 2).max(1)), last.range().end))
        })
    }

    /// Decompresses a texture from [`Encoding::Bc7`] to [`Encoding::Rgba`].
    pub(crate) fn decoded(&self) -> Self {
        let mut rgba = Self { encoding: Encoding::Rgba, bytes: Vec::new(), ..*self };
        rgba.bytes.reserve_exact(rgba.levels().map(|level| level.range().len()).sum());
        // The settings matter only to an encoder.
        let bc7 = CompressionVariant::BC7(BC7Settings::alpha_basic());
        for level @ Level { size: [width, height], .. } in self.levels() {
            let padded = width.next_multiple_of(4);
            let mut strip = vec![0; padded as usize * 16];
            let rows = self.bytes[level.range()].chunks(level.row_bytes);
            for (blocks, top) in rows.zip((0..height).step_by(4)) {
                decompress_blocks_as_rgba8(bc7, padded, 4, blocks, &mut strip);
                for line in strip.chunks(padded as usize * 4).take((height - top) as usize) {
                    rgba.bytes.extend(&line[..width as usize * 4]);
                }
            }
        }
        rgba
    }
}
