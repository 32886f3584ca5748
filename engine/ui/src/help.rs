//! The lists of keys that the help shows.

use egui::{Grid, RichText, Ui};

/// A key, and what it does.
pub type Binding = (&'static str, &'static str);

/// The keys of a walk in a window.
pub const WINDOW_KEYS: &[Binding] = &[
    ("W S, up down", "Walk forward and back"),
    ("A D", "Step sideways"),
    ("Left right", "Turn"),
    ("Shift", "Move faster"),
    ("Click", "Look with the mouse"),
    ("G", "Go to a room, or take a tour"),
    ("F", "Fly through walls, or land"),
    ("E Q", "Fly up and down"),
    ("O", "Show the cells and portals"),
    ("C", "Freeze or resume the culling"),
    ("P", "Pause or resume the walk"),
    ("M", "Add an event mark to the log"),
    ("H, F1", "Show or hide this help"),
    ("Esc", "Release the mouse, or quit"),
];

/// The keys of the operator's console.
pub const CONSOLE_KEYS: &[Binding] = &[
    ("P", "Pause or resume the walk"),
    ("R", "Align the headset with the belt"),
    ("G", "Lead the wearer to a room"),
    ("M", "Add an event mark to the log"),
    ("W A S D", "Move the wearer"),
    ("Left right", "Turn the wearer"),
    ("H, F1", "Show or hide this help"),
    ("Esc", "Quit"),
];

pub fn show(ui: &mut Ui, keys: &[Binding]) {
    ui.heading("Keys");
    Grid::new("keys").min_row_height(0.0).show(ui, |ui| {
        for &(key, effect) in keys {
            ui.weak(key);
            ui.label(effect);
            ui.end_row();
        }
    });
    ui.label(RichText::new("Doors open as you approach them.").small().weak());
}
