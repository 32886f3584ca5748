//! The editor: a window in which a building is furnished and lit.
//!
//! ```text
//! window ─▶ panels, viewport ─▶ workshop ─▶ document ─▶ baker ─▶ building ─▶ stage
//!                                  ▲ placing ◀────────────────────────┘
//! ```
//!
//! The project's text is the only truth: every edit is a change to it, and all else is read from it.
//! The stage shows the last bake, with whatever has changed since drawn over it.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

#![doc(hidden)]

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

/// A project that is ready to be edited.
pub struct Job {
    workspace: Workspace,
    baker: BackgroundBaker,
    report: Report,
    /// Folders of furniture, besides the project's own.
    pub library: Vec<PathBuf>,
    /// Of the window, in pixels.
    pub size: [u32; 2],
}

impl Job {
    /// Opens a project or, for models, the project beside them, which need not be there yet.
    /// It bakes the building with no light. The project's `[bake]` overrules `settings`,
    /// and first takes in the TOML of `changes`, as an edit.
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

    /// Of the first bake.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Runs until the window is closed. If `is_stopped` ends it, unsaved work is kept for recovery.
    pub fn edit(self, is_stopped: fn() -> bool) -> anyhow::Result<()> {
        window::run(self, is_stopped, None).map(drop)
    }

    /// Places this many objects all over the building, and gives the time from each click to the
    /// end of the frame that shows it. No file is changed.
    pub fn measure(
        self,
        placements: usize,
        is_stopped: fn() -> bool,
    ) -> anyhow::Result<Vec<Duration>> {
        window::run(self, is_stopped, Some(placements))
    }
}
