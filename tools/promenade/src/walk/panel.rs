//! Lines of text as a picture for the window's corner.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use promenade_render::Panel;

const MARGIN: usize = 12;
const LEADING: usize = 2;
const PAPER: u8 = 28;

pub fn of(lines: &[impl AsRef<str>]) -> Panel {
    let (weight, size) = (FontWeight::Regular, RasterHeight::Size20);
    let (advance, line_height) = (get_raster_width(weight, size), size.val() + LEADING);
    let width = 2 * MARGIN
        + advance * lines.iter().map(|line| line.as_ref().chars().count()).max().unwrap_or(0);
    let height = 2 * MARGIN + line_height * lines.len();
    let mut greys = vec![PAPER; width * height];
    for (row, line) in lines.iter().enumerate() {
        let glyphs = line.as_ref().chars().enumerate().filter_map(|(column, letter)| {
            Some((column, get_raster(letter, weight, size).or(get_raster('?', weight, size))?))
        });
        for (column, glyph) in glyphs {
            for (y, inks) in glyph.rows().enumerate() {
                let start = (MARGIN + row * line_height + y) * width + MARGIN + column * advance;
                greys[start..].iter_mut().zip(inks).for_each(|(grey, &ink)| *grey = ink.max(PAPER));
            }
        }
    }
    Panel { size: [width as u32, height as u32], greys }
}
