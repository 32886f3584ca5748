//! The properties panel for a piece of furniture that is selected or being placed.

use super::widgets::{choice, colour, heading, row, slider, text};
use crate::document::{Change, List, field, number, optional};
use crate::editor::Editor;
use crate::workspace::Move;
use egui::{DragValue, Ui};
use promenade_assets::Mount;
use promenade_preprocess::FurnitureModel;

const MOUNTS: [(Mount, &str); 3] =
    [(Mount::Floor, "floor"), (Mount::Wall, "wall"), (Mount::Ceiling, "ceiling")];

/// Shows the inspector for the furniture that follows the pointer.
pub fn held(editor: &mut Editor, ui: &mut Ui) {
    let Some(held) = &mut editor.held else { return };
    heading(ui, &held.item().label());
    if let Some((mount, _)) = row(ui, "Snaps to", |ui| choice(ui, Some(held.mount), &MOUNTS)) {
        held.mount = mount;
    }
}

/// Shows the inspector for the project's furniture entry at the index `entry`.
pub fn selected(editor: &mut Editor, ui: &mut Ui, entry: usize) {
    let item = editor.workspace.project().furniture[entry].clone();
    let set = |field| Change::Set(List::Furniture, entry, vec![field]);
    heading(ui, &item.label());
    let custom_name = item.name.as_deref().unwrap_or_default();
    if let Some(name) = row(ui, "Name", |ui| text(ui, "name", custom_name, &item.source().label()))
    {
        editor.apply(&[set(optional("name", Some(name).filter(|name| !name.is_empty())))]);
    }
    pose(editor, ui, entry);
    if let Some((mount, _)) = row(ui, "Snap to", |ui| choice(ui, None, &MOUNTS)) {
        editor.move_item(entry, Move::DropTo(mount));
    }
    let lumens =
        item.lumens.or(editor.workspace.piece(&item).map(|piece| piece.lumens)).unwrap_or(0.0);
    let power = slider(ui, "Light", lumens, 0.0..=20_000.0, |slider| {
        slider.logarithmic(true).smallest_positive(20.0).fixed_decimals(0).suffix(" lm")
    });
    if let Some(lumens) = power {
        editor.apply_merged(set(field("lumens", number(lumens.round()))));
    }
    if lumens > 0.0 {
        let tint = row(ui, "Colour", |ui| {
            colour(ui, item.light_colour.unwrap_or(FurnitureModel::LIGHT_COLOUR))
        });
        if let Some(tint) = tint {
            editor.apply_merged(set(field("light_colour", tint.to_string())));
        }
    }
    ui.horizontal(|ui| {
        if ui.button("Copy").clicked() {
            editor.held = editor.workspace.pick_up_copy(entry);
        }
        if ui.button("Delete").clicked() {
            editor.delete(entry);
        }
    });
}

/// Shows the fields for a piece of furniture's position, yaw and scale. A change is refused if the
/// furniture would not fit.
fn pose(editor: &mut Editor, ui: &mut Ui, entry: usize) {
    let (workspace, item) = (&editor.workspace, &editor.workspace.project().furniture[entry]);
    let (mut at, mut yaw, mut scale) = (item.at.to_array(), item.yaw, item.scale.unwrap_or(1.0));
    let value =
        |value| DragValue::new(value).update_while_editing(false).clamp_existing_to_range(false);
    let is_moved = row(ui, "Position", |ui| {
        at.each_mut()
            .map(|part| ui.add(value(part).speed(0.01).max_decimals(3).range(-1e9..=1e9)).changed())
    });
    let is_turned =
        row(ui, "Yaw", |ui| ui.add(value(&mut yaw).suffix("°").range(-360.0..=360.0)).changed());
    let is_scaled = row(ui, "Scale", |ui| {
        ui.add(value(&mut scale).speed(0.01).range(0.001..=1000.0)).changed()
    });
    let changes = if is_moved.contains(&true) {
        let by = workspace.siting().to_world(at.into()) - workspace.siting().to_world(item.at);
        workspace.move_item(entry, Move::Translate(by))
    } else if is_turned {
        workspace.move_item(entry, Move::Turn((yaw - item.yaw).to_radians()))
    } else if is_scaled {
        workspace.resize(entry, scale)
    } else {
        return;
    };
    editor.attempt(|editor| editor.workspace.document.apply_merged(&changes?));
}
