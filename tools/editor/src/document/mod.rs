//! The project being edited: its text, its parsed form, its undo history and its file.

mod change;
mod history;
mod storage;

pub use change::{Change, Field, List, field, number, optional, position};
pub use history::HistoryStep;
pub use storage::project_relative_path;

use anyhow::Context;
use history::History;
use promenade_import::decode_text;
use promenade_preprocess::Project;
use std::path::PathBuf;
use storage::Storage;

/// A project's text, which always parses as a valid project.
pub struct Document {
    text: String,
    /// The parsed form of the project's current TOML text.
    project: Project,
    revision: u64,
    history: History,
    /// Whether a continuous edit, such as a slider drag, is under way. If so, the next call to
    /// [`Self::apply_merged`] joins the last undo step.
    is_merging: bool,
    storage: Storage,
    /// The project's TOML text as it was last read or saved.
    saved: String,
    /// Unsaved project text that an earlier run of the editor autosaved. Autosaving is suspended
    /// until the user has chosen to recover or discard this text, so that it is not overwritten.
    recovered_text: Option<String>,
    /// The value of the edit counter when unsaved work was last autosaved to the recovery file.
    autosaved_revision: Option<u64>,
}

impl Document {
    /// Opens the project file named in `files`. If `files` are 3D models instead, opens the project
    /// file beside the first model, or starts a new project if that file does not exist.
    pub fn open(files: &[PathBuf]) -> anyhow::Result<Self> {
        let storage = Storage::open(files)?;
        let text = storage.saved_text();
        Ok(Self {
            project: Project::parse(&text, &storage.path)?,
            revision: 0,
            history: History::default(),
            is_merging: false,
            saved: text.clone(),
            recovered_text: storage.read_recovery().filter(|recovered| *recovered != text),
            autosaved_revision: None,
            storage,
            text,
        })
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Returns a counter that increases with every change to the text, including undo and redo.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_saved(&self) -> bool {
        self.text == self.saved
    }

    /// Applies changes as one undo step. If the result is not a valid project, nothing changes.
    pub fn apply(&mut self, changes: &[Change]) -> anyhow::Result<()> {
        self.end_merge();
        self.replace(change::apply_to_text(&self.text, changes)?)
    }

    /// Applies changes like [`Self::apply`], but merges consecutive calls into one undo step until
    /// [`Self::end_merge`] is called. Sliders use this while they are dragged.
    pub fn apply_merged(&mut self, changes: &[Change]) -> anyhow::Result<()> {
        let before = self.revision;
        self.replace(change::apply_to_text(&self.text, changes)?)?;
        self.is_merging |= self.revision != before;
        Ok(())
    }

    /// Makes the next change start a new undo step.
    pub fn end_merge(&mut self) {
        self.is_merging = false;
    }

    /// Replaces the text, and records the edit in the undo history.
    fn replace(&mut self, text: String) -> anyhow::Result<()> {
        if text != self.text {
            let before = self.set_text(text)?;
            self.history.record(&before, &self.text, self.is_merging);
        }
        Ok(())
    }

    /// Parses and stores a new text, and returns the previous one.
    fn set_text(&mut self, text: String) -> anyhow::Result<String> {
        self.project = Project::parse(&text, &self.storage.path)?;
        self.revision += 1;
        Ok(std::mem::replace(&mut self.text, text))
    }

    pub fn can_step(&self, direction: HistoryStep) -> bool {
        self.history.can_step(direction)
    }

    /// Undoes or redoes one step, if there is one.
    pub fn step(&mut self, direction: HistoryStep) -> anyhow::Result<()> {
        self.end_merge();
        if let Some(text) = self.history.peek(direction, &self.text) {
            let before = self.set_text(text)?;
            self.history.commit_step(direction, &before, &self.text);
        }
        Ok(())
    }

    pub fn save(&mut self) -> anyhow::Result<()> {
        self.end_merge();
        self.storage.save(&self.text)?;
        (self.saved, self.autosaved_revision) = (self.text.clone(), None);
        self.autosave()
    }

    /// Returns whether another program has changed the file since it was last read or saved.
    pub fn has_changed_on_disk(&self) -> bool {
        self.storage.external_change().is_some()
    }

    /// Loads the changes that another program has made to the file, as a step that can be undone.
    pub fn reload(&mut self) -> anyhow::Result<()> {
        let Some(bytes) = self.storage.external_change() else { return Ok(()) };
        self.end_merge();
        self.replace(decode_text(&bytes))?;
        self.saved.clone_from(&self.text);
        self.storage.acknowledge(bytes);
        Ok(())
    }

    /// Returns whether unsaved work from an earlier run is waiting to be recovered or discarded.
    pub fn offers_recovery(&self) -> bool {
        self.recovered_text.is_some()
    }

    /// Replaces the text with the unsaved work from an earlier run, as a step that can be undone.
    pub fn recover(&mut self) -> anyhow::Result<()> {
        if let Some(text) = self.recovered_text.clone() {
            self.replace(text).with_context(|| {
                format!("{}: cannot be recovered", self.storage.recovery_path().display())
            })?;
        }
        self.recovered_text = None;
        Ok(())
    }

    /// Deletes the recovery file, and with it any unsaved work from an earlier run.
    pub fn discard(&mut self) -> anyhow::Result<()> {
        (self.recovered_text, self.autosaved_revision) = (None, Some(self.revision));
        self.storage.write_recovery(None)
    }

    /// Writes unsaved work to the crash-recovery file, or deletes that file if all is saved. A
    /// write that fails is not tried again until the text changes.
    pub fn autosave(&mut self) -> anyhow::Result<()> {
        if self.recovered_text.is_some()
            || self.autosaved_revision.replace(self.revision) == Some(self.revision)
        {
            return Ok(());
        }
        self.storage.write_recovery((!self.is_saved()).then_some(&self.text))
    }
}

#[cfg(test)]
mod tests;
