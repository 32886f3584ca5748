//! The project that is being edited: its text, what that means, and how it got there.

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

pub struct Document {
    text: String,
    /// Always what `text` says.
    project: Project,
    revision: u64,
    history: History,
    /// The last step may still be amended.
    is_merging: bool,
    storage: Storage,
    saved: String,
    /// Unsaved work from an earlier run. Until the user has chosen, its file is left alone.
    recovered_text: Option<String>,
    /// The revision that the recovery file is right for.
    autosaved_revision: Option<u64>,
}

impl Document {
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

    /// It grows with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_saved(&self) -> bool {
        self.text == self.saved
    }

    /// As one step. If the result would not be a valid project, nothing changes.
    pub fn apply(&mut self, changes: &[Change]) -> anyhow::Result<()> {
        self.end_merge();
        self.replace(change::apply_to_text(&self.text, changes)?)
    }

    /// As [`Self::apply`], but all such changes until [`Self::end_merge`] are one step, as a slider needs.
    pub fn apply_merged(&mut self, changes: &[Change]) -> anyhow::Result<()> {
        let before = self.revision;
        self.replace(change::apply_to_text(&self.text, changes)?)?;
        self.is_merging |= self.revision != before;
        Ok(())
    }

    pub fn end_merge(&mut self) {
        self.is_merging = false;
    }

    fn replace(&mut self, text: String) -> anyhow::Result<()> {
        if text != self.text {
            let before = self.set_text(text)?;
            self.history.record(&before, &self.text, self.is_merging);
        }
        Ok(())
    }

    /// Gives the text that it had.
    fn set_text(&mut self, text: String) -> anyhow::Result<String> {
        self.project = Project::parse(&text, &self.storage.path)?;
        self.revision += 1;
        Ok(std::mem::replace(&mut self.text, text))
    }

    pub fn can_step(&self, direction: HistoryStep) -> bool {
        self.history.can_step(direction)
    }

    /// Undoes or redoes a step, if there is one.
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

    pub fn has_changed_on_disk(&self) -> bool {
        self.storage.external_change().is_some()
    }

    /// Takes up what another program has written, as a step that can be undone.
    pub fn reload(&mut self) -> anyhow::Result<()> {
        let Some(bytes) = self.storage.external_change() else { return Ok(()) };
        self.end_merge();
        self.replace(decode_text(&bytes))?;
        self.saved.clone_from(&self.text);
        self.storage.acknowledge(bytes);
        Ok(())
    }

    pub fn offers_recovery(&self) -> bool {
        self.recovered_text.is_some()
    }

    pub fn recover(&mut self) -> anyhow::Result<()> {
        if let Some(text) = self.recovered_text.clone() {
            self.replace(text).with_context(|| {
                format!("{}: cannot be recovered", self.storage.recovery_path().display())
            })?;
        }
        self.recovered_text = None;
        Ok(())
    }

    /// Gives up what could have been recovered.
    pub fn discard(&mut self) -> anyhow::Result<()> {
        (self.recovered_text, self.autosaved_revision) = (None, Some(self.revision));
        self.storage.write_recovery(None)
    }

    /// Brings the recovery file up to date. It tries once for each revision.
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
