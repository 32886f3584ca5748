//! The toolbar above the 3D view and the hint bar below it.

use super::widgets::choice;
use crate::document::{Change, HistoryStep, field};
use crate::editor::{Editor, Selection};
use egui::{Align, Button, Label, Layout, RichText, Ui};
use promenade_preprocess::Light;

pub fn toolbar(editor: &mut Editor, ui: &mut Ui) {
    ui.horizontal(|ui| {
        ui.set_min_height(26.0);
        if ui.button("Save").on_hover_text("Ctrl+S").clicked() {
            editor.save();
        }
        for (step, name, keys) in
            [(HistoryStep::Undo, "Undo", "Ctrl+Z"), (HistoryStep::Redo, "Redo", "Ctrl+Y")]
        {
            if ui
                .add_enabled(editor.workspace.document.can_step(step), Button::new(name))
                .on_hover_text(keys)
                .clicked()
            {
                editor.step_history(step);
            }
        }
        ui.separator();
        let camera = &mut editor.camera;
        if let Some((is_top_down, _)) =
            choice(ui, Some(camera.is_top_down), &[(false, "First person"), (true, "From above")])
        {
            camera.set_top_down(is_top_down);
        }
        ui.separator();
        let (storey, storeys) = camera.storey();
        ui.label(format!("Level {} of {storeys}", storey + 1));
        for (by, name, exists) in [(-1, "Down", storey > 0), (1, "Up", storey + 1 < storeys)] {
            if ui.add_enabled(exists, Button::new(name)).clicked() {
                camera.change_storey(by);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| status(editor, ui));
    });
}

/// Shows the state of the bake and of the file, laid out from right to left.
fn status(editor: &mut Editor, ui: &mut Ui) {
    if editor.resolved.settings.light != Light::None {
        ui.label(editor.status.as_deref().unwrap_or("The light is up to date"));
    } else if ui.button("No light is baked: turn it on").clicked() {
        editor.apply(&[Change::Table(&["bake"], vec![field("light", "draft")])]);
    }
    if !editor.workspace.document.is_saved() {
        ui.separator();
        ui.label("Not saved");
    }
}

/// Shows the last error or, if there is none, the controls that currently apply.
pub fn hint(editor: &Editor, ui: &mut Ui) {
    let keys = match (&editor.held, &editor.selection) {
        (Some(held), _) if !held.entries.is_empty() => "Release to place · R rotates · Esc cancels",
        (Some(_), _) => "Click to place · Shift+click places several · R rotates · Esc cancels",
        (None, Selection::Item(_)) => {
            "Drag to move · arrows nudge · Shift+arrows slide to the next obstacle · \
                R rotates · Ctrl+D copies · Delete removes"
        }
        _ if editor.camera.is_top_down => {
            "W A S D move · right-drag orbits · wheel zooms · Q E change level · V first person"
        }
        _ => {
            "W A S D move · right-drag looks around · Q E down and up · Shift faster · V from above"
        }
    };
    let error =
        editor.error.as_ref().map(|error| RichText::new(error).color(ui.visuals().warn_fg_color));
    ui.add(Label::new(error.unwrap_or(keys.into())).truncate());
}
