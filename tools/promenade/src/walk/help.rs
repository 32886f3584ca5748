//! The keys, and the lines that list them.

use promenade_devices::Action;
use promenade_session::Command;
use winit::keyboard::KeyCode;

pub const LINES: [&str; 15] = [
    "W S, up down   walk",
    "A D            step sideways",
    "left right     turn",
    "Shift          hurry",
    "click          look with the mouse",
    "G              go to a room, or take a tour",
    "F              fly through walls, or land",
    "E Q            rise and sink in flight",
    "O              show the cells and portals",
    "C              freeze or resume the culling",
    "R              align the headset with the belt",
    "M              put a mark in the log",
    "H, F1          show or hide this help",
    "Esc            free the mouse, or else leave",
    "Doors open as you come near.",
];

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
        _ => return None,
    })
}

/// Returns the command that a press of a key sends to the session.
pub fn command_of(key: KeyCode) -> Option<Command> {
    Some(match key {
        KeyCode::KeyF => Command::ToggleFlight,
        KeyCode::KeyO => Command::ToggleOverlay,
        KeyCode::KeyC => Command::ToggleFreeze,
        KeyCode::KeyR => Command::Align,
        _ => return None,
    })
}
