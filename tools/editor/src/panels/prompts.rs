//! The modal prompts that appear wherever work could be lost. Enter picks the first choice, which
//! is always the one that loses nothing.

use super::widgets::buttons;
use crate::editor::{Editor, Prompt};
use egui::{Id, Key, Modal, Modifiers, Ui};

/// A button's label, and the action that the button performs.
type Choice = (&'static str, fn(&mut Editor));

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    let Some(prompt) = editor.prompt else { return };
    let (message, choices): (_, &[Choice]) = match prompt {
        Prompt::Recover => (
            "This project has unsaved changes from the last time it was edited.",
            &[("Recover them", recover), ("Discard them", discard)],
        ),
        Prompt::SaveBeforeClosing => (
            "The project has unsaved changes.",
            &[
                ("Save", |editor| editor.is_closed = editor.save()),
                ("Discard", |editor| {
                    discard(editor);
                    editor.is_closed = true;
                }),
                ("Cancel", |_| {}),
            ],
        ),
        Prompt::Overwrite => (
            "Another program has changed the project's file. If you reload it, Undo brings your \
             own changes back.",
            &[
                ("Reload", |editor| {
                    editor.apply_structural(|workspace| workspace.document.reload())
                }),
                ("Overwrite", |editor| {
                    _ = editor.attempt(|editor| editor.workspace.document.save())
                }),
                ("Cancel", |_| {}),
            ],
        ),
    };
    let modal = Modal::new(Id::new("question")).show(ui.ctx(), |ui| {
        ui.set_max_width(360.0);
        ui.label(message);
        if let Some(error) = &editor.error {
            ui.colored_label(ui.visuals().warn_fg_color, error);
        }
        ui.add_space(8.0);
        let clicked = ui.horizontal(|ui| buttons(choices, |(name, _)| ui.button(*name)));
        let is_pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let cancelled =
            choices.last().filter(|(name, _)| *name == "Cancel" && is_pressed(Key::Escape));
        clicked.inner.or(cancelled).or(choices.first().filter(|_| is_pressed(Key::Enter)))
    });
    if let Some((_, action)) = modal.inner {
        editor.prompt = None;
        action(editor);
        // Autosave is suspended until the recovery prompt is answered, so it must reappear.
        if editor.workspace.document.offers_recovery() {
            editor.prompt.get_or_insert(Prompt::Recover);
        }
    }
}

fn recover(editor: &mut Editor) {
    editor.apply_structural(|workspace| workspace.document.recover());
}

fn discard(editor: &mut Editor) {
    editor.attempt(|editor| editor.workspace.document.discard());
}
