//! The key bindings of a walk, and the in-window help that lists them.

use promenade_devices::Action;
use promenade_session::Command;
use winit::keyboard::KeyCode;

pub const LINES: [&str; 15] = [
    "W S, up down   walk forward and back",
    "A D            step sideways",
    "left right     turn",
    "Shift          move faster",
    "click          look with the mouse",
    "G              go to a room, or take a tour",
    "F              fly through walls, or land",
    "E Q            fly up and down",
    "O              show the cells and portals",
    "C              freeze or resume the culling",
    "R              align the headset with the belt",
    "M              add an event mark to the log",
    "H, F1          show or hide this help",
    "Esc            release the mouse, or quit",
    "Doors open as you approach them.",
];

/// Returns the movement that holding a key causes. Keys are identified by physical position, so the
/// W, A, S and D keys are in the same place on every keyboard layout.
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
        KeyCode::ShiftLeft | KeyCode::ShiftRight => Action::Run,
        _ => return None,
    })
}

/// Returns the command that a key press sends to the walkthrough's simulation, if there is one.
pub fn command_of(key: KeyCode) -> Option<Command> {
    Some(match key {
        KeyCode::KeyF => Command::ToggleFlight,
        KeyCode::KeyO => Command::ToggleOverlay,
        KeyCode::KeyC => Command::ToggleFreeze,
        KeyCode::KeyR => Command::Align,
        _ => return None,
    })
}
