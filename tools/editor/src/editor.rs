//! All that the window shows, and what keeps it in step with the document.

use crate::Job;
use crate::baker::Baker;
use crate::camera::Camera;
use crate::document::{Change, Way};
use crate::library::Library;
use crate::overview::Overview;
use crate::panels::{self, Forms};
use crate::preview::Preview;
use crate::viewport::{self, Viewport};
use crate::workshop::{Hand, Move, Workshop};
use promenade_preprocess::{Source, Surface};
use promenade_render::{Output, Window};
use promenade_world::View;
use std::path::PathBuf;

#[derive(Clone, Default, PartialEq)]
pub enum Chosen {
    #[default]
    Nothing,
    /// Positions among the project's furniture, the building's doors, and the project's tours.
    Item(usize),
    Door(usize),
    Tour(usize),
    /// It may not be in the project yet.
    Surface(Surface),
}

/// What the user has to answer before anything else.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Recover,
    SaveBeforeClosing,
    Overwrite,
}

pub struct Editor {
    pub workshop: Workshop,
    pub baker: Baker,
    pub library: Library,
    pub camera: Camera,
    pub viewport: Viewport,
    pub overview: Overview,
    pub forms: Forms,
    pub chosen: Chosen,
    pub hand: Option<Hand>,
    /// Why the last action failed.
    pub trouble: Option<String>,
    pub question: Option<Question>,
    pub is_closed: bool,
    /// What the baker was at when it was last asked.
    pub status: Option<String>,
    /// It grows whenever the document or the building changes.
    pub edition: u64,
    preview: Preview,
    other_folders: Vec<PathBuf>,
    decodes_textures: bool,
    /// The last revision that all else was brought into step with.
    followed: Option<u64>,
}

impl Editor {
    pub fn new(
        Job { workshop, baker, library, .. }: Job,
        decodes_textures: bool,
    ) -> anyhow::Result<Self> {
        let building = workshop.building();
        Ok(Self {
            library: Library::new(workshop.project(), &library)?,
            camera: Camera::new(building.index()),
            viewport: Viewport::default(),
            overview: Overview::default(),
            forms: Forms::default(),
            chosen: Chosen::Nothing,
            hand: None,
            trouble: None,
            question: workshop.document.offers_recovery().then_some(Question::Recover),
            is_closed: false,
            status: None,
            edition: 0,
            preview: Preview::new(building.index()),
            other_folders: library,
            followed: None,
            workshop,
            baker,
            decodes_textures,
        })
    }

    pub fn title(&self) -> String {
        let name = self.workshop.project().path.file_name().unwrap_or_default();
        format!(
            "{}{} - Promenade",
            if self.workshop.document.is_saved() { "" } else { "*" },
            name.display()
        )
    }

    /// One pass of egui.
    pub fn show(&mut self, ui: &mut egui::Ui) {
        if ui.input(|input| input.pointer.any_pressed()) {
            self.workshop.document.seal();
            self.trouble = None;
        }
        panels::show(self, ui);
        viewport::show(self, ui);
        self.follow();
    }

    /// Shows why it failed, if it did.
    pub fn attempt<T>(&mut self, action: impl FnOnce(&mut Self) -> anyhow::Result<T>) -> Option<T> {
        let outcome = action(self);
        self.trouble = outcome.as_ref().err().map(|error| format!("{error:#}"));
        self.follow();
        outcome.ok()
    }

    pub fn apply(&mut self, changes: &[Change]) {
        self.attempt(|editor| editor.workshop.document.apply(changes));
    }

    pub fn tune(&mut self, change: Change) {
        self.attempt(|editor| editor.workshop.document.tune(&[change]));
    }

    /// For what may renumber the project's entries.
    pub fn revise(&mut self, action: impl FnOnce(&mut Workshop) -> anyhow::Result<()>) {
        let counts = |workshop: &Workshop| {
            (workshop.project().furniture.len(), workshop.project().tours.len())
        };
        let before = counts(&self.workshop);
        // A broken file is tried again at every tick, which must not empty the hand each time.
        if self.attempt(|editor| action(&mut editor.workshop)).is_some() {
            self.hand = None;
        }
        if counts(&self.workshop) != before {
            self.chosen = Chosen::Nothing;
        }
    }

    pub fn go(&mut self, way: Way) {
        self.revise(|workshop| workshop.document.go(way));
    }

    pub fn shift(&mut self, item: usize, how: Move) {
        self.attempt(|Self { workshop, .. }| workshop.document.apply(&workshop.shift(item, how)?));
    }

    pub fn delete(&mut self, item: usize) {
        self.revise(|workshop| workshop.document.apply(&workshop.delete(item)));
    }

    pub fn take_new(&mut self, source: Source) {
        self.hand = self.attempt(|editor| editor.workshop.take_new(source, editor.camera.heading));
        self.chosen = Chosen::Nothing;
    }

    /// Whether it was saved.
    pub fn save(&mut self) -> bool {
        self.question = self.workshop.document.has_changed_on_disk().then_some(Question::Overwrite);
        self.question.is_none() && self.attempt(|editor| editor.workshop.document.save()).is_some()
    }

    pub fn close(&mut self) {
        self.is_closed = self.workshop.document.is_saved();
        self.question = Some(Question::SaveBeforeClosing).filter(|_| !self.is_closed);
    }

    fn follow(&mut self) {
        let revision = self.workshop.document.revision();
        if self.followed.replace(revision) == Some(revision) {
            return;
        }
        self.edition += 1;
        self.workshop.stock_up();
        let project = self.workshop.project();
        self.baker.follow(project, self.decodes_textures);
        self.status = self.baker.status();
        if project.library != self.library.folders {
            match Library::new(project, &self.other_folders) {
                Ok(library) => self.library = library,
                Err(error) => self.trouble = Some(error.to_string()),
            }
        }
    }

    /// Takes in what the other threads have made. Tells whether the picture has changed.
    pub fn collect(&mut self, context: &egui::Context) -> bool {
        match self.baker.collect() {
            Some(Ok(building)) => {
                let is_same_model =
                    building.index().doors.len() == self.workshop.building().index().doors.len();
                if !is_same_model && matches!(self.chosen, Chosen::Door(_)) {
                    self.chosen = Chosen::Nothing;
                }
                self.workshop.rebuild(building);
                self.preview.reset(self.workshop.building().index());
                self.edition += 1;
            }
            Some(Err(error)) => self.trouble = Some(format!("{error:#}")),
            None => {}
        }
        let before = std::mem::replace(&mut self.status, self.baker.status());
        self.library.collect(context) | self.overview.collect() | (self.status != before)
    }

    /// Keeps unsaved work safe, and otherwise takes up what another program has saved. Tells whether
    /// the picture has changed.
    pub fn tend_files(&mut self) -> bool {
        let (before, document) =
            ((self.edition, self.trouble.clone()), &mut self.workshop.document);
        if let Err(error) = document.safeguard() {
            self.trouble = Some(format!("{error:#}"));
        }
        if document.is_saved() && self.question.is_none() && document.has_changed_on_disk() {
            self.revise(|workshop| workshop.document.reload());
        }
        before != (self.edition, self.trouble.clone())
    }

    pub fn draw(&mut self, window: &mut Window) -> anyhow::Result<()> {
        let view = View::mono(self.camera.eye(self.viewport.area, self.viewport.window));
        let renderer = window.renderer();
        renderer.exposure().held_stops = self.stops_from_above();
        renderer.set_lines(&viewport::outlines(self));
        let (held, cut) = (self.hand.as_ref(), self.camera.cut());
        let draws = self.preview.prepare(renderer, &self.workshop, held, &view, cut)?;
        window.draw(&view, draws)?;
        Ok(())
    }

    /// The eye is then out of doors, so the exposure is the median of the storey's rooms.
    fn stops_from_above(&self) -> Option<f32> {
        let index = self.workshop.building().index();
        let lighting = index.lighting.as_ref().filter(|_| self.camera.is_above)?;
        let rooms = index.rooms.iter().filter(|room| self.camera.is_level_with(room));
        let cells = rooms.map(|room| index.tree.cell_at(room.point + glam::Vec3::Y));
        let mut stops = Vec::from_iter(cells.map(|cell| lighting.stops(cell)));
        stops.sort_by(f32::total_cmp);
        stops.get(stops.len() / 2).copied()
    }
}
