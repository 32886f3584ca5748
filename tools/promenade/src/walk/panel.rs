//! Rasterises lines of text for the HUD and for warnings in the headset.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use promenade_render::GreyImage;

/// The space around the text, in pixels.
const MARGIN: usize = 12;
/// The extra space between lines, in pixels.
const LEADING: usize = 2;
/// The grey level of the background, from 0 for black to 255 for white.
const BACKGROUND: u8 = 28;

/// Draws light monospaced text on a dark greyscale image. Characters that the font lacks become
/// `?`.
pub fn rasterize(lines: &[impl AsRef<str>]) -> GreyImage {
    let (weight, size) = (FontWeight::Regular, RasterHeight::Size20);
    let (advance, line_height) = (get_raster_width(weight, size), size.val() + LEADING);
    let width = 2 * MARGIN
        + advance * lines.iter().map(|line| line.as_ref().chars().count()).max().unwrap_or(0);
    let height = 2 * MARGIN + line_height * lines.len();
    let mut pixels = vec![BACKGROUND; width * height];
    for (row, line) in lines.iter().enumerate() {
        let glyphs = line.as_ref().chars().enumerate().filter_map(|(column, character)| {
            Some((column, get_raster(character, weight, size).or(get_raster('?', weight, size))?))
        });
        for (column, glyph) in glyphs {
            for (y, coverages) in glyph.rows().enumerate() {
                let start = (MARGIN + row * line_height + y) * width + MARGIN + column * advance;
                pixels[start..]
                    .iter_mut()
                    .zip(coverages)
                    .for_each(|(grey, &coverage)| *grey = coverage.max(BACKGROUND));
            }
        }
    }
    GreyImage { size: [width as u32, height as u32], pixels }
}
