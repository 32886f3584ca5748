//! Parses and validates the TOML file that lists one floor plan for each storey of a building.
//! Points in the file are in the units of their storey's drawing.

use crate::{ImportSettings, ReadError, Units, decode_text};
use glam::DVec2;
use promenade_model::ranges::within;
use serde::Deserialize;
use std::ops::RangeInclusive;

/// The newest version of the file format that can be read.
const VERSION: u32 = 1;
const MAX_STOREYS: usize = 500;
const MAX_STAIR_POINTS: usize = 100;

/// The contents of a TOML list of storeys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoreyList {
    version: Option<u32>,
    /// The height of the lowest floor, in metres. The default is 0.
    #[serde(default)]
    pub elevation: f64,
    /// The storeys, from the lowest up.
    #[serde(rename = "storey")]
    pub storeys: Vec<StoreyEntry>,
}

/// One storey's drawing and options, from a `[[storey]]` table in the TOML list of storeys. Options
/// that it omits are taken from the bake's settings.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StoreyEntry {
    /// The path of the DXF drawing, relative to the list of storeys.
    pub file: String,
    /// The name of the storey. The default is the drawing's file name without its extension.
    pub name: Option<String>,
    /// The height from this floor to the next, in metres.
    height: Option<f64>,
    /// The point of this storey's drawing, in the drawing's units, that is placed at the building's
    /// origin. It aligns the storeys with each other.
    pub origin: DVec2,
    /// The rotation of the drawing about `origin`, in degrees anticlockwise.
    pub turn: f64,
    units: Option<Units>,
    scale: Option<f64>,
    crop: Option<[f64; 4]>,
    walls: Option<Vec<String>>,
    low_walls: Option<Vec<String>>,
    doors: Option<Vec<String>>,
    windows: Option<Vec<String>>,
    /// The stairs that lead up from this storey.
    pub stairs: Vec<StairEntry>,
}

/// A stair up to the next storey, from a `[[storey.stairs]]` table in the TOML list of storeys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StairEntry {
    /// The stair's centreline, from bottom to top. Each corner becomes a landing.
    pub path: Vec<DVec2>,
    /// The width of the stair, in metres. The default is 1.
    pub width: Option<f64>,
}

impl StoreyList {
    pub fn parse(bytes: &[u8]) -> Result<Self, ReadError> {
        let parse_error = |error: toml::de::Error| {
            ReadError::Settings(format!(
                "this is not a valid list of storeys: {}",
                error.to_string().trim_end()
            ))
        };
        let storey_list: Self = toml::from_str(&decode_text(bytes)).map_err(parse_error)?;
        if storey_list.version.is_some_and(|version| version > VERSION) {
            return Err(ReadError::Settings(
                "this file is for a newer Promenade; update the program".into(),
            ));
        }
        check("the number of storeys", storey_list.storeys.len() as f64, 1.0..=MAX_STOREYS as f64)?;
        check("elevation", storey_list.elevation, -1e4..=1e4)?;
        for (entry, number) in storey_list.storeys.iter().zip(1..) {
            if entry.file.is_empty() {
                return Err(ReadError::Settings(format!("storey {number} needs a `file`")));
            }
            entry
                .check()
                .map_err(|error| ReadError::Settings(format!("storey {number}: {error}")))?;
        }
        Ok(storey_list)
    }
}

impl StoreyEntry {
    /// Checks that this storey's coordinates, rotation, scale and stairs are within their allowed
    /// ranges.
    fn check(&self) -> Result<(), ReadError> {
        let points = self.stairs.iter().flat_map(|stair| &stair.path).chain([&self.origin]);
        for value in points.flat_map(DVec2::to_array) {
            check("a coordinate", value, -1e12..=1e12)?;
        }
        check("turn", self.turn, -360.0..=360.0)?;
        check("scale", self.scale.unwrap_or(1.0), 1e-9..=1e9)?;
        for stair in &self.stairs {
            let points = stair.path.len() as f64;
            check("the number of points in a stair's path", points, 2.0..=MAX_STAIR_POINTS as f64)?;
            check("a stair's width, in metres,", stair.width.unwrap_or(1.0), 0.6..=20.0)?;
        }
        Ok(())
    }

    /// Returns `settings` with this storey's overrides applied, and checks the ranges of the
    /// result.
    pub fn apply_to(&self, settings: &ImportSettings) -> Result<ImportSettings, ReadError> {
        let mut merged = settings.clone();
        merged.units = self.units.unwrap_or(merged.units);
        merged.scale = self.scale.or(merged.scale.filter(|_| self.units.is_none()));
        let plan = &mut merged.plan;
        plan.storey_height = self.height.unwrap_or(plan.storey_height);
        plan.crop = self.crop.or(plan.crop);
        let lists = [&mut plan.walls, &mut plan.low_walls, &mut plan.doors, &mut plan.windows];
        for (list, overrides) in
            lists.into_iter().zip([&self.walls, &self.low_walls, &self.doors, &self.windows])
        {
            *list = overrides.clone().or(list.take());
        }
        check("a storey's height, in metres,", plan.storey_height, 2.2..=50.0)?;
        check("door_height", plan.door_height, 1.8..=50.0)?;
        check("sill_height", plan.sill_height, 0.0..=49.0)?;
        check("window_head_height", plan.window_head_height, plan.sill_height + 0.2..=50.0)?;
        plan.crop
            .into_iter()
            .flatten()
            .try_for_each(|value| check("a corner of the crop", value, -1e15..=1e15))?;
        Ok(merged)
    }
}

/// Fails if `value` is outside `range`, with a message that calls the value `what`.
fn check(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), ReadError> {
    within(value, range).map(drop).map_err(|error| {
        ReadError::Settings(format!("{what} is {value}, but must be {}", error.limits()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_value_names_its_storey() {
        let text = b"[[storey]]\nfile = 'a.dxf'\n[[storey]]\nfile = 'b.dxf'\nturn = 400";
        let error = StoreyList::parse(text).err().unwrap();
        assert_eq!(error.to_string(), "storey 2: turn is 400, but must be from -360 to 360");
    }
}
