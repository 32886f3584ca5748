//! Input widgets that return a value only when the user has changed it.

use egui::{Key, Response, Slider, TextEdit, Ui};
use promenade_preprocess::Colour;
use std::ops::RangeInclusive;

/// The width of the label to the left of each input widget, in egui points.
const LABEL_WIDTH: f32 = 62.0;

/// Shows a label with `content` to its right, and returns the result of `content`.
pub fn row<T>(ui: &mut Ui, label: &str, content: impl FnOnce(&mut Ui) -> T) -> T {
    let laid_out = ui.horizontal(|ui| {
        let width = ui.label(label).rect.width();
        ui.add_space((LABEL_WIDTH - width).max(0.0));
        content(ui)
    });
    laid_out.inner
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(egui::RichText::new(text).heading()).truncate());
}

/// Shows a text field. Returns the trimmed text when the field loses focus, unless the text is
/// unchanged or the user pressed Escape.
pub fn text(ui: &mut Ui, salt: impl egui::AsIdSalt, current: &str, hint: &str) -> Option<String> {
    let id = ui.id().with(salt);
    let mut typed: String =
        ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| current.into());
    let response = ui
        .add(TextEdit::singleline(&mut typed).id(id).hint_text(hint).desired_width(f32::INFINITY));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed.clone()));
    }
    let is_done = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
    (is_done && typed.trim() != current).then(|| typed.trim().into())
}

/// Shows a labelled slider, customised by `configure`. Returns the new value if it has changed.
pub fn slider(
    ui: &mut Ui,
    label: &str,
    current: impl Into<f64>,
    range: RangeInclusive<f64>,
    configure: impl FnOnce(Slider) -> Slider,
) -> Option<f64> {
    let mut value = current.into();
    // A value from the file may be out of range, and merely showing it must not clamp it.
    let slider = configure(Slider::new(&mut value, range).clamping(egui::SliderClamping::Edits));
    row(ui, label, |ui| ui.add(slider)).changed().then_some(value)
}

pub fn colour(ui: &mut Ui, Colour(mut bytes): Colour) -> Option<Colour> {
    ui.color_edit_button_srgb(&mut bytes).changed().then_some(Colour(bytes))
}

/// Shows one toggle for each option and its label. Returns the option that was clicked, if any.
pub fn choice<'a, T: Copy + PartialEq>(
    ui: &mut Ui,
    current: Option<T>,
    options: &[(T, &'a str)],
) -> Option<(T, &'a str)> {
    buttons(options, |(option, word)| ui.selectable_label(current == Some(*option), *word)).copied()
}

/// Shows a button for each option by calling `show`, and returns the option that was clicked. A
/// click does not stop the remaining buttons from being shown.
pub fn buttons<T>(options: &[T], mut show: impl FnMut(&T) -> Response) -> Option<&T> {
    let mut clicked = None;
    for option in options {
        if show(option).clicked() {
            clicked = Some(option);
        }
    }
    clicked
}
