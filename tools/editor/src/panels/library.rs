use super::widgets::{clicked_among, text};
use crate::document::{Change, as_written, field};
use crate::editor::Editor;
use crate::library::Entry;
use egui::{
    Align2, Color32, FontId, Key, Modifiers, Rect, Response, ScrollArea, Sense, TextEdit, Ui, pos2,
    vec2,
};

/// In points.
const TILE: egui::Vec2 = vec2(89.0, 92.0);
const CAPTION: f32 = 18.0;

pub fn show(editor: &mut Editor, ui: &mut Ui) {
    ui.add_space(6.0);
    let search =
        ui.add(TextEdit::singleline(&mut editor.forms.piece_search).hint_text("Search (Ctrl+F)"));
    if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::F)) {
        editor.forms.piece_search.clear();
        search.request_focus();
    }
    let words = editor.forms.piece_search.to_lowercase();
    let mut found = Vec::from_iter(
        editor
            .library
            .entries
            .iter()
            .filter(|entry| entry.source.label().to_lowercase().contains(&words)),
    );
    found.sort_by_key(|entry| entry.source.label().to_lowercase() != words);
    let is_entered = search.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    let mut picked = found.first().filter(|_| is_entered).map(|entry| entry.source.clone());
    let held = editor.hand.as_ref().map(|hand| hand.item().source());

    let (rows, height) = (found.len().div_ceil(2), ui.available_height() - 30.0);
    ScrollArea::vertical().auto_shrink(false).max_height(height).show_rows(
        ui,
        TILE.y,
        rows,
        |ui, rows| {
            for pair in found.chunks(2).take(rows.end).skip(rows.start) {
                ui.horizontal(|ui| {
                    let show =
                        |entry: &&Entry| tile(ui, entry, held.as_ref() == Some(&entry.source));
                    if let Some(entry) = clicked_among(pair, show) {
                        picked = Some(entry.source.clone());
                    }
                });
            }
        },
    );
    if let Some(source) = picked {
        editor.take_new(source);
    }
    if let Some(name) = text(ui, "folder", "", "Add a folder of glTF or OBJ") {
        editor.attempt(|editor| add_folder(editor, &name));
    }
}

fn add_folder(editor: &mut Editor, name: &str) -> anyhow::Result<()> {
    let project = editor.workshop.project();
    let folder = project.locate(name.trim_matches('"'))?;
    anyhow::ensure!(folder.is_dir(), "There is no folder {}.", folder.display());
    let all = toml_edit::Array::from_iter(
        project.library.iter().cloned().chain([as_written(&folder, &project.path)]),
    );
    editor.workshop.document.apply(&[Change::Table(&[], vec![field("library", all)])])
}

fn tile(ui: &mut Ui, Entry { source, thumbnail }: &Entry, is_held: bool) -> Response {
    let (area, response) = ui.allocate_exact_size(TILE, Sense::click());
    let (painter, visuals) =
        (ui.painter_at(area), ui.style().interact_selectable(&response, is_held));
    let picture = Rect::from_center_size(
        area.center() - vec2(0.0, CAPTION / 2.0),
        egui::Vec2::splat(TILE.y - CAPTION),
    );
    painter.rect_filled(area, 4.0, visuals.bg_fill);
    painter.rect_filled(area.with_max_y(picture.max.y).shrink(2.0), 3.0, Color32::from_gray(150));
    let write = |at, words: &str, colour| {
        painter.text(at, Align2::CENTER_CENTER, words, FontId::proportional(12.0), colour)
    };
    write(
        area.center_bottom() - vec2(0.0, CAPTION / 2.0),
        &format!("{:.15}", source.label()),
        visuals.text_color(),
    );
    let tip = match thumbnail {
        Some(Ok(texture)) => {
            painter.image(
                texture.id(),
                picture,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
            source.label()
        }
        Some(Err(cause)) => {
            write(picture.center(), "cannot be read", Color32::BLACK);
            cause.clone()
        }
        None => source.label(),
    };
    response.on_hover_text(tip)
}
