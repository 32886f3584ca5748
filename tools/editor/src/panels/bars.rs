//! The strips above and below the picture.

use super::widgets::choice;
use crate::document::{Change, Way, field};
use crate::editor::{Chosen, Editor};
use egui::{Align, Button, Label, Layout, RichText, Ui};
use promenade_preprocess::Light;

pub fn commands(editor: &mut Editor, ui: &mut Ui) {
    ui.horizontal(|ui| {
        ui.set_min_height(26.0);
        if ui.button("Save").on_hover_text("Ctrl+S").clicked() {
            editor.save();
        }
        for (way, name, keys) in [(Way::Back, "Undo", "Ctrl+Z"), (Way::Forward, "Redo", "Ctrl+Y")] {
            if ui
                .add_enabled(editor.workshop.document.can_go(way), Button::new(name))
                .on_hover_text(keys)
                .clicked()
            {
                editor.go(way);
            }
        }
        ui.separator();
        let camera = &mut editor.camera;
        if let Some((is_above, _)) =
            choice(ui, Some(camera.is_above), &[(false, "First person"), (true, "From above")])
        {
            camera.set_above(is_above);
        }
        ui.separator();
        let (storey, storeys) = camera.storey();
        ui.label(format!("Level {} of {storeys}", storey + 1));
        for (by, name, is_there) in [(-1, "Down", storey > 0), (1, "Up", storey + 1 < storeys)] {
            if ui.add_enabled(is_there, Button::new(name)).clicked() {
                camera.change_storey(by);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| status(editor, ui));
    });
}

/// From the right.
fn status(editor: &mut Editor, ui: &mut Ui) {
    if editor.workshop.project().settings(&editor.baker.base).light != Light::None {
        ui.label(editor.status.as_deref().unwrap_or("The light is up to date"));
    } else if ui.button("No light is baked: turn it on").clicked() {
        editor.apply(&[Change::Table(&["bake"], vec![field("light", "draft")])]);
    }
    if !editor.workshop.document.is_saved() {
        ui.separator();
        ui.label("Not saved");
    }
}

pub fn hint(editor: &Editor, ui: &mut Ui) {
    let keys = match (&editor.hand, &editor.chosen) {
        (Some(hand), _) if !hand.taken.is_empty() => {
            "Let go to put it down · R turns it · Esc puts it back"
        }
        (Some(_), _) => {
            "Click to place it, or Shift+click to place several · R turns it · Esc puts it away"
        }
        (None, Chosen::Item(_)) => {
            "Drag to move · arrows nudge · Shift+arrows push until it meets something · R turns · Ctrl+D copies · Delete"
        }
        _ if editor.camera.is_above => {
            "W A S D move · right-drag turns · the wheel zooms · Q E change level · V goes inside"
        }
        _ => {
            "W A S D move · right-drag looks around · Q E sink and rise · Shift hurries · V looks from above"
        }
    };
    let trouble = editor
        .trouble
        .as_ref()
        .map(|trouble| RichText::new(trouble).color(ui.visuals().warn_fg_color));
    ui.add(Label::new(trouble.unwrap_or(keys.into())).truncate());
}
