//! The egui panels around the 3D view. They read the project, and change it only through the
//! [`Editor`].

mod bars;
mod furniture;
mod library;
mod navigation;
mod overview;
mod prompts;
mod sun;
mod surface;
mod widgets;

use crate::editor::{Editor, Selection};
use egui::{CollapsingHeader, Panel, ScrollArea, Ui};

/// The width of the library panel on the left, in egui points.
const LIBRARY_WIDTH: f32 = 204.0;
/// The width of the inspector panel on the right, in egui points.
const INSPECTOR_WIDTH: f32 = 270.0;

/// The panels' state that is not part of the project, such as the text in search fields.
#[derive(Default)]
pub struct PanelState {
    piece_search: String,
    room_search: String,
    /// The image files under the project's folder, cached while the texture list is open.
    image_files: Option<Vec<String>>,
}

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        // Without animation an idle window draws no frames, which leaves the CPU free for baking.
        style.animation_time = 0.0;
        style.visuals.text_cursor.blink = false;
        style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(205);
        style.visuals.widgets.inactive.fg_stroke.color = egui::Color32::from_gray(225);
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.slider_width = 110.0;
    });
    // A slow frame must not turn a click into a drag.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
}

/// Shows all the panels, and any modal prompt.
pub fn show(editor: &mut Editor, ui: &mut Ui) {
    Panel::top("commands").show(ui, |ui| bars::toolbar(editor, ui));
    Panel::bottom("hint").show(ui, |ui| bars::hint(editor, ui));
    Panel::left("library")
        .resizable(false)
        .exact_size(LIBRARY_WIDTH)
        .show(ui, |ui| library::show(editor, ui));
    Panel::right("inspector").resizable(false).exact_size(INSPECTOR_WIDTH).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| inspector(editor, ui))
    });
    prompts::show(editor, ui);
}

/// Shows the right-hand panel: the selection's properties, then the project-wide sections.
fn inspector(editor: &mut Editor, ui: &mut Ui) {
    ui.add_space(6.0);
    // Each selection has its own egui id, so that half-typed text cannot move to another one.
    ui.vertical(|ui| match editor.selection.clone() {
        _ if editor.held.is_some() => furniture::held(editor, ui),
        Selection::Nothing => {
            _ = ui.weak("Click a piece of furniture, a surface or a door to change it.")
        }
        Selection::Item(item) => _ = ui.push_id(item, |ui| furniture::selected(editor, ui, item)),
        Selection::Door(door) => surface::door(editor, ui, door),
        Selection::Surface(selection) => {
            _ = ui.push_id(selection.at.map(|at| at.to_string()), |ui| {
                surface::show(editor, ui, &selection)
            })
        }
        Selection::Tour(tour) => {
            _ = ui.push_id(("tour", tour), |ui| navigation::tour(editor, ui, tour))
        }
    });
    ui.separator();
    CollapsingHeader::new("Sun and sky")
        .default_open(true)
        .show_unindented(ui, |ui| sun::show(editor, ui));
    CollapsingHeader::new("Overview")
        .default_open(true)
        .show_unindented(ui, |ui| overview::show(editor, ui));
    CollapsingHeader::new("Start and tours")
        .show_unindented(ui, |ui| navigation::tours(editor, ui));
    if !matches!(editor.selection, Selection::Tour(_)) {
        CollapsingHeader::new("Rooms").show_unindented(ui, |ui| navigation::rooms(editor, ui));
    }
    let warnings = &editor.resolved.warnings;
    if !warnings.is_empty() {
        let title = egui::RichText::new(promenade_model::counted(warnings.len(), "warning"))
            .color(ui.visuals().warn_fg_color);
        CollapsingHeader::new(title)
            .id_salt("warnings")
            .show_unindented(ui, |ui| warnings.iter().for_each(|warning| _ = ui.label(warning)));
    }
}
