//! The library panel: a searchable grid of the furniture that can be placed.

use super::widgets::{buttons, text};
use crate::document::{Change, field, project_relative_path};
use crate::editor::Editor;
use crate::library::LibraryEntry;
use egui::{
    Align2, Color32, FontId, Key, Modifiers, Rect, Response, ScrollArea, Sense, TextEdit, Ui, pos2,
    vec2,
};

/// The size of one thumbnail button in the furniture library's grid, in egui points.
const TILE_SIZE: egui::Vec2 = vec2(89.0, 92.0);
/// The height of the name below a furniture thumbnail, in egui points.
const CAPTION_HEIGHT: f32 = 18.0;

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    ui.add_space(6.0);
    let search = ui.add(
        TextEdit::singleline(&mut editor.panel_state.piece_search).hint_text("Search (Ctrl+F)"),
    );
    if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::F)) {
        editor.panel_state.piece_search.clear();
        search.request_focus();
    }
    let query = editor.panel_state.piece_search.to_lowercase();
    let mut found = Vec::from_iter(
        editor
            .library
            .entries
            .iter()
            .filter(|entry| entry.source.label().to_lowercase().contains(&query)),
    );
    found.sort_by_key(|entry| entry.source.label().to_lowercase() != query);
    let is_entered = search.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    let mut picked = found.first().filter(|_| is_entered).map(|entry| entry.source.clone());
    let held = editor.held.as_ref().map(|held| held.item().source());

    let (rows, height) = (found.len().div_ceil(2), ui.available_height() - 30.0);
    ScrollArea::vertical().auto_shrink(false).max_height(height).show_rows(
        ui,
        TILE_SIZE.y,
        rows,
        |ui, rows| {
            for pair in found.chunks(2).take(rows.end).skip(rows.start) {
                ui.horizontal(|ui| {
                    let show = |entry: &&LibraryEntry| {
                        tile(ui, entry, held.as_ref() == Some(&entry.source))
                    };
                    if let Some(entry) = buttons(pair, show) {
                        picked = Some(entry.source.clone());
                    }
                });
            }
        },
    );
    if let Some(source) = picked {
        editor.pick_up_new(source);
    }
    if let Some(name) = text(ui, "folder", "", "Add a folder of glTF or OBJ") {
        editor.attempt(|editor| add_folder(editor, &name));
    }
}

/// Adds a folder of furniture models to the project's `library` list.
fn add_folder(editor: &mut Editor, name: &str) -> anyhow::Result<()> {
    let project = editor.workspace.project();
    let folder = project.resolve_path(name.trim_matches('"'))?;
    anyhow::ensure!(folder.is_dir(), "The folder {} does not exist.", folder.display());
    let all = toml_edit::Array::from_iter(
        project.library.iter().cloned().chain([project_relative_path(&folder, &project.path)]),
    );
    editor.workspace.document.apply(&[Change::Table(&[], vec![field("library", all)])])
}

/// Shows one furniture model's thumbnail and name as a button.
fn tile(ui: &mut Ui, LibraryEntry { source, thumbnail }: &LibraryEntry, is_held: bool) -> Response {
    let (area, response) = ui.allocate_exact_size(TILE_SIZE, Sense::click());
    let (painter, visuals) =
        (ui.painter_at(area), ui.style().interact_selectable(&response, is_held));
    let image_area = Rect::from_center_size(
        area.center() - vec2(0.0, CAPTION_HEIGHT / 2.0),
        egui::Vec2::splat(TILE_SIZE.y - CAPTION_HEIGHT),
    );
    painter.rect_filled(area, 4.0, visuals.bg_fill);
    painter.rect_filled(
        area.with_max_y(image_area.max.y).shrink(2.0),
        3.0,
        Color32::from_gray(150),
    );
    let write = |at, caption: &str, colour| {
        painter.text(at, Align2::CENTER_CENTER, caption, FontId::proportional(12.0), colour)
    };
    write(
        area.center_bottom() - vec2(0.0, CAPTION_HEIGHT / 2.0),
        &format!("{:.15}", source.label()),
        visuals.text_color(),
    );
    let tip = match thumbnail {
        Some(Ok(texture)) => {
            painter.image(
                texture.id(),
                image_area,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            source.label()
        }
        Some(Err(cause)) => {
            write(image_area.center(), "cannot be read", Color32::BLACK);
            cause.clone()
        }
        None => source.label(),
    };
    response.on_hover_text(tip)
}
