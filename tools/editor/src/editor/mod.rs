//! The editor's state, and the logic that keeps it consistent with the document and the last bake.

mod resolved;

use crate::OpenProject;
use crate::background_bake::BackgroundBaker;
use crate::baked_world::BakedWorld;
use crate::camera::Camera;
use crate::document::{Change, HistoryStep};
use crate::library::Library;
use crate::overview::Overview;
use crate::panels::{self, PanelState};
use crate::preview::Preview;
use crate::viewport::{self, Viewport};
use crate::workspace::{HeldItems, Move, Workspace};
use promenade_preprocess::{FurnitureEntry, FurnitureSource, SurfaceEntry};
use promenade_render::{Output, Window};
use promenade_world::View;
use resolved::ResolvedProject;
use std::path::PathBuf;

/// The object that the inspector panel shows.
#[derive(Clone, Default, PartialEq)]
pub enum Selection {
    #[default]
    Nothing,
    /// An index into the project's furniture.
    Item(usize),
    /// An index into the baked world's doors.
    Door(usize),
    /// An index into the project's tours, which are guided walks through a list of rooms.
    Tour(usize),
    /// A part of the building's surface, described by the material override that would restyle it.
    /// A new override is only added to the project once the user changes the material.
    Surface(SurfaceEntry),
}

/// A modal question that the user must answer before doing anything else.
#[derive(Clone, Copy, PartialEq)]
pub enum Prompt {
    /// Asks whether to recover unsaved work from an earlier run.
    Recover,
    SaveBeforeClosing,
    /// Asks whether to save over changes that another program has made to the file.
    Overwrite,
}

/// All the state behind the editor's window.
pub struct Editor {
    pub workspace: Workspace,
    baker: BackgroundBaker,
    pub resolved: ResolvedProject,
    pub library: Library,
    pub camera: Camera,
    pub viewport: Viewport,
    pub overview: Overview,
    pub panel_state: PanelState,
    pub selection: Selection,
    /// The furniture that follows the pointer while it is placed or dragged.
    pub held: Option<HeldItems>,
    /// The message that explains why the last action failed.
    pub error: Option<String>,
    pub prompt: Option<Prompt>,
    pub is_closed: bool,
    /// The background bake's progress when it was last polled, or `None` if no bake is pending.
    pub status: Option<String>,
    /// A counter that increases whenever the document or the baked world changes. Caches use it as
    /// their key.
    pub generation: u64,
    preview: Preview,
    extra_library_folders: Vec<PathBuf>,
    decode_textures: bool,
    /// The value of the document's edit counter when [`Self::sync`] last updated the derived state.
    synced_revision: Option<u64>,
}

impl Editor {
    /// Creates the editor's state. `decode_textures` says whether the renderer prefers uncompressed
    /// textures.
    pub fn new(
        OpenProject { workspace, baker, library, .. }: OpenProject,
        decode_textures: bool,
    ) -> anyhow::Result<Self> {
        let baked = workspace.baked();
        Ok(Self {
            library: Library::new(workspace.project(), &library)?,
            resolved: ResolvedProject::of(&workspace, &baker.base),
            camera: Camera::new(baked.index()),
            viewport: Viewport::default(),
            overview: Overview::default(),
            panel_state: PanelState::default(),
            selection: Selection::Nothing,
            held: None,
            error: None,
            prompt: workspace.document.offers_recovery().then_some(Prompt::Recover),
            is_closed: false,
            status: None,
            generation: 0,
            preview: Preview::new(baked.index()),
            extra_library_folders: library,
            synced_revision: None,
            workspace,
            baker,
            decode_textures,
        })
    }

    /// Returns the window's title, which starts with `*` while there are unsaved changes.
    pub fn title(&self) -> String {
        let name = self.workspace.project().path.file_name().unwrap_or_default();
        format!(
            "{}{} - Promenade",
            if self.workspace.document.is_saved() { "" } else { "*" },
            name.display()
        )
    }

    /// Runs one egui pass, which lays out the panels and handles the input.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        if ui.input(|input| input.pointer.any_pressed()) {
            self.workspace.document.end_merge();
            self.error = None;
        }
        panels::show(self, ui);
        viewport::show(self, ui);
        self.sync();
    }

    /// Runs an action that may edit the document. If the action fails, its error is shown to the
    /// user and `None` is returned.
    pub fn attempt<T>(&mut self, action: impl FnOnce(&mut Self) -> anyhow::Result<T>) -> Option<T> {
        let outcome = action(self);
        self.error = outcome.as_ref().err().map(|error| format!("{error:#}"));
        self.sync();
        outcome.ok()
    }

    /// Applies changes to the document as one undo step.
    pub fn apply(&mut self, changes: &[Change]) {
        self.attempt(|editor| editor.workspace.document.apply(changes));
    }

    /// Applies a change that joins the previous undo step, as each movement of a slider does.
    pub fn apply_merged(&mut self, change: Change) {
        self.attempt(|editor| editor.workspace.document.apply_merged(&[change]));
    }

    /// Runs an action that may add, remove or reorder the project's entries, such as an undo. It
    /// cancels any placing of furniture, and clears a selection whose index may now be wrong.
    pub fn apply_structural(&mut self, action: impl FnOnce(&mut Workspace) -> anyhow::Result<()>) {
        let before = self.selection_context();
        // An invalid file is reloaded on every tick, which must not drop the held furniture.
        if self.attempt(|editor| action(&mut editor.workspace)).is_some() {
            self.held = None;
        }
        if self.selection_context() != before {
            self.selection = Selection::Nothing;
        }
    }

    /// Returns the number of furniture items, the number of tours and the selected item's model.
    /// The selection is stored as an index, which may name something else if an edit changes these.
    fn selection_context(&self) -> (usize, usize, Option<FurnitureSource>) {
        let project = self.workspace.project();
        let piece = match self.selection {
            Selection::Item(item) => project.furniture.get(item).map(FurnitureEntry::source),
            _ => None,
        };
        (project.furniture.len(), project.tours.len(), piece)
    }

    pub fn step_history(&mut self, step: HistoryStep) {
        self.apply_structural(|workspace| workspace.document.step(step));
    }

    pub fn move_item(&mut self, item: usize, movement: Move) {
        self.attempt(|Self { workspace, .. }| {
            workspace.document.apply(&workspace.move_item(item, movement)?)
        });
    }

    pub fn delete(&mut self, item: usize) {
        self.apply_structural(|workspace| workspace.document.apply(&workspace.delete(item)));
    }

    pub fn pick_up_new(&mut self, source: FurnitureSource) {
        self.held =
            self.attempt(|editor| editor.workspace.pick_up_new(source, editor.camera.heading));
        self.selection = Selection::Nothing;
    }

    /// Saves the project, and returns whether that succeeded. If another program has changed the
    /// file, the user is prompted instead.
    pub fn save(&mut self) -> bool {
        self.prompt = self.workspace.document.has_changed_on_disk().then_some(Prompt::Overwrite);
        self.prompt.is_none() && self.attempt(|editor| editor.workspace.document.save()).is_some()
    }

    /// Closes the editor, or prompts the user first if there are unsaved changes.
    pub fn close(&mut self) {
        self.is_closed = self.workspace.document.is_saved();
        self.prompt = Some(Prompt::SaveBeforeClosing).filter(|_| !self.is_closed);
    }

    /// Updates everything derived from the project's text, if that has changed since the last call.
    fn sync(&mut self) {
        let revision = self.workspace.document.revision();
        if self.synced_revision.replace(revision) == Some(revision) {
            return;
        }
        self.workspace.load_pieces();
        self.invalidate();
        let project = self.workspace.project();
        self.baker.update(project, self.decode_textures);
        self.status = self.baker.status();
        if self.library.is_stale(project) {
            match Library::new(project, &self.extra_library_folders) {
                Ok(library) => self.library = library,
                Err(error) => self.error = Some(error.to_string()),
            }
        }
    }

    /// Switches to a newly baked world, and updates everything derived from the previous one.
    fn set_baked(&mut self, baked: BakedWorld) {
        let previous = self.workspace.baked();
        if let Selection::Door(door) = self.selection
            && baked.door_identity(door) != previous.door_identity(door)
        {
            self.selection = Selection::Nothing;
        }
        self.camera.set_world(baked.index(), &previous.index().siting);
        self.preview.reset(baked.index());
        self.workspace.set_baked(baked);
        self.invalidate();
    }

    /// Refreshes the values derived from both the project and the baked world.
    fn invalidate(&mut self) {
        self.generation += 1;
        self.resolved = ResolvedProject::of(&self.workspace, &self.baker.base);
    }

    /// Collects whatever the background threads have finished: a bake, furniture thumbnails, or the
    /// floor plan for the overview panel. Returns whether the window needs redrawing.
    pub fn poll(&mut self, context: &egui::Context) -> bool {
        match self.baker.poll() {
            Some(Ok(baked)) => self.set_baked(baked),
            Some(Err(error)) => self.error = Some(format!("{error:#}")),
            None => {}
        }
        let before = std::mem::replace(&mut self.status, self.baker.status());
        self.library.poll(context) | self.overview.poll() | (self.status != before)
    }

    /// Autosaves unsaved work or, if there is none, reloads changes made by another program.
    /// Returns whether the window needs redrawing.
    pub fn sync_files(&mut self) -> bool {
        let (before, document) =
            ((self.generation, self.error.clone()), &mut self.workspace.document);
        if let Err(error) = document.autosave() {
            self.error = Some(format!("{error:#}"));
        }
        if document.is_saved() && self.prompt.is_none() && document.has_changed_on_disk() {
            self.apply_structural(|workspace| workspace.document.reload());
        }
        before != (self.generation, self.error.clone())
    }

    /// Draws one frame of the 3D view to the window.
    pub fn draw(&mut self, window: &mut Window) -> anyhow::Result<()> {
        let view = View::mono(self.camera.eye(self.viewport.area, self.viewport.window));
        let renderer = window.renderer();
        renderer.exposure().fixed_stops = self.top_down_exposure();
        renderer.set_lines(&viewport::outlines(self));
        let (held, clip_height) = (self.held.as_ref(), self.camera.clip_height());
        let draws = self.preview.prepare(renderer, &self.workspace, held, &view, clip_height)?;
        window.draw(&view, draws)?;
        Ok(())
    }

    /// Returns the exposure for the top-down view, in stops: the median of the baked exposures of
    /// the storey's rooms. The exposure at the camera would not suit them, because it is usually
    /// outdoors.
    fn top_down_exposure(&self) -> Option<f32> {
        let index = self.workspace.baked().index();
        let lighting = index.lighting.as_ref().filter(|_| self.camera.is_top_down)?;
        let rooms = index.rooms.iter().filter(|room| self.camera.is_level_with(room));
        let cells = rooms.map(|room| index.tree.cell_at(room.point + glam::Vec3::Y));
        let mut stops = Vec::from_iter(cells.map(|cell| lighting.stops(cell)));
        stops.sort_by(f32::total_cmp);
        stops.get(stops.len() / 2).copied()
    }
}

#[cfg(test)]
mod tests;
