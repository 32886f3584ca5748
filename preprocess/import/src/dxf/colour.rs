//! Colours, in sRGB: given outright, or by the AutoCAD Color Index.

use super::tags::Record;

/// Index 7 is black on paper and white on a screen, and neither suits a wall.
pub const PLAIN: [u8; 3] = [217; 3];

#[derive(Clone, Copy)]
pub enum Stated {
    ByLayer,
    ByBlock,
    Own([u8; 3]),
}

impl Stated {
    pub fn or(self, layer: [u8; 3], block: [u8; 3]) -> [u8; 3] {
        match self {
            Self::ByLayer => layer,
            Self::ByBlock => block,
            Self::Own(colour) => colour,
        }
    }
}

pub fn of(record: Record) -> Stated {
    if let Some([_, rgb @ ..]) =
        record.numbers(420).next().map(|colour| (colour as i64 as u32).to_be_bytes())
    {
        return Stated::Own(rgb);
    }
    Stated::Own(match record.number_or(62, 256.0).abs() as u32 {
        0 => return Stated::ByBlock,
        index @ 1..=6 => wheel(4 * (index - 1), 0),
        7 => PLAIN,
        8 => [128; 3],
        9 => [192; 3],
        index @ 10..=249 => wheel(index / 10 - 1, index % 10),
        index @ 250..=255 => [(51 + 204 * (index - 250) / 5) as u8; 3],
        _ => return Stated::ByLayer,
    })
}

/// There are 24 hues. Each has five brightnesses, each vivid and then pale.
fn wheel(hue: u32, shade: u32) -> [u8; 3] {
    let (value, saturation) = (
        [255.0, 204.0, 153.0, 127.0, 76.0][shade as usize / 2],
        if shade.is_multiple_of(2) { 1.0 } else { 0.5 },
    );
    [20, 12, 4].map(|offset| {
        let turn = f64::from((hue + offset) % 24) / 4.0;
        (value * (1.0 - saturation * turn.min(4.0 - turn).clamp(0.0, 1.0))) as u8
    })
}
