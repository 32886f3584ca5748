//! The TOML file that stacks plans into a building. Points are in each drawing's own units.

use crate::{Fault, ImportSettings, Units, decode_text};
use glam::DVec2;
use promenade_model::ranges::within;
use serde::Deserialize;
use std::ops::RangeInclusive;

const VERSION: u32 = 1;
const MAX_STOREYS: usize = 500;
const MAX_STAIR_POINTS: usize = 100;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    version: Option<u32>,
    /// Of the lowest floor, in metres.
    #[serde(default)]
    pub elevation: f64,
    /// From the lowest up.
    #[serde(rename = "storey")]
    pub storeys: Vec<Entry>,
}

/// What it does not say comes from the settings.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Entry {
    pub file: String,
    pub name: Option<String>,
    height: Option<f64>,
    /// The point of the drawing that lies at the building's origin.
    pub origin: DVec2,
    /// Degrees anticlockwise about that.
    pub turn: f64,
    units: Option<Units>,
    scale: Option<f64>,
    crop: Option<[f64; 4]>,
    walls: Option<Vec<String>>,
    low_walls: Option<Vec<String>>,
    doors: Option<Vec<String>>,
    windows: Option<Vec<String>>,
    /// Those that go up from it.
    pub stairs: Vec<StairEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StairEntry {
    /// Its middle line from the bottom to the top, with a landing at each corner.
    pub path: Vec<DVec2>,
    /// In metres.
    pub width: Option<f64>,
}

impl Description {
    pub fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let explain = |error: toml::de::Error| {
            Fault::Settings(format!(
                "this is not a list of storeys: {}",
                error.to_string().trim_end()
            ))
        };
        let description: Self = toml::from_str(&decode_text(bytes)).map_err(explain)?;
        if description.version.is_some_and(|version| version > VERSION) {
            return Err(Fault::Settings(
                "this file is for a newer Promenade; update the program".into(),
            ));
        }
        check("the number of storeys", description.storeys.len() as f64, 1.0..=MAX_STOREYS as f64)?;
        check("elevation", description.elevation, -1e4..=1e4)?;
        for (entry, number) in description.storeys.iter().zip(1..) {
            if entry.file.is_empty() {
                return Err(Fault::Settings(format!("storey {number} needs a `file`")));
            }
            entry.check().map_err(|fault| Fault::Settings(format!("storey {number}: {fault}")))?;
        }
        Ok(description)
    }
}

impl Entry {
    /// What does not depend on the settings.
    fn check(&self) -> Result<(), Fault> {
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

    pub fn over(&self, settings: &ImportSettings) -> Result<ImportSettings, Fault> {
        let mut own = settings.clone();
        own.units = self.units.unwrap_or(own.units);
        own.scale = self.scale.or(own.scale.filter(|_| self.units.is_none()));
        let plan = &mut own.plan;
        plan.storey_height = self.height.unwrap_or(plan.storey_height);
        plan.crop = self.crop.or(plan.crop);
        let lists = [&mut plan.walls, &mut plan.low_walls, &mut plan.doors, &mut plan.windows];
        for (list, stated) in
            lists.into_iter().zip([&self.walls, &self.low_walls, &self.doors, &self.windows])
        {
            *list = stated.clone().or(list.take());
        }
        check("a storey's height, in metres,", plan.storey_height, 2.2..=50.0)?;
        check("door_height", plan.door_height, 1.8..=50.0)?;
        check("sill_height", plan.sill_height, 0.0..=49.0)?;
        check("window_head_height", plan.window_head_height, plan.sill_height + 0.2..=50.0)?;
        plan.crop
            .into_iter()
            .flatten()
            .try_for_each(|value| check("a corner of the crop", value, -1e15..=1e15))?;
        Ok(own)
    }
}

fn check(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Fault> {
    within(value, range).map(drop).map_err(|error| {
        Fault::Settings(format!("{what} is {value}, and must be {}", error.limits()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_value_names_its_storey() {
        let text = b"[[storey]]\nfile = 'a.dxf'\n[[storey]]\nfile = 'b.dxf'\nturn = 400";
        let fault = Description::parse(text).err().unwrap();
        assert_eq!(fault.to_string(), "storey 2: turn is 400, and must be from -360 to 360");
    }
}
