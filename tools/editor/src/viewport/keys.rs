//! The keys, while no field of text has them.

use super::square_to_building;
use crate::document::Way;
use crate::editor::{Chosen, Editor};
use crate::workshop::Move;
use egui::{Event, Key, Modifiers, Ui};
use glam::{DVec3, Vec3};
use promenade_preprocess::Mount;

const STRIDES_PER_SECOND: f32 = 2.5;
const HURRY: f32 = 3.0;
/// After a pause the camera goes on from where it was.
const LONGEST_STEP_SECONDS: f32 = 0.1;
/// In metres, and in degrees.
const NUDGE: f64 = 0.05;
const TURN: f64 = 15.0;

const TRAVEL: [(Key, Vec3); 6] = [
    (Key::W, Vec3::NEG_Z),
    (Key::S, Vec3::Z),
    (Key::A, Vec3::NEG_X),
    (Key::D, Vec3::X),
    (Key::E, Vec3::Y),
    (Key::Q, Vec3::NEG_Y),
];

pub fn obey(editor: &mut Editor, ui: &Ui) {
    let (events, seconds, hurries) =
        ui.input(|input| (input.events.clone(), input.unstable_dt, input.modifiers.shift));
    let held = TRAVEL.iter().filter(|(key, _)| editor.viewport.held_keys.contains(key));
    let strides =
        seconds.min(LONGEST_STEP_SECONDS) * STRIDES_PER_SECOND * if hurries { HURRY } else { 1.0 };
    editor.camera.travel(held.map(|(_, way)| way).sum::<Vec3>() * strides);
    for event in events {
        match event {
            Event::WindowFocused(false) => editor.viewport.held_keys.clear(),
            Event::Key { key, physical_key, pressed: false, .. } => {
                _ = editor.viewport.held_keys.remove(&physical_key.unwrap_or(key))
            }
            Event::Key { .. } if editor.question.is_some() => {}
            Event::Key { key: Key::S, modifiers, .. } if modifiers.command => _ = editor.save(),
            Event::Key { key: Key::Q, modifiers, .. } if modifiers.command => editor.close(),
            Event::Key { .. } if ui.egui_wants_keyboard_input() => {}
            Event::Key { key, modifiers, .. } if modifiers.command => {
                command(editor, key, modifiers)
            }
            Event::Key { key, physical_key, modifiers, .. } => match physical_key.unwrap_or(key) {
                Key::E if editor.camera.is_above => editor.camera.change_storey(1),
                Key::Q if editor.camera.is_above => editor.camera.change_storey(-1),
                place if TRAVEL.iter().any(|(key, _)| *key == place) => {
                    _ = editor.viewport.held_keys.insert(place)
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

fn command(editor: &mut Editor, key: Key, modifiers: Modifiers) {
    match (key, &editor.chosen) {
        (Key::Z, _) if !modifiers.shift => editor.go(Way::Back),
        (Key::Z | Key::Y, _) => editor.go(Way::Forward),
        (Key::D, &Chosen::Item(item)) => editor.hand = editor.workshop.take_copy(item),
        _ => {}
    }
}

fn press(editor: &mut Editor, key: Key, Modifiers { shift, .. }: Modifiers) {
    let angle = if shift { -TURN } else { TURN }.to_radians();
    match (key, &mut editor.hand, &editor.chosen) {
        (Key::V, ..) => editor.camera.set_above(!editor.camera.is_above),
        (Key::Escape, Some(_), _) => editor.hand = None,
        (Key::Escape, None, _) => editor.chosen = Chosen::Nothing,
        (Key::R, Some(hand), _) => hand.turn += angle,
        (Key::PageDown, Some(hand), _) => hand.mount = Mount::Floor,
        (Key::End, Some(hand), _) => hand.mount = Mount::Wall,
        (Key::PageUp, Some(hand), _) => hand.mount = Mount::Ceiling,
        (Key::Delete | Key::Backspace, None, &Chosen::Item(item)) => editor.delete(item),
        (_, None, &Chosen::Item(item)) => {
            let way = |on_screen| square_to_building(editor, on_screen);
            let along = |on_screen| {
                if shift { Move::Push(way(on_screen)) } else { Move::Nudge(way(on_screen) * NUDGE) }
            };
            let how = match key {
                Key::ArrowLeft => along(DVec3::NEG_X),
                Key::ArrowRight => along(DVec3::X),
                Key::ArrowUp => along(DVec3::NEG_Z),
                Key::ArrowDown => along(DVec3::Z),
                Key::PageDown => Move::Fall(Mount::Floor),
                Key::End => Move::Fall(Mount::Wall),
                Key::PageUp => Move::Fall(Mount::Ceiling),
                Key::R => Move::Turn(angle),
                _ => return,
            };
            editor.shift(item, how);
        }
        _ => {}
    }
}
