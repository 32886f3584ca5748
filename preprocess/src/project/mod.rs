//! A project: a model, and all that its user has changed about it. `docs/projects.md` has the format.
//!
//! It names objects and places in the model's own terms, so it still holds for a new export.

mod entries;
mod furnishing;
mod labels;
mod piece;
mod surfaces;

pub use entries::{
    Colour, Covers, DoorEntry, Item, Line, RoomEntry, Spot, Surface, SurfaceFinish, TourEntry,
};
pub(crate) use furnishing::{astray, furnish};
pub(crate) use labels::{name_rooms, set_doors, tours};
pub use piece::{Piece, Source};
pub(crate) use surfaces::repaint;

use crate::import::{Fault, beside, decode_text, read_file};
use crate::{BakeError, BakeSettings, Report};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::Spanned;

/// Some hundred thousand pieces of furniture.
const MAX_BYTES: u64 = 20_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Project {
    /// Its own file, which its paths start from. With no project, that is the first model.
    pub path: PathBuf,
    pub models: Vec<PathBuf>,
    /// Folders of furniture, as they are written.
    pub library: Vec<String>,
    pub start: Option<Spot>,
    pub furniture: Vec<Item>,
    pub surfaces: Vec<Surface>,
    pub doors: Vec<DoorEntry>,
    pub rooms: Vec<RoomEntry>,
    pub tours: Vec<TourEntry>,
    bake: toml::Table,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: u32,
    model: Option<Spanned<Names>>,
    library: Option<Names>,
    /// Only so that a mistake in it is found, with its line.
    bake: Option<Spanned<BakeSettings>>,
    start: Option<Spot>,
    furniture: Vec<Spanned<Item>>,
    surface: Vec<Spanned<Surface>>,
    door: Vec<Spanned<DoorEntry>>,
    room: Vec<Spanned<RoomEntry>>,
    tour: Vec<Spanned<TourEntry>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a path in quotes, or a list of them")]
enum Names {
    One(String),
    Several(Vec<String>),
}

impl Names {
    fn all(self) -> Vec<String> {
        match self {
            Self::One(name) => vec![name],
            Self::Several(names) => names,
        }
    }
}

impl Project {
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
    pub fn bytes_of(path: &Path) -> Result<Option<Vec<u8>>, BakeError> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Ok(None);
        }
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            let limit = format!("the file is over the limit of {} MB", MAX_BYTES / 1_000_000);
            return Err(Fault::Settings(limit).about(path));
        }
        let bytes = read_file(path).map_err(|fault| fault.about(path))?;
        Ok(Self::is_one(&bytes).then_some(bytes))
    }

    /// The other TOML that we bake is a list of storeys. Lines tell them apart even in a broken file.
    pub(crate) fn is_one(bytes: &[u8]) -> bool {
        let text = decode_text(bytes);
        let has = |key| {
            text.lines().any(|line| line.trim_start_matches(['[', ' ', '\t', '"']).starts_with(key))
        };
        has("model") || !has("storey")
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self, BakeError> {
        let ends = Vec::from_iter(text.match_indices('\n').map(|(end, _)| end));
        let line = |offset: usize| Line(1 + ends.partition_point(|&end| end < offset));
        let refuse = |cause: String| Fault::Settings(cause).about(path);
        let explain = |error: toml::de::Error| {
            let is_escape = text
                .get(..error.span().unwrap_or_default().start)
                .is_some_and(|before| before.ends_with('\\'));
            let advice = if is_escape { "; write a path with / between its folders" } else { "" };
            let cause = error
                .message()
                .replace("unknown field", "unknown key")
                .replace("missing field", "missing key")
                .replace(
                    "invalid type: map, expected a sequence",
                    "there may be several of these, so write double brackets, as in [[furniture]]",
                );
            refuse(format!("{}: {cause}{advice}", line(error.span().map_or(0, |span| span.start))))
        };
        let mut table: toml::Table = text.parse().map_err(explain)?;
        if table.get("version").and_then(toml::Value::as_integer) > Some(Self::VERSION.into()) {
            return Err(refuse("this project is for a newer Promenade; update the program".into()));
        }
        let file: File = toml::from_str(text).map_err(explain)?;
        if let Some(bake) = &file.bake {
            bake.get_ref()
                .check()
                .map_err(|error| refuse(format!("{}: {error}", line(bake.span().start))))?;
        }
        let no_model = || {
            refuse(
                "a project needs a line such as model = \"house.ifc\"; settings go after --config"
                    .into(),
            )
        };
        let model = file.model.ok_or_else(no_model)?;
        let at = line(model.span().start);
        let models = model.into_inner().all().into_iter().map(|name| beside(path, &name));
        let project = Self {
            path: path.to_owned(),
            models: models
                .collect::<Result<_, _>>()
                .map_err(|fault| refuse(format!("{at}: {fault}")))?,
            library: file.library.map(Names::all).unwrap_or_default(),
            start: file.start,
            furniture: entries::checked(file.furniture, line).map_err(refuse)?,
            surfaces: entries::checked(file.surface, line).map_err(refuse)?,
            doors: entries::checked(file.door, line).map_err(refuse)?,
            rooms: entries::checked(file.room, line).map_err(refuse)?,
            tours: entries::checked(file.tour, line).map_err(refuse)?,
            bake: table.remove("bake").and_then(|bake| bake.try_into().ok()).unwrap_or_default(),
        };
        match project.models.iter().find(|model| !model.exists()) {
            Some(lost) => Err(refuse(format!(
                "{at}: there is no {}; paths start from the project's folder",
                lost.display()
            ))),
            None if project.models.is_empty() => Err(no_model()),
            None => Ok(project),
        }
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
        toml::from_str(&table.to_string()).unwrap_or_else(|_| base.clone())
    }

    /// A path that is written in the project.
    pub fn locate(&self, name: &str) -> Result<PathBuf, BakeError> {
        beside(&self.path, name).map_err(|fault| fault.about(&self.path))
    }

    fn warn(&self, report: &mut Report, line: Line, trouble: impl std::fmt::Display) {
        report.warnings.push(format!("{}: {line}: {trouble}", self.path.display()));
    }
}
