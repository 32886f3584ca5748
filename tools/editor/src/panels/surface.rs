//! The effects that a part of the building can be given.

use super::widgets::{choice, colour, heading, row, slider, text};
use crate::document::{Change, List, field, number, optional};
use crate::editor::Editor;
use crate::library::files_in;
use egui::{ComboBox, Ui};
use promenade_preprocess::{Colour, Covers, Surface, SurfaceFinish};
use promenade_world::DoorState;

const COVERS: [(Covers, &str); 3] =
    [(Covers::Face, "face"), (Covers::Material, "material"), (Covers::Object, "object")];
const FINISHES: [(SurfaceFinish, &str); 3] = [
    (SurfaceFinish::Opaque, "opaque"),
    (SurfaceFinish::Glass, "glass"),
    (SurfaceFinish::Mirror, "mirror"),
];
const STATES: [(DoorState, &str, &str); 4] = [
    (DoorState::Automatic, "automatic", "It opens for whoever comes near."),
    (DoorState::Open, "open", "It stands open."),
    (DoorState::Shut, "shut", "It opens only when it is pushed."),
    (DoorState::Locked, "locked", "Nobody passes, and no route does."),
];

pub fn show(editor: &mut Editor, ui: &mut Ui, chosen: &Surface) {
    let entry = editor.workshop.entry_of(chosen);
    let mut plain = Surface::default();
    plain.at = chosen.at;
    let now = entry.map_or(plain, |entry| editor.workshop.project().surfaces[entry].clone());
    heading(ui, &chosen.object);
    let covers =
        now.at.and_then(|_| row(ui, "Covers", |ui| choice(ui, Some(now.extent()), &COVERS)));
    let finish = row(ui, "Finish", |ui| choice(ui, now.finish, &FINISHES));
    let tint = row(ui, "Colour", |ui| colour(ui, now.colour.unwrap_or(Colour([230; 3]))));
    let polish =
        slider(ui, "Polish", now.polish.unwrap_or(0.0), 0.0..=1.0, |slider| slider.max_decimals(2));
    let texture =
        row(ui, "Texture", |ui| picture(editor, ui, now.texture.as_deref().unwrap_or_default()));
    let size = now.texture.as_ref().and_then(|_| {
        slider(ui, "Repeat", now.texture_size.unwrap_or(1.0), 0.05..=20.0, |slider| {
            slider.logarithmic(true).suffix(" m")
        })
    });
    let fields = [
        covers.map(|(_, word)| field("covers", word)),
        finish.map(|(_, word)| field("finish", word)),
        tint.map(|tint| field("colour", tint.to_string())),
        polish.map(|polish| field("polish", number(polish))),
        texture.map(|name| optional("texture", Some(name).filter(|name| !name.is_empty()))),
        size.map(|size| field("texture_size", number(size))),
    ];
    for field in fields.into_iter().flatten() {
        editor.tune(editor.workshop.repaint(chosen, vec![field]));
    }
    if let Some(entry) = entry.filter(|_| ui.button("As modelled").clicked()) {
        editor.apply(&[Change::Remove(List::Surface, entry)]);
    }
}

/// One that is near the project, or any other by its path.
fn picture(editor: &mut Editor, ui: &mut Ui, now: &str) -> Option<String> {
    let project = editor.workshop.project();
    let listed = ComboBox::from_id_salt("pictures").width(20.0).show_ui(ui, |ui| {
        let search = || {
            files_in(
                &project.path.with_file_name(""),
                &["png", "jpg", "jpeg", "webp", "bmp", "tga"],
                project,
            )
        };
        let pictures = editor.forms.pictures.get_or_insert_with(search);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let options = Vec::from_iter(
            [("", "none")].into_iter().chain(pictures.iter().map(|name| (&**name, &**name))),
        );
        choice(ui, Some(now), &options).map(|(name, _)| name.to_owned())
    });
    // The folder is read anew each time that the list opens.
    editor.forms.pictures.take_if(|_| listed.inner.is_none());
    text(ui, "texture", now, "a picture's path").or(listed.inner.flatten())
}

pub fn door(editor: &mut Editor, ui: &mut Ui, door: usize) {
    let now = editor.workshop.doors()[door];
    heading(ui, &editor.workshop.building().names[now.object as usize]);
    if let Some((_, word)) = ui
        .horizontal(|ui| choice(ui, Some(now.state), &STATES.map(|(state, word, _)| (state, word))))
        .inner
    {
        editor.apply(&[editor.workshop.set_door(door, word)]);
    }
    if let Some((.., meaning)) = STATES.iter().find(|(state, ..)| *state == now.state) {
        ui.weak(*meaning);
    }
}
