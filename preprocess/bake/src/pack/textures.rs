//! Compresses textures to BC7, which the GPU samples directly.

use block_compression::{BC7Settings, CompressionVariant, encode::compress_rgba8};
use promenade_model::texture::has_transparency;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Encoding, Texture};

/// Up to four rows of RGBA pixels, which compress to one row of BC7 blocks.
struct Strip<'a> {
    pixels: &'a [u8],
    width: usize,
    settings: BC7Settings,
}

/// Compresses every mip level of every texture to BC7, in parallel.
pub fn compress(textures: &[Texture], progress: &dyn Progress) -> Result<Vec<Texture>, BakeError> {
    let strips: Vec<Strip> = textures.iter().flat_map(strips).collect();
    let stage = Stage::begin(progress, "Compressing textures", strips.len())?;
    let mut rows = stage.map(&strips, compress_strip)?.into_iter();
    let packed = |texture: &Texture| {
        let count = texture.levels().map(|level| level.size[1].div_ceil(4) as usize).sum();
        let bytes = rows.by_ref().take(count).flatten().collect();
        Texture { encoding: Encoding::Bc7, bytes, ..*texture }
    };
    Ok(textures.iter().map(packed).collect())
}

/// Splits all mip levels of a texture into strips of up to four pixel rows, from the largest level
/// to the smallest.
fn strips(texture: &Texture) -> impl Iterator<Item = Strip<'_>> {
    let settings = if has_transparency(texture) {
        BC7Settings::alpha_ultrafast()
    } else {
        BC7Settings::opaque_ultra_fast()
    };
    texture.levels().flat_map(move |level| {
        let strips = texture.bytes[level.range()].chunks(4 * level.row_bytes);
        strips.map(move |pixels| Strip { pixels, width: level.size[0] as usize, settings })
    })
}

/// Compresses up to four rows of pixels to one row of BC7 blocks. Blocks that extend past the edge
/// are padded by repeating the edge pixels.
fn compress_strip(&Strip { pixels, width, settings }: &Strip) -> Vec<u8> {
    let (pixels, padded) = (pixels.as_chunks::<4>().0, width.next_multiple_of(4));
    let last_row = pixels.len() / width - 1;
    let pixel = |index: usize| {
        pixels[(index / padded).min(last_row) * width + (index % padded).min(width - 1)]
    };
    let whole: Vec<u8> = (0..4 * padded).flat_map(pixel).collect();
    let (mut blocks, padded) = (vec![0; padded * 4], padded as u32);
    compress_rgba8(CompressionVariant::BC7(settings), &whole, &mut blocks, padded, 4, padded * 4);
    blocks
}
