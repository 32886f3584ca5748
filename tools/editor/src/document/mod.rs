//! The project that is being edited: its text, what that means, and how it got there.

mod change;
mod history;
mod storage;

pub use change::{Change, Field, List, field, number, optional, place};
pub use history::Way;
pub use storage::as_written;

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
    is_tuning: bool,
    storage: Storage,
    saved: String,
    /// Unsaved work from an earlier run. Until the user has chosen, its file is left alone.
    offered: Option<String>,
    /// The revision that the recovery file is right for.
    safeguarded: Option<u64>,
}

impl Document {
    pub fn open(files: &[PathBuf]) -> anyhow::Result<Self> {
        let storage = Storage::open(files)?;
        let text = storage.saved_text();
        Ok(Self {
            project: Project::parse(&text, &storage.path)?,
            revision: 0,
            history: History::default(),
            is_tuning: false,
            saved: text.clone(),
            offered: storage.recovered().filter(|recovered| *recovered != text),
            safeguarded: None,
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
        self.seal();
        self.replace(change::applied(&self.text, changes)?)
    }

    /// As [`Self::apply`], but all such changes until [`Self::seal`] are one step, as a slider needs.
    pub fn tune(&mut self, changes: &[Change]) -> anyhow::Result<()> {
        let before = self.revision;
        self.replace(change::applied(&self.text, changes)?)?;
        self.is_tuning |= self.revision != before;
        Ok(())
    }

    pub fn seal(&mut self) {
        self.is_tuning = false;
    }

    fn replace(&mut self, text: String) -> anyhow::Result<()> {
        if text != self.text {
            let before = self.take_up(text)?;
            self.history.record(&before, &self.text, self.is_tuning);
        }
        Ok(())
    }

    /// Gives the text that it had.
    fn take_up(&mut self, text: String) -> anyhow::Result<String> {
        self.project = Project::parse(&text, &self.storage.path)?;
        self.revision += 1;
        Ok(std::mem::replace(&mut self.text, text))
    }

    pub fn can_go(&self, way: Way) -> bool {
        self.history.can_go(way)
    }

    /// Undoes or redoes a step, if there is one.
    pub fn go(&mut self, way: Way) -> anyhow::Result<()> {
        self.seal();
        if let Some(text) = self.history.peek(way, &self.text) {
            let before = self.take_up(text)?;
            self.history.go(way, &before, &self.text);
        }
        Ok(())
    }

    pub fn save(&mut self) -> anyhow::Result<()> {
        self.seal();
        self.storage.save(&self.text)?;
        (self.saved, self.safeguarded) = (self.text.clone(), None);
        self.safeguard()
    }

    pub fn has_changed_on_disk(&self) -> bool {
        self.storage.foreign().is_some()
    }

    /// Takes up what another program has written, as a step that can be undone.
    pub fn reload(&mut self) -> anyhow::Result<()> {
        let Some(bytes) = self.storage.foreign() else { return Ok(()) };
        self.seal();
        self.replace(decode_text(&bytes))?;
        self.saved.clone_from(&self.text);
        self.storage.acknowledge(bytes);
        Ok(())
    }

    pub fn offers_recovery(&self) -> bool {
        self.offered.is_some()
    }

    pub fn recover(&mut self) -> anyhow::Result<()> {
        if let Some(text) = self.offered.clone() {
            self.replace(text).with_context(|| {
                format!("{}: cannot be recovered", self.storage.recovery_path().display())
            })?;
        }
        self.offered = None;
        Ok(())
    }

    /// Gives up what could have been recovered.
    pub fn discard(&mut self) -> anyhow::Result<()> {
        (self.offered, self.safeguarded) = (None, Some(self.revision));
        self.storage.keep_for_recovery(None)
    }

    /// Brings the recovery file up to date. It tries once for each revision.
    pub fn safeguard(&mut self) -> anyhow::Result<()> {
        if self.offered.is_some() || self.safeguarded.replace(self.revision) == Some(self.revision)
        {
            return Ok(());
        }
        self.storage.keep_for_recovery((!self.is_saved()).then_some(&self.text))
    }
}

#[cfg(test)]
mod tests;
