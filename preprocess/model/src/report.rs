//! The notes and warnings of a bake, and some words to write them with.

use std::path::{Path, PathBuf};

/// What the user should hear about work that succeeded. Each line begins with the file it is about.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// What we assumed or found where the file does not say.
    pub notes: Vec<String>,
    /// What we had to leave out.
    pub warnings: Vec<String>,
    /// The models, and each file that they named, found or not.
    pub sources: Vec<PathBuf>,
}

impl Report {
    /// Does some work, and puts a file's name before all that it reports.
    #[doc(hidden)]
    pub fn about<T>(&mut self, file: &Path, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut own = Self::default();
        let result = work(&mut own);
        let named = |line: String| format!("{}: {line}", file.display());
        self.notes.extend(own.notes.into_iter().map(named));
        self.warnings.extend(own.warnings.into_iter().map(named));
        self.sources.extend(own.sources);
        result
    }
}

/// The first few of a list, and how many more there are.
pub fn some_of(all: &[impl AsRef<str>], most: usize) -> String {
    let shown = Vec::from_iter(all.iter().take(most).map(AsRef::as_ref)).join(", ");
    if all.len() > most { format!("{shown} and {} more", all.len() - most) } else { shown }
}

/// `1 door`, or `2 doors`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
