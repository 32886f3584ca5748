//! The keys, and the panel that lists them.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use promenade_devices::Action;
use promenade_render::Panel;
use winit::keyboard::KeyCode;

const LINES: [&str; 10] = [
    "W S, up down   walk",
    "A D            step sideways",
    "left right     turn",
    "Shift          hurry",
    "click          look with the mouse",
    "F              fly through walls, or land",
    "E Q            rise and sink in flight",
    "H, F1          show or hide this help",
    "Esc            free the mouse; again to leave",
    "Doors open as you come near.",
];
const MARGIN: usize = 16;
const LEADING: usize = 4;
const PAPER: u8 = 28;

/// Keys are known by their place, so the same four walk on any layout.
pub fn action_of(key: KeyCode) -> Option<Action> {
    Some(match key {
        KeyCode::KeyW | KeyCode::ArrowUp => Action::Forward,
        KeyCode::KeyS | KeyCode::ArrowDown => Action::Backward,
        KeyCode::KeyA => Action::StepLeft,
        KeyCode::KeyD => Action::StepRight,
        KeyCode::ArrowLeft => Action::TurnLeft,
        KeyCode::ArrowRight => Action::TurnRight,
        KeyCode::KeyE => Action::Rise,
        KeyCode::KeyQ => Action::Sink,
        KeyCode::ShiftLeft | KeyCode::ShiftRight => Action::Hurry,
        KeyCode::KeyF => Action::Fly,
        KeyCode::KeyH | KeyCode::F1 => Action::Help,
        _ => return None,
    })
}

pub fn panel() -> Panel {
    let (weight, size) = (FontWeight::Regular, RasterHeight::Size20);
    let (advance, line_height) = (get_raster_width(weight, size), size.val() + LEADING);
    let width = 2 * MARGIN + advance * LINES.iter().map(|line| line.len()).max().unwrap_or(0);
    let height = 2 * MARGIN + line_height * LINES.len();
    let mut greys = vec![PAPER; width * height];
    for (row, line) in LINES.iter().enumerate() {
        let glyphs = line
            .chars()
            .enumerate()
            .filter_map(|(column, letter)| Some((column, get_raster(letter, weight, size)?)));
        for (column, glyph) in glyphs {
            for (y, inks) in glyph.rows().enumerate() {
                let start = (MARGIN + row * line_height + y) * width + MARGIN + column * advance;
                greys[start..].iter_mut().zip(inks).for_each(|(grey, &ink)| *grey = ink.max(PAPER));
            }
        }
    }
    Panel { size: [width as u32, height as u32], greys }
}
