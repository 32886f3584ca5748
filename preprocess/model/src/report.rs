//! The notes and warnings of a bake, and helpers for wording them.

use std::path::{Path, PathBuf};

/// The messages for the user from an operation that succeeded. A message about a file begins with
/// the file's name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Messages that tell the user what was assumed or detected where the source files give no
    /// information.
    pub notes: Vec<String>,
    /// Problems that did not stop the operation, such as content that was left out.
    pub warnings: Vec<String>,
    /// The paths of the source models and of every file that they refer to, including missing
    /// files.
    pub sources: Vec<PathBuf>,
}

impl Report {
    /// Runs `work`, and puts the file's name before each note and warning that it reports.
    #[doc(hidden)]
    pub fn about<T>(&mut self, file: &Path, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut inner = Self::default();
        let result = work(&mut inner);
        let with_name = |line: String| format!("{}: {line}", file.display());
        self.notes.extend(inner.notes.into_iter().map(with_name));
        self.warnings.extend(inner.warnings.into_iter().map(with_name));
        self.sources.extend(inner.sources);
        result
    }
}

/// Joins the first `max_shown` items with commas and counts the rest, as in `a, b and 3 more`.
pub fn abbreviated_list(items: &[impl AsRef<str>], max_shown: usize) -> String {
    let shown = Vec::from_iter(items.iter().take(max_shown).map(AsRef::as_ref)).join(", ");
    if items.len() > max_shown {
        format!("{shown} and {} more", items.len() - max_shown)
    } else {
        shown
    }
}

/// Formats a count and a noun, and adds an "s" for the plural, as in `1 door` and `2 doors`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
