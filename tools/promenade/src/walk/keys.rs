//! The key bindings of a walk. The help that lists them is in `promenade_ui`.

use promenade_devices::Action;
use promenade_session::Command;
use promenade_ui::Key;
use winit::event::KeyEvent;
use winit::keyboard::Key::Named;
use winit::keyboard::{KeyCode, NamedKey};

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

/// Returns the command for a key that switches flight or a debug view. The operator's console
/// ignores these keys, because a stray press would disorient the person in the headset.
pub fn desk_command_of(key: KeyCode) -> Option<Command> {
    Some(match key {
        KeyCode::KeyF => Command::ToggleFlight,
        KeyCode::KeyO => Command::ToggleOverlay,
        KeyCode::KeyC => Command::ToggleFreeze,
        _ => return None,
    })
}

/// Returns what a key press means to an open dialog.
pub fn dialog_key_of(event: &KeyEvent, is_shift_held: bool) -> Option<Key> {
    Some(match event.logical_key {
        // A key that is still held from opening a dialog must not also answer it.
        Named(NamedKey::Enter | NamedKey::Escape) if event.repeat => return None,
        Named(NamedKey::Enter) if is_shift_held => Key::ShiftEnter,
        Named(NamedKey::Enter) => Key::Enter,
        Named(NamedKey::Escape) => Key::Escape,
        Named(NamedKey::Backspace) => Key::Backspace,
        Named(NamedKey::ArrowUp) => Key::Up,
        Named(NamedKey::ArrowDown) => Key::Down,
        _ => Key::Character(event.text.as_ref()?.chars().find(|it| !it.is_control())?),
    })
}
