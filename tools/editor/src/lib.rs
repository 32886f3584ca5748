//! The editor: a window in which a building is furnished and lit.
//!
//! ```text
//! panels, viewport ─▶ workspace ─▶ document ─▶ background_bake ─▶ baked_world ─▶ preview
//!                        ▲ placement ◀─────────────────────────────────┘
//! ```
//!
//! The project's TOML text is the single source of truth. Every edit changes that text, and all
//! other state is derived from it. The preview shows the last bake, corrected for later edits.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

mod background_bake;
mod baked_world;
mod benchmark;
mod camera;
mod document;
mod editor;
mod library;
mod overview;
mod panels;
mod piece_mesh;
mod placement;
mod preview;
mod ray;
mod thumbnail;
mod viewport;
mod window;
mod workspace;

use background_bake::BackgroundBaker;
use document::{Change, Document};
use promenade_preprocess::{BakeSettings, Progress, Report};
use std::path::PathBuf;
use std::time::Duration;
use workspace::Workspace;

/// An opened project with its first bake done, ready to be shown in the editor's window.
pub struct OpenProject {
    workspace: Workspace,
    baker: BackgroundBaker,
    report: Report,
    /// Folders of furniture models to offer, besides those that the project lists.
    pub library: Vec<PathBuf>,
    /// The window's size in pixels. The default is 1280 × 720.
    pub size: [u32; 2],
}

impl OpenProject {
    /// Opens a project file and bakes it once without lighting. If `files` are 3D models instead,
    /// the project file is the one beside the first model, and need not exist yet.
    ///
    /// `settings` are the defaults that the project's `[bake]` table overrides. `changes` is TOML
    /// that is merged into that table as an undoable edit.
    pub fn open(
        files: &[PathBuf],
        settings: BakeSettings,
        changes: &str,
        progress: &dyn Progress,
    ) -> anyhow::Result<Self> {
        let mut document = Document::open(files)?;
        document.apply(&[Change::Bake(changes.parse::<toml_edit::DocumentMut>()?.into_table())])?;
        let (baker, baked) = BackgroundBaker::start(document.project(), settings, progress)?;
        let workspace = Workspace::new(document, baked);
        let mut report = workspace.baked().report.clone();
        report.warnings = workspace.warnings();
        Ok(Self { workspace, report, baker, library: Vec::new(), size: [1280, 720] })
    }

    /// Returns the notes and warnings of the first bake.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Runs the editor until its window is closed or `is_stopped` returns true. In the latter case,
    /// unsaved work is kept in the recovery file.
    pub fn edit(self, is_stopped: fn() -> bool) -> anyhow::Result<()> {
        window::run(self, is_stopped, None).map(drop)
    }

    /// Benchmarks the editor by placing `placements` pieces of furniture around the building.
    /// Returns the time from each successful click to the end of the frame that shows it. No file
    /// is changed.
    pub fn measure(
        self,
        placements: usize,
        is_stopped: fn() -> bool,
    ) -> anyhow::Result<Vec<Duration>> {
        window::run(self, is_stopped, Some(placements))
    }
}
