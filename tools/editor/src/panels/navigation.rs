//! The panels for rooms, guided tours and the position where a walk through the building starts.

use super::widgets::{heading, row, text};
use crate::document::{Change, List, field};
use crate::editor::{Editor, Selection};
use crate::workspace::Workspace;
use egui::{ScrollArea, TextEdit, Ui};
use promenade_directory::Directory;

/// The height of the room list, in egui points.
const LIST_HEIGHT: f32 = 260.0;

/// Shows the searchable room list, from which a room can be visited, renamed or added to the
/// selected tour.
pub fn rooms(editor: &mut Editor, ui: &mut Ui) {
    ui.add(
        TextEdit::singleline(&mut editor.panel_state.room_search)
            .hint_text("Search")
            .desired_width(f32::INFINITY),
    );
    let rooms = editor.resolved.rooms.clone();
    let found = Directory(&rooms).search(&editor.panel_state.room_search);
    let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
    list.show_rows(ui, ui.spacing().interact_size.y, found.len(), |ui, rows| {
        for (index, room) in found[rows].iter().map(|&room| (room as usize, &rooms[room as usize]))
        {
            ui.horizontal(|ui| {
                if ui.button("Go").on_hover_text(&room.storey).clicked() {
                    editor.camera.feet = room.point;
                }
                if let Selection::Tour(tour) = editor.selection
                    && ui.button("Add").on_hover_text("Add this room to the tour").clicked()
                {
                    editor.apply(&[editor.workspace.extend_tour(tour, index)]);
                }
                if let Some(name) = text(ui, ("room", index), &room.label(), "") {
                    editor.apply(&editor.workspace.rename_room(index, &name));
                }
            });
        }
    });
}

/// Shows the button that sets the start position, and the list of tours.
pub fn tours(editor: &mut Editor, ui: &mut Ui) {
    if ui
        .button("Start walks here")
        .on_hover_text("Walks will start on the floor below the camera, facing the same way")
        .clicked()
    {
        let (feet, heading) = (editor.camera.feet, editor.camera.heading);
        editor.attempt(|editor| editor.workspace.set_start(feet, heading));
    }
    let names =
        Vec::from_iter(editor.workspace.project().tours.iter().map(|tour| tour.name.clone()));
    for (tour, name) in names.iter().enumerate() {
        if ui
            .add(
                egui::Button::selectable(editor.selection == Selection::Tour(tour), name)
                    .truncate(),
            )
            .clicked()
        {
            editor.selection = Selection::Tour(tour);
        }
    }
    if ui.button("New tour").clicked() {
        let name = (1..).map(|index| format!("Tour {index}")).find(|name| !names.contains(name));
        let new = Change::Add(
            List::Tour,
            vec![field("name", name.unwrap_or_default()), field("rooms", toml_edit::Array::new())],
        );
        if editor.attempt(|editor| editor.workspace.document.apply(&[new])).is_some() {
            editor.selection = Selection::Tour(names.len());
        }
    }
}

/// Shows the inspector for the project's tour at the index `tour`.
pub fn tour(editor: &mut Editor, ui: &mut Ui, tour: usize) {
    let entry = editor.workspace.project().tours[tour].clone();
    heading(ui, &entry.name);
    if let Some(name) =
        row(ui, "Name", |ui| text(ui, "name", &entry.name, "")).filter(|name| !name.is_empty())
    {
        editor.apply(&[Change::Set(List::Tour, tour, vec![field("name", name)])]);
    }
    // The room list is above the stops, so that it does not move as stops are added.
    rooms(editor, ui);
    ui.weak(if entry.rooms.is_empty() {
        "Add rooms from the list above."
    } else {
        "In this order:"
    });
    for (stop, name) in entry.rooms.iter().enumerate() {
        ui.horizontal(|ui| {
            if ui.small_button("×").on_hover_text("Remove this stop").clicked() {
                editor.apply(&[Workspace::set_tour_stops(
                    tour,
                    [&entry.rooms[..stop], &entry.rooms[stop + 1..]].concat(),
                )]);
            }
            ui.add(egui::Label::new(name).truncate());
        });
    }

    if ui.button("Delete the tour").clicked() {
        editor.apply_structural(|workspace| {
            workspace.document.apply(&[Change::Remove(List::Tour, tour)])
        });
    }
}
