//! Compresses textures into BC7 blocks, which a graphics card reads as they are.

use block_compression::{BC7Settings, CompressionVariant, encode::compress_rgba8};
use promenade_model::texture::has_holes;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Encoding, Texture};

/// Up to four lines of pixels, which make one row of blocks.
struct Strip<'a> {
    pixels: &'a [u8],
    width: usize,
    settings: BC7Settings,
}

pub fn compress(textures: &[Texture], progress: &dyn Progress) -> Result<Vec<Texture>, BakeError> {
    let strips: Vec<Strip> = textures.iter().flat_map(strips).collect();
    let stage = Stage::begin(progress, "Compressing textures", strips.len())?;
    let mut rows = stage.map(&strips, blocks)?.into_iter();
    let packed = |texture: &Texture| {
        let count = texture.levels().map(|level| level.size[1].div_ceil(4) as usize).sum();
        let bytes = rows.by_ref().take(count).flatten().collect();
        Texture { encoding: Encoding::Bc7, bytes, ..*texture }
    };
    Ok(textures.iter().map(packed).collect())
}

fn strips(texture: &Texture) -> impl Iterator<Item = Strip<'_>> {
    let settings = if has_holes(texture) {
        BC7Settings::alpha_ultrafast()
    } else {
        BC7Settings::opaque_ultra_fast()
    };
    texture.levels().flat_map(move |level| {
        let strips = texture.bytes[level.range()].chunks(4 * level.row_bytes);
        strips.map(move |pixels| Strip { pixels, width: level.size[0] as usize, settings })
    })
}

/// A block that hangs over the edge repeats the last pixels.
fn blocks(&Strip { pixels, width, settings }: &Strip) -> Vec<u8> {
    let (pixels, padded) = (pixels.as_chunks::<4>().0, width.next_multiple_of(4));
    let last_line = pixels.len() / width - 1;
    let pixel =
        |at: usize| pixels[(at / padded).min(last_line) * width + (at % padded).min(width - 1)];
    let whole: Vec<u8> = (0..4 * padded).flat_map(pixel).collect();
    let (mut blocks, padded) = (vec![0; padded * 4], padded as u32);
    compress_rgba8(CompressionVariant::BC7(settings), &whole, &mut blocks, padded, 4, padded * 4);
    blocks
}
