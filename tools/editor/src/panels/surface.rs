//! The inspectors for a selected surface and a selected door.

use super::widgets::{choice, colour, heading, row, slider, text};
use crate::document::{Change, List, field, number, optional};
use crate::editor::Editor;
use crate::library::find_files;
use egui::{ComboBox, Ui};
use promenade_preprocess::{Colour, SurfaceEntry, SurfaceExtent, SurfaceFinish};
use promenade_world::DoorState;

const EXTENTS: [(SurfaceExtent, &str); 3] = [
    (SurfaceExtent::Face, "face"),
    (SurfaceExtent::Material, "material"),
    (SurfaceExtent::Object, "object"),
];
const FINISHES: [(SurfaceFinish, &str); 3] = [
    (SurfaceFinish::Opaque, "opaque"),
    (SurfaceFinish::Glass, "glass"),
    (SurfaceFinish::Mirror, "mirror"),
];
/// Each door state, with its name in a project file and its description for the user.
const STATES: [(DoorState, &str, &str); 4] = [
    (DoorState::Automatic, "automatic", "The door opens when someone comes near."),
    (DoorState::Open, "open", "The door stays open."),
    (DoorState::Shut, "shut", "The door opens only when it is pushed."),
    (DoorState::Locked, "locked", "The door never opens, and routes avoid it."),
];

/// Shows the material controls for a selected part of the building. The first change adds a
/// `[[surface]]` entry to the project.
pub fn show(editor: &mut Editor, ui: &mut Ui, selection: &SurfaceEntry) {
    let entry = editor.workspace.entry_of(selection);
    let mut unchanged = SurfaceEntry::default();
    unchanged.at = selection.at;
    let current =
        entry.map_or(unchanged, |entry| editor.workspace.project().surfaces[entry].clone());
    heading(ui, &selection.object);
    let covers = current
        .at
        .and_then(|_| row(ui, "Covers", |ui| choice(ui, Some(current.extent()), &EXTENTS)));
    let finish = row(ui, "Finish", |ui| choice(ui, current.finish, &FINISHES));
    let tint = row(ui, "Colour", |ui| colour(ui, current.colour.unwrap_or(Colour([230; 3]))));
    let polish = slider(ui, "Polish", current.polish.unwrap_or(0.0), 0.0..=1.0, |slider| {
        slider.max_decimals(2)
    });
    let texture = row(ui, "Texture", |ui| {
        texture_field(editor, ui, current.texture.as_deref().unwrap_or_default())
    });
    let size = current.texture.as_ref().and_then(|_| {
        slider(ui, "Repeat", current.texture_size.unwrap_or(1.0), 0.05..=20.0, |slider| {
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
        editor.apply_merged(editor.workspace.set_surface(selection, vec![field]));
    }
    if let Some(entry) = entry.filter(|_| ui.button("Reset to the model").clicked()) {
        editor.apply(&[Change::Remove(List::Surface, entry)]);
    }
}

/// Shows a list of the images under the project's folder, and a field for any other path. Returns
/// the new path once the user has chosen one. An empty path means no texture.
fn texture_field(editor: &mut Editor, ui: &mut Ui, current: &str) -> Option<String> {
    let project = editor.workspace.project();
    let listed = ComboBox::from_id_salt("images").width(20.0).show_ui(ui, |ui| {
        let search = || {
            find_files(
                &project.path.with_file_name(""),
                &["png", "jpg", "jpeg", "webp", "bmp", "tga"],
                project,
            )
        };
        let image_files = editor.panel_state.image_files.get_or_insert_with(search);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let options = Vec::from_iter(
            [("", "none")].into_iter().chain(image_files.iter().map(|name| (&**name, &**name))),
        );
        choice(ui, Some(current), &options).map(|(name, _)| name.to_owned())
    });
    // Dropping the cache makes the list search the folder each time it opens.
    editor.panel_state.image_files.take_if(|_| listed.inner.is_none());
    text(ui, "texture", current, "path to an image").or(listed.inner.flatten())
}

/// Shows the inspector for the baked world's door at the index `door`.
pub fn door(editor: &mut Editor, ui: &mut Ui, door: usize) {
    let current = editor.resolved.doors[door];
    heading(ui, &editor.workspace.baked().names[current.object as usize]);
    if let Some((_, word)) = ui
        .horizontal(|ui| {
            choice(ui, Some(current.state), &STATES.map(|(state, word, _)| (state, word)))
        })
        .inner
    {
        editor.apply(&[editor.workspace.set_door_state(door, word)]);
    }
    if let Some((.., description)) = STATES.iter().find(|(state, ..)| *state == current.state) {
        ui.weak(*description);
    }
}
