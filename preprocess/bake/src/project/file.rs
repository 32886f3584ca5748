//! Parses the text of a project file into a [`Project`]. Errors give the line and the cause.

use super::entries::Entry;
use super::{
    DoorEntry, FurnitureEntry, LineNumber, Project, RoomEntry, StartEntry, SurfaceEntry, TourEntry,
};
use crate::BakeSettings;
use promenade_import::resolve_relative;
use promenade_model::BakeError;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::DeTable;

const NO_MODEL: &str =
    "a project needs a line such as model = \"house.ifc\"; settings go after --config";

/// The top-level keys of a project file.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ProjectFile {
    #[serde(rename = "version")]
    _version: u32,
    model: Option<Spanned<Paths>>,
    library: Option<Paths>,
    /// The `[bake]` table, deserialised here only to report errors with their line numbers.
    /// [`Project`] keeps the raw TOML table instead.
    bake: BakeSettings,
    start: Option<StartEntry>,
    furniture: Vec<Spanned<FurnitureEntry>>,
    surface: Vec<Spanned<SurfaceEntry>>,
    door: Vec<Spanned<DoorEntry>>,
    room: Vec<Spanned<RoomEntry>>,
    tour: Vec<Spanned<TourEntry>>,
}

/// The value of a key that takes one path or a list of paths.
#[derive(Deserialize)]
#[serde(untagged, expecting = "a path in quotes, or a list of them")]
enum Paths {
    One(String),
    Several(Vec<String>),
}

impl Paths {
    fn into_vec(self) -> Vec<String> {
        match self {
            Self::One(name) => vec![name],
            Self::Several(names) => names,
        }
    }
}

/// Parses the text of a project file. `path` is the file's location, from which model paths are
/// resolved.
pub fn parse(text: &str, path: &Path) -> Result<Project, String> {
    let lines = LineIndex::new(text);
    let mut table: toml::Table = text.parse().map_err(|error| lines.explain(&error))?;
    if table.get("version").and_then(toml::Value::as_integer) > Some(Project::VERSION.into()) {
        return Err("this project is for a newer Promenade; update the program".into());
    }
    let file: ProjectFile = toml::from_str(text).map_err(|error| lines.explain(&error))?;
    file.bake.check().map_err(|error| format!("{}: {error}", lines.line_of_setting(&error)))?;
    let names = file.model.ok_or(NO_MODEL)?;
    Ok(Project {
        path: path.to_owned(),
        library: file.library.map(Paths::into_vec).unwrap_or_default(),
        start: file.start,
        furniture: lines.entries(file.furniture)?,
        surfaces: lines.entries(file.surface)?,
        doors: lines.entries(file.door)?,
        rooms: lines.entries(file.room)?,
        tours: lines.entries(file.tour)?,
        models: resolve_models(path, lines.line_at(names.span().start), names.into_inner())?,
        bake: table.remove("bake").and_then(|bake| bake.try_into().ok()).unwrap_or_default(),
    })
}

/// Resolves model paths against the project's folder, and checks that each file exists.
fn resolve_models(project: &Path, line: LineNumber, names: Paths) -> Result<Vec<PathBuf>, String> {
    let models: Result<Vec<_>, _> =
        names.into_vec().iter().map(|name| resolve_relative(project, name)).collect();
    let models = models.map_err(|error| format!("{line}: {error}"))?;
    match models.iter().find(|model| !model.exists()).map(|missing| missing.display()) {
        Some(missing) => Err(format!(
            "{line}: {missing} does not exist; paths are relative to the project's folder"
        )),
        None if models.is_empty() => Err(NO_MODEL.into()),
        None => Ok(models),
    }
}

/// Converts byte offsets in a project's text to line numbers.
struct LineIndex<'a> {
    text: &'a str,
    /// The byte offset of each newline, in ascending order.
    ends: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, ends: text.match_indices('\n').map(|(end, _)| end).collect() }
    }

    fn line_at(&self, offset: usize) -> LineNumber {
        LineNumber(1 + self.ends.partition_point(|&end| end < offset))
    }

    /// Returns the line of the `[bake]` key that caused `error`.
    fn line_of_setting(&self, error: &BakeError) -> LineNumber {
        let keys = match error {
            BakeError::DoorPattern(..) => vec!["door_pattern"],
            BakeError::Scale(_) => vec!["scale"],
            BakeError::Lighting(key, _) => vec!["lighting", key],
            _ => Vec::new(),
        };
        let root = DeTable::parse(self.text).ok();
        let bake = root.as_ref().and_then(|root| root.get_ref().get("bake"));
        let value = keys.into_iter().fold(bake, |table, key| table?.get_ref().get(key));
        self.line_at(value.or(bake).map_or(0, |value| value.span().start))
    }

    /// Stores each entry's line number in it, and fails at the first entry with a missing key.
    fn entries<T: Entry>(&self, all: Vec<Spanned<T>>) -> Result<Vec<T>, String> {
        let checked = all.into_iter().map(|entry| {
            let (line, mut entry) = (self.line_at(entry.span().start), entry.into_inner());
            *entry.line_mut() = line;
            entry.missing_key().map_or(Ok(entry), |cause| Err(format!("{line}: {cause}")))
        });
        checked.collect()
    }

    /// Formats a TOML error with its line, replacing serde's terms with TOML's.
    fn explain(&self, error: &toml::de::Error) -> String {
        let offset = error.span().map_or(0, |span| span.start);
        let is_escape = self.text.get(..offset).is_some_and(|before| before.ends_with('\\'));
        let advice = if is_escape { "; write a path with / between its folders" } else { "" };
        let cause = error
            .message()
            .replace("unknown field", "unknown key")
            .replace("missing field", "missing key")
            .replace(
                "invalid type: map, expected a sequence",
                "there may be several of these, so write double brackets, as in [[furniture]]",
            );
        format!("{}: {cause}{advice}", self.line_at(offset))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_refused(mistakes: &[(&str, &str)]) {
        for (text, start) in mistakes {
            let cause =
                parse(&format!("model = 'm.glb'\n{text}"), Path::new("p.toml")).unwrap_err();
            assert!(cause.starts_with(start), "{cause}");
        }
    }

    #[test]
    fn a_bad_value_is_reported_at_the_line_of_its_key() {
        assert_refused(&[
            ("[[furniture]]\nat = [0, 0, 0]\npiece = 'piano'", "line 4: the library has no"),
            ("[[furniture]]\npiece = 'Desk'\nscale = 0", "line 4: `scale` is 0.0"),
            ("[[furniture]]\npiece = 'desk'\nlumens = -1", "line 4: `lumens` is -1.0"),
            ("[[surface]]\nobject = 'x'\npolish = 2", "line 4: `polish` is 2.0"),
            ("[[surface]]\nobject = 'x'\ntexture_size = nan", "line 4: `texture_size` is NaN"),
            ("[[room]]\nwas = '101'\nname = ' '", "line 4: a room's `name`"),
            ("[bake]\nup = 'z'\nscale = 0", "line 4: bake.scale"),
            ("[bake]\nup = 'z'\ndoor_pattern = '('", "line 4: the door pattern"),
            ("[bake.lighting]\nnorth = 10\nlatitude = 91", "line 4: bake.lighting.latitude"),
            ("bake.up = 'z'\n\nbake.lighting.time = 'noon'", "line 4: bake.lighting.time"),
        ]);
    }

    #[test]
    fn a_missing_key_is_reported_at_the_line_of_its_table() {
        assert_refused(&[
            ("[[furniture]]\nat = [0, 0, 0]", "line 2: furniture needs"),
            ("[[surface]]\nobject = 'x'\ncovers = 'face'", "line 2: `covers` needs"),
            ("[[room]]\nname = 'Bath'", "line 2: a room needs"),
        ]);
    }
}
