//! Reads the colours of DXF entities and layers as sRGB, from a true colour value or the AutoCAD
//! Color Index (ACI).

use super::tags::Record;

/// The default colour, a light grey. It also replaces colour 7 of AutoCAD's palette, which means
/// black on paper and white on screen, because neither suits a wall.
pub const DEFAULT: [u8; 3] = [217; 3];

/// A DXF entity's colour. It is either explicit, or inherited from the entity's layer or from the
/// block (a reusable group of entities) that contains the entity.
#[derive(Clone, Copy)]
pub enum EntityColour {
    ByLayer,
    ByBlock,
    Explicit([u8; 3]),
}

impl EntityColour {
    /// Returns the entity's sRGB colour. `layer` and `block` are the colours that it may inherit,
    /// from its layer or from the group of entities (DXF block) that contains it.
    pub fn resolve(self, layer: [u8; 3], block: [u8; 3]) -> [u8; 3] {
        match self {
            Self::ByLayer => layer,
            Self::ByBlock => block,
            Self::Explicit(colour) => colour,
        }
    }
}

/// Reads the colour of a DXF entity or layer. An RGB value takes precedence over a palette index.
pub fn read(record: Record) -> EntityColour {
    if let Some([_, rgb @ ..]) =
        record.numbers(420).next().map(|colour| (colour as i64 as u32).to_be_bytes())
    {
        return EntityColour::Explicit(rgb);
    }
    EntityColour::Explicit(match record.number_or(62, 256.0).abs() as u32 {
        0 => return EntityColour::ByBlock,
        index @ 1..=6 => wheel(4 * (index - 1), 0),
        7 => DEFAULT,
        8 => [128; 3],
        9 => [192; 3],
        index @ 10..=249 => wheel(index / 10 - 1, index % 10),
        index @ 250..=255 => [(51 + 204 * (index - 250) / 5) as u8; 3],
        _ => return EntityColour::ByLayer,
    })
}

/// Returns an sRGB colour from AutoCAD's indexed palette. `hue` is from 0 to 23. `shade` is from 0
/// to 9, and selects one of five brightnesses, at full saturation if even and at half if odd.
fn wheel(hue: u32, shade: u32) -> [u8; 3] {
    let (value, saturation) = (
        [255.0, 204.0, 153.0, 127.0, 76.0][shade as usize / 2],
        if shade.is_multiple_of(2) { 1.0 } else { 0.5 },
    );
    [20, 12, 4].map(|offset| {
        let sector = f64::from((hue + offset) % 24) / 4.0;
        (value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))) as u8
    })
}
