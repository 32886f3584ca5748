//! Rooms, tours and the start.

use super::widgets::{heading, row, text};
use crate::document::{Change, List, field, number, place};
use crate::editor::{Chosen, Editor};
use crate::placing::Block;
use crate::workshop::Workshop;
use egui::{ScrollArea, TextEdit, Ui};
use glam::DVec3;
use promenade_world::Directory;

const LIST_HEIGHT: f32 = 260.0;

pub fn rooms(editor: &mut Editor, ui: &mut Ui) {
    ui.add(
        TextEdit::singleline(&mut editor.forms.room_search)
            .hint_text("Search")
            .desired_width(f32::INFINITY),
    );
    let rooms = editor.workshop.rooms();
    let found = Directory(&rooms).search(&editor.forms.room_search);
    let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
    list.show_rows(ui, ui.spacing().interact_size.y, found.len(), |ui, rows| {
        for (number, room) in found[rows].iter().map(|&room| (room as usize, &rooms[room as usize]))
        {
            ui.horizontal(|ui| {
                if ui.button("Go").on_hover_text(&room.storey).clicked() {
                    editor.camera.feet = room.point;
                }
                if let Chosen::Tour(tour) = editor.chosen
                    && ui.button("Add").on_hover_text("to the tour").clicked()
                {
                    editor.apply(&[editor.workshop.extend_tour(tour, number)]);
                }
                if let Some(name) = text(ui, ("room", number), &room.label(), "") {
                    editor.apply(&editor.workshop.rename(number, &name));
                }
            });
        }
    });
}

pub fn tours(editor: &mut Editor, ui: &mut Ui) {
    if ui
        .button("Start walks here")
        .on_hover_text("On the floor below the camera, and facing as it does")
        .clicked()
    {
        editor.attempt(start_here);
    }
    let names =
        Vec::from_iter(editor.workshop.project().tours.iter().map(|tour| tour.name.clone()));
    for (tour, name) in names.iter().enumerate() {
        if ui
            .add(egui::Button::selectable(editor.chosen == Chosen::Tour(tour), name).truncate())
            .clicked()
        {
            editor.chosen = Chosen::Tour(tour);
        }
    }
    if ui.button("New tour").clicked() {
        let name = (1..).map(|number| format!("Tour {number}")).find(|name| !names.contains(name));
        let new = Change::Add(
            List::Tour,
            vec![field("name", name.unwrap_or_default()), field("rooms", toml_edit::Array::new())],
        );
        if editor.attempt(|editor| editor.workshop.document.apply(&[new])).is_some() {
            editor.chosen = Chosen::Tour(names.len());
        }
    }
}

fn start_here(Editor { workshop, camera, .. }: &mut Editor) -> anyhow::Result<()> {
    const BODY: DVec3 = DVec3::new(0.4, 1.2, 0.4);
    let (space, body) =
        (workshop.space(&[]), Block::standing(camera.feet.as_dvec3() + DVec3::Y * 0.45, 0.0, BODY));
    let standing = space.fitted(&crate::placing::Load(vec![body]), DVec3::NEG_Y);
    let feet = standing.ok_or(anyhow::anyhow!("There is no room to stand here."))?.carrier().foot();
    let (at, yaw) =
        (workshop.siting().to_source(feet), workshop.siting().yaw_to_source(camera.heading));
    workshop.document.apply(&[Change::Table(
        &["start"],
        vec![field("at", place(at)), field("yaw", number(yaw.round()))],
    )])
}

pub fn tour(editor: &mut Editor, ui: &mut Ui, tour: usize) {
    let entry = editor.workshop.project().tours[tour].clone();
    heading(ui, &entry.name);
    if let Some(name) =
        row(ui, "Name", |ui| text(ui, "name", &entry.name, "")).filter(|name| !name.is_empty())
    {
        editor.apply(&[Change::Set(List::Tour, tour, vec![field("name", name)])]);
    }
    // Above the stops, so that it keeps its place as they grow.
    rooms(editor, ui);
    ui.weak(if entry.rooms.is_empty() {
        "Add rooms from the list above."
    } else {
        "In this order:"
    });
    for (stop, name) in entry.rooms.iter().enumerate() {
        ui.horizontal(|ui| {
            if ui.small_button("×").on_hover_text("Leave it out").clicked() {
                editor.apply(&[Workshop::route(
                    tour,
                    [&entry.rooms[..stop], &entry.rooms[stop + 1..]].concat(),
                )]);
            }
            ui.add(egui::Label::new(name).truncate());
        });
    }

    if ui.button("Delete the tour").clicked() {
        editor.revise(|workshop| workshop.document.apply(&[Change::Remove(List::Tour, tour)]));
    }
}
