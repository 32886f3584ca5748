//! The editor's keyboard controls. Only saving and closing work while a text field has focus.

use crate::document::HistoryStep;
use crate::editor::{Editor, Selection};
use crate::placement::nearest_quarter_turn;
use crate::workspace::Move;
use egui::{Event, Key, Modifiers, Ui};
use glam::{DQuat, DVec3, Vec3};
use promenade_assets::Mount;
use std::f64::consts::FRAC_PI_2;

const METRES_PER_SECOND: f32 = 2.5;
const FAST_FACTOR: f32 = 3.0;
/// The longest time step for camera movement, so that the camera does not jump after a pause.
const MAX_STEP_SECONDS: f32 = 0.1;
/// The distance that an arrow key moves the selected furniture.
const NUDGE_METRES: f64 = 0.05;
/// The angle by which the R key rotates furniture.
const TURN_DEGREES: f64 = 15.0;

const MOVEMENT_KEYS: [(Key, Vec3); 6] = [
    (Key::W, Vec3::NEG_Z),
    (Key::S, Vec3::Z),
    (Key::A, Vec3::NEG_X),
    (Key::D, Vec3::X),
    (Key::E, Vec3::Y),
    (Key::Q, Vec3::NEG_Y),
];

/// Moves the camera for the keys that are held down, and handles this egui pass's key presses.
pub fn handle(editor: &mut Editor, ui: &Ui) {
    let (events, seconds, is_fast) =
        ui.input(|input| (input.events.clone(), input.unstable_dt, input.modifiers.shift));
    let held = MOVEMENT_KEYS.iter().filter(|(key, _)| editor.viewport.held_keys.contains(key));
    let distance =
        seconds.min(MAX_STEP_SECONDS) * METRES_PER_SECOND * if is_fast { FAST_FACTOR } else { 1.0 };
    editor.camera.travel(held.map(|(_, direction)| direction).sum::<Vec3>() * distance);
    for event in events {
        match event {
            Event::WindowFocused(false) => editor.viewport.held_keys.clear(),
            Event::Key { key, physical_key, pressed: false, .. } => {
                _ = editor.viewport.held_keys.remove(&physical_key.unwrap_or(key))
            }
            Event::Key { .. } if editor.prompt.is_some() => {}
            Event::Key { key: Key::S, modifiers, .. } if modifiers.command => _ = editor.save(),
            Event::Key { key: Key::Q, modifiers, .. } if modifiers.command => editor.close(),
            Event::Key { .. } if ui.egui_wants_keyboard_input() => {}
            Event::Key { key, modifiers, .. } if modifiers.command => {
                command(editor, key, modifiers)
            }
            Event::Key { key, physical_key, modifiers, .. } => match physical_key.unwrap_or(key) {
                Key::E if editor.camera.is_top_down => editor.camera.change_storey(1),
                Key::Q if editor.camera.is_top_down => editor.camera.change_storey(-1),
                physical if MOVEMENT_KEYS.iter().any(|(key, _)| *key == physical) => {
                    _ = editor.viewport.held_keys.insert(physical)
                }
                _ => press(editor, key, modifiers),
            },
            _ => {}
        }
    }
    if !editor.viewport.held_keys.is_empty() {
        ui.request_repaint();
    }
}

/// Handles a key that is pressed with Ctrl, or with Command on a Mac.
fn command(editor: &mut Editor, key: Key, modifiers: Modifiers) {
    match (key, &editor.selection) {
        (Key::Z, _) if !modifiers.shift => editor.step_history(HistoryStep::Undo),
        (Key::Z | Key::Y, _) => editor.step_history(HistoryStep::Redo),
        (Key::D, &Selection::Item(item)) => editor.held = editor.workspace.pick_up_copy(item),
        _ => {}
    }
}

/// Handles a key that acts on the view, the held furniture or the selection.
fn press(editor: &mut Editor, key: Key, Modifiers { shift, .. }: Modifiers) {
    let angle = if shift { -TURN_DEGREES } else { TURN_DEGREES }.to_radians();
    match (key, &mut editor.held, &editor.selection) {
        (Key::V, ..) => editor.camera.set_top_down(!editor.camera.is_top_down),
        (Key::Escape, Some(_), _) => editor.held = None,
        (Key::Escape, None, _) => editor.selection = Selection::Nothing,
        (Key::R, Some(held), _) => held.extra_yaw += angle,
        (_, Some(held), _) => held.mount = mount_for(key).unwrap_or(held.mount),
        (Key::Delete | Key::Backspace, None, &Selection::Item(item)) => editor.delete(item),
        (_, None, &Selection::Item(item)) => {
            let direction = |on_screen| snap_to_building_axes(editor.camera.heading, on_screen);
            let along = |on_screen| {
                if shift {
                    Move::Push(direction(on_screen))
                } else {
                    Move::Nudge(direction(on_screen) * NUDGE_METRES)
                }
            };
            let movement = match key {
                Key::ArrowLeft => along(DVec3::NEG_X),
                Key::ArrowRight => along(DVec3::X),
                Key::ArrowUp => along(DVec3::NEG_Z),
                Key::ArrowDown => along(DVec3::Z),
                Key::R => Move::Turn(angle),
                _ if let Some(mount) = mount_for(key) => Move::DropTo(mount),
                _ => return,
            };
            editor.move_item(item, movement);
        }
        _ => {}
    }
}

fn mount_for(key: Key) -> Option<Mount> {
    match key {
        Key::PageDown => Some(Mount::Floor),
        Key::End => Some(Mount::Wall),
        Key::PageUp => Some(Mount::Ceiling),
        _ => None,
    }
}

/// Converts a direction relative to the camera, in which −z is forward, to the nearest of the
/// building's four horizontal axes.
fn snap_to_building_axes(heading: f32, on_screen: DVec3) -> DVec3 {
    (DQuat::from_rotation_y(nearest_quarter_turn(heading) * FRAC_PI_2) * on_screen).round()
}
