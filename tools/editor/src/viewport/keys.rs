//! The keys, while no field of text has them.

use crate::document::Way;
use crate::editor::{Chosen, Editor};
use crate::placing::quarter_turns;
use crate::workshop::Move;
use egui::{Event, Key, Modifiers, Ui};
use glam::{DQuat, DVec3, Vec3};
use promenade_assets::Mount;
use std::f64::consts::FRAC_PI_2;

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
        (_, Some(hand), _) => hand.mount = mount_for(key).unwrap_or(hand.mount),
        (Key::Delete | Key::Backspace, None, &Chosen::Item(item)) => editor.delete(item),
        (_, None, &Chosen::Item(item)) => {
            let way = |on_screen| square_to_building(editor.camera.heading, on_screen);
            let along = |on_screen| {
                if shift { Move::Push(way(on_screen)) } else { Move::Nudge(way(on_screen) * NUDGE) }
            };
            let how = match key {
                Key::ArrowLeft => along(DVec3::NEG_X),
                Key::ArrowRight => along(DVec3::X),
                Key::ArrowUp => along(DVec3::NEG_Z),
                Key::ArrowDown => along(DVec3::Z),
                Key::R => Move::Turn(angle),
                _ if let Some(mount) = mount_for(key) => Move::Fall(mount),
                _ => return,
            };
            editor.shift(item, how);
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

/// Of the building's four level directions, the nearest to one on the screen, where −z is away.
fn square_to_building(heading: f32, on_screen: DVec3) -> DVec3 {
    (DQuat::from_rotation_y(quarter_turns(heading) * FRAC_PI_2) * on_screen).round()
}
