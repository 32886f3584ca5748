//! Projects: TOML files that name a model and list the user's changes to it. The format is
//! described in `docs/projects.md`.
//!
//! A project refers to objects by their names and positions in the source model, so it still
//! applies after the model is exported again.

mod annotations;
mod entries;
mod file;
mod furniture;
mod lookup;
mod piece;
mod surfaces;
mod values;

pub(crate) use annotations::{rename_rooms, resolve_tours, set_door_states};
pub use entries::{
    DoorEntry, FurnitureEntry, LineNumber, RoomEntry, StartEntry, SurfaceEntry, SurfaceExtent,
    SurfaceFinish, TourEntry,
};
pub(crate) use furniture::{PlacedFurniture, place_furniture, position_warning};
pub use piece::{FurnitureModel, FurnitureSource};
pub(crate) use surfaces::apply_surfaces;
pub use values::Colour;

use crate::BakeSettings;
use promenade_import::{ReadError, decode_text, is_project, read_file, resolve_relative};
use promenade_model::{BakeError, Report};
use std::path::{Path, PathBuf};

/// The maximum size of a project file, in bytes. It allows for a few hundred thousand pieces of
/// furniture.
const MAX_BYTES: u64 = 20_000_000;

/// One or more models, and the changes that a project file makes to them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Project {
    /// The path of the project file, from which relative paths are resolved. Without a project
    /// file, it is the path of the first model.
    pub path: PathBuf,
    /// The paths of the model files.
    pub models: Vec<PathBuf>,
    /// The folders of furniture that the editor offers, as written in the project file.
    #[doc(hidden)]
    pub library: Vec<String>,
    #[doc(hidden)]
    pub start: Option<StartEntry>,
    #[doc(hidden)]
    pub furniture: Vec<FurnitureEntry>,
    #[doc(hidden)]
    pub surfaces: Vec<SurfaceEntry>,
    #[doc(hidden)]
    pub doors: Vec<DoorEntry>,
    #[doc(hidden)]
    pub rooms: Vec<RoomEntry>,
    #[doc(hidden)]
    pub tours: Vec<TourEntry>,
    /// The raw `[bake]` table, which holds only the settings that the project sets.
    bake: toml::Table,
}

impl Project {
    /// The newest version of the project format that this release reads.
    #[doc(hidden)]
    pub const VERSION: u32 = 1;

    /// Loads `sources` as a project if it is a single project file. Otherwise, returns a project
    /// that has `sources` as its models and makes no changes.
    pub fn of(sources: &[impl AsRef<Path>]) -> Result<Self, BakeError> {
        let models = Vec::from_iter(sources.iter().map(|source| source.as_ref().to_owned()));
        let path = models.first().ok_or(BakeError::NoModel)?.clone();
        match Self::read_if_project(&path)? {
            Some(bytes) if models.len() == 1 => Self::parse(&decode_text(&bytes), &path),
            _ => Ok(Self { path, models, ..Self::default() }),
        }
    }

    /// Returns the contents of a project file, or `None` if `path` is another kind of file, such as
    /// a model.
    #[doc(hidden)]
    pub fn read_if_project(path: &Path) -> Result<Option<Vec<u8>>, BakeError> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            let limit = format!("the file is over the limit of {} MB", MAX_BYTES / 1_000_000);
            return Err(ReadError::Settings(limit).with_path(path));
        }
        let bytes = read_file(path).map_err(|error| error.with_path(path))?;
        Ok(is_project(&bytes).then_some(bytes))
    }

    /// Parses the text of the project file at `path`.
    #[doc(hidden)]
    pub fn parse(text: &str, path: &Path) -> Result<Self, BakeError> {
        file::parse(text, path).map_err(|cause| ReadError::Settings(cause).with_path(path))
    }

    /// Returns `base` with the project's `[bake]` table applied over it. [`bake`](crate::bake) does
    /// not call this itself, so that a caller can override the result, for example with
    /// command-line flags.
    pub fn settings(&self, base: &BakeSettings) -> BakeSettings {
        fn overlay(table: &mut toml::Table, overrides: &toml::Table) {
            for (key, value) in overrides {
                match (table.get_mut(key), value) {
                    (Some(toml::Value::Table(inner)), toml::Value::Table(overrides)) => {
                        overlay(inner, overrides)
                    }
                    _ => _ = table.insert(key.clone(), value.clone()),
                }
            }
        }
        let mut table = toml::Table::try_from(base).unwrap_or_default();
        table.retain(|key, _| key != "scale" || !self.bake.contains_key("units"));
        overlay(&mut table, &self.bake);
        let settings = toml::from_str(&table.to_string()).unwrap_or_else(|_| base.clone());
        // The triangle limit is not serialised, so the round trip through TOML loses it.
        BakeSettings { max_triangles: base.max_triangles, ..settings }
    }

    /// Resolves a path that is written in the project file against the project's folder.
    #[doc(hidden)]
    pub fn resolve_path(&self, name: &str) -> Result<PathBuf, BakeError> {
        resolve_relative(&self.path, name).map_err(|error| error.with_path(&self.path))
    }

    /// Adds a warning to `report`, prefixed with the project's path and a line number.
    fn warn(&self, report: &mut Report, line: LineNumber, message: impl std::fmt::Display) {
        report.warnings.push(format!("{}: {line}: {message}", self.path.display()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_keep_the_caller_s_limit() {
        let base = BakeSettings { max_triangles: Some(12), ..BakeSettings::default() };
        assert_eq!(Project::default().settings(&base).max_triangles, Some(12));
    }
}
