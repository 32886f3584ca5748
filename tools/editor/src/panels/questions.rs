//! What the user is asked wherever work could be lost. Enter gives the first answer, which loses none.

use super::widgets::clicked_among;
use crate::editor::{Editor, Question};
use egui::{Id, Key, Modal, Modifiers, Ui};

type Answer = (&'static str, fn(&mut Editor));

pub fn ask(editor: &mut Editor, ui: &mut Ui) {
    let Some(question) = editor.question else { return };
    let (words, answers): (_, &[Answer]) = match question {
        Question::Recover => (
            "The editor was last left with changes that were not saved.",
            &[("Recover them", recover), ("Discard them", discard)],
        ),
        Question::SaveBeforeClosing => (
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
        Question::Overwrite => (
            "Another program has changed the project's file. If you load that, Undo brings your own changes back.",
            &[
                ("Load theirs", |editor| editor.revise(|workshop| workshop.document.reload())),
                ("Save mine over it", |editor| {
                    _ = editor.attempt(|editor| editor.workshop.document.save())
                }),
                ("Cancel", |_| {}),
            ],
        ),
    };
    let shown = Modal::new(Id::new("question")).show(ui.ctx(), |ui| {
        ui.set_max_width(360.0);
        ui.label(words);
        if let Some(trouble) = &editor.trouble {
            ui.colored_label(ui.visuals().warn_fg_color, trouble);
        }
        ui.add_space(8.0);
        let clicked = ui.horizontal(|ui| clicked_among(answers, |(name, _)| ui.button(*name)));
        let is_pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let cancelled =
            answers.last().filter(|(name, _)| *name == "Cancel" && is_pressed(Key::Escape));
        clicked.inner.or(cancelled).or(answers.first().filter(|_| is_pressed(Key::Enter)))
    });
    if let Some((_, act)) = shown.inner {
        editor.question = None;
        act(editor);
        // No new work is kept safe until this is answered, so it comes back after any other question.
        if editor.workshop.document.offers_recovery() {
            editor.question.get_or_insert(Question::Recover);
        }
    }
}

fn recover(editor: &mut Editor) {
    editor.revise(|workshop| workshop.document.recover());
}

fn discard(editor: &mut Editor) {
    editor.attempt(|editor| editor.workshop.document.discard());
}
