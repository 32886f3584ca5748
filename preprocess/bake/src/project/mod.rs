//! A project: a model, and all that its user has changed about it. `docs/projects.md` has the format.
//!
//! It names objects and places in the model's own terms, so it still holds for a new export.

mod entries;
mod file;
mod furnishing;
mod labels;
mod piece;
mod reference;
mod surfaces;
mod values;

pub use entries::{
    Covers, DoorEntry, Item, Line, RoomEntry, Spot, Surface, SurfaceFinish, TourEntry,
};
pub(crate) use furnishing::{Furnishing, astray, furnish};
pub(crate) use labels::{name_rooms, set_doors, tours};
pub use piece::{Piece, Source};
pub(crate) use surfaces::repaint;
pub use values::Colour;

use crate::BakeSettings;
use promenade_import::{Fault, beside, decode_text, is_project, read_file};
use promenade_model::{BakeError, Report};
use std::path::{Path, PathBuf};

/// Some hundred thousand pieces of furniture.
const MAX_BYTES: u64 = 20_000_000;

/// Some models, and what a project file changes about them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Project {
    /// Its own file, which its paths start from. With no project, that is the first model.
    pub path: PathBuf,
    pub models: Vec<PathBuf>,
    /// Folders of furniture, as they are written.
    #[doc(hidden)]
    pub library: Vec<String>,
    #[doc(hidden)]
    pub start: Option<Spot>,
    #[doc(hidden)]
    pub furniture: Vec<Item>,
    #[doc(hidden)]
    pub surfaces: Vec<Surface>,
    #[doc(hidden)]
    pub doors: Vec<DoorEntry>,
    #[doc(hidden)]
    pub rooms: Vec<RoomEntry>,
    #[doc(hidden)]
    pub tours: Vec<TourEntry>,
    bake: toml::Table,
}

impl Project {
    #[doc(hidden)]
    pub const VERSION: u32 = 1;

    /// The project that is the one source, or else one that has these models and changes nothing.
    pub fn of(sources: &[impl AsRef<Path>]) -> Result<Self, BakeError> {
        let models = Vec::from_iter(sources.iter().map(|source| source.as_ref().to_owned()));
        let path = models.first().ok_or(BakeError::NoModel)?.clone();
        match Self::bytes_of(&path)? {
            Some(bytes) if models.len() == 1 => Self::parse(&decode_text(&bytes), &path),
            _ => Ok(Self { path, models, ..Self::default() }),
        }
    }

    /// None if the file is something else, such as a model.
    #[doc(hidden)]
    pub fn bytes_of(path: &Path) -> Result<Option<Vec<u8>>, BakeError> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            let limit = format!("the file is over the limit of {} MB", MAX_BYTES / 1_000_000);
            return Err(Fault::Settings(limit).about(path));
        }
        let bytes = read_file(path).map_err(|fault| fault.about(path))?;
        Ok(is_project(&bytes).then_some(bytes))
    }

    #[doc(hidden)]
    pub fn parse(text: &str, path: &Path) -> Result<Self, BakeError> {
        file::parse(text, path).map_err(|cause| Fault::Settings(cause).about(path))
    }

    /// `base`, with whatever the project's `[bake]` says in its place. A bake takes its settings
    /// as they are given, so that a flag can overrule these in turn.
    pub fn settings(&self, base: &BakeSettings) -> BakeSettings {
        fn overlay(table: &mut toml::Table, over: &toml::Table) {
            for (key, value) in over {
                match (table.get_mut(key), value) {
                    (Some(toml::Value::Table(inner)), toml::Value::Table(over)) => {
                        overlay(inner, over)
                    }
                    _ => _ = table.insert(key.clone(), value.clone()),
                }
            }
        }
        let mut table = toml::Table::try_from(base).unwrap_or_default();
        table.retain(|key, _| key != "scale" || !self.bake.contains_key("units"));
        overlay(&mut table, &self.bake);
        let settings = toml::from_str(&table.to_string()).unwrap_or_else(|_| base.clone());
        // No file can state this one, so the table does not carry it.
        BakeSettings { most_triangles: base.most_triangles, ..settings }
    }

    /// A path that is written in the project.
    #[doc(hidden)]
    pub fn locate(&self, name: &str) -> Result<PathBuf, BakeError> {
        beside(&self.path, name).map_err(|fault| fault.about(&self.path))
    }

    fn warn(&self, report: &mut Report, line: Line, trouble: impl std::fmt::Display) {
        report.warnings.push(format!("{}: {line}: {trouble}", self.path.display()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_keep_the_caller_s_limit() {
        let base = BakeSettings { most_triangles: Some(12), ..BakeSettings::default() };
        assert_eq!(Project::default().settings(&base).most_triangles, Some(12));
    }
}
