//! What the user is asked wherever work could be lost. Enter gives the first answer, which loses none.

use super::widgets::buttons;
use crate::editor::{Editor, Prompt};
use egui::{Id, Key, Modal, Modifiers, Ui};

type Choice = (&'static str, fn(&mut Editor));

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    let Some(prompt) = editor.prompt else { return };
    let (message, answers): (_, &[Choice]) = match prompt {
        Prompt::Recover => (
            "The editor was last left with changes that were not saved.",
            &[("Recover them", recover), ("Discard them", discard)],
        ),
        Prompt::SaveBeforeClosing => (
            "The project has changes that are not saved.",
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
            "Another program has changed the project's file. If you load that, Undo brings your own changes back.",
            &[
                ("Load theirs", |editor| {
                    editor.apply_structural(|workspace| workspace.document.reload())
                }),
                ("Save mine over it", |editor| {
                    _ = editor.attempt(|editor| editor.workspace.document.save())
                }),
                ("Cancel", |_| {}),
            ],
        ),
    };
    let shown = Modal::new(Id::new("question")).show(ui.ctx(), |ui| {
        ui.set_max_width(360.0);
        ui.label(message);
        if let Some(error) = &editor.error {
            ui.colored_label(ui.visuals().warn_fg_color, error);
        }
        ui.add_space(8.0);
        let clicked = ui.horizontal(|ui| buttons(answers, |(name, _)| ui.button(*name)));
        let is_pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let cancelled =
            answers.last().filter(|(name, _)| *name == "Cancel" && is_pressed(Key::Escape));
        clicked.inner.or(cancelled).or(answers.first().filter(|_| is_pressed(Key::Enter)))
    });
    if let Some((_, act)) = shown.inner {
        editor.prompt = None;
        act(editor);
        // No new work is kept safe until this is answered, so it comes back after any other question.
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
