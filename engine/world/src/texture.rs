//! Mipmapped pictures, in sRGB with straight alpha.

use block_compression::{BC7Settings, CompressionVariant, decode::decompress_blocks_as_rgba8};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// Sixteen bytes for each block of four by four pixels. A file holds nothing else.
    #[default]
    Bc7,
    /// Four bytes a pixel.
    Rgba,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub width: u32,
    pub height: u32,
    pub wrap: [Wrap; 2],
    pub encoding: Encoding,
    /// Every level in turn, from the full size down to one pixel.
    pub bytes: Vec<u8>,
}

/// One size of a texture, as rows of its blocks or of its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    pub size: [u32; 2],
    /// In pixels.
    pub row_height: u32,
    pub row_bytes: usize,
    start: usize,
}

impl Level {
    /// Where it is among its texture's bytes.
    pub fn range(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.row_bytes * self.size[1].div_ceil(self.row_height) as usize
    }
}

impl Texture {
    /// The longest side that every Vulkan device must take.
    pub const MAX_SIDE: u32 = 4096;
    /// Decoding makes a texture this many times as large, at most.
    pub const DECODED_GROWTH: u64 = 4;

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

    /// From [`Encoding::Bc7`] to [`Encoding::Rgba`].
    pub(crate) fn decoded(&self) -> Self {
        let mut plain = Self { encoding: Encoding::Rgba, bytes: Vec::new(), ..*self };
        plain.bytes.reserve_exact(plain.levels().map(|level| level.range().len()).sum());
        // The settings matter only to an encoder.
        let bc7 = CompressionVariant::BC7(BC7Settings::alpha_basic());
        for level @ Level { size: [width, height], .. } in self.levels() {
            let padded = width.next_multiple_of(4);
            let mut strip = vec![0; padded as usize * 16];
            let rows = self.bytes[level.range()].chunks(level.row_bytes);
            for (blocks, top) in rows.zip((0..height).step_by(4)) {
                decompress_blocks_as_rgba8(bc7, padded, 4, blocks, &mut strip);
                for line in strip.chunks(padded as usize * 4).take((height - top) as usize) {
                    plain.bytes.extend(&line[..width as usize * 4]);
                }
            }
        }
        plain
    }
}
