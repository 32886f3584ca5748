//! Settings, which come from the built-in defaults, a TOML file and the command line, in increasing
//! order of precedence.
//!
//! Each submodule covers one table of the file and its flags. A flag that was not given is `None`
//! or false, which leaves the file's value in effect.

mod bake;
mod bench;
mod render;
mod text_file;
mod treadmill;
pub mod values;
mod view;
mod walk;

pub use bake::BakeFlags;
pub use render::{DoorMode, RenderOptions};
pub use text_file::read_text;
pub use treadmill::TreadmillFlags;
pub use view::{ViewOptions, ViewSettings};
pub use walk::{Display, Switch, WalkOptions};

use anyhow::Context;
use promenade_devices::{Column, Source, TreadmillSettings};
use promenade_model::ranges::within;
use promenade_preprocess::BakeSettings;
use promenade_walk::WalkerSettings;
use serde::Deserialize;
use std::path::Path;
use values::{BELT_SIZE, GAIN, METRES_PER_COUNT};

/// The contents of a settings file, with one field for each table.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub bake: BakeSettings,
    pub view: ViewOptions,
    pub render: RenderOptions,
    pub bench: bench::BenchOptions,
    pub walk: WalkOptions,
    pub walker: WalkerSettings,
    pub treadmill: TreadmillSettings,
}

impl Config {
    /// Reads and validates a settings file. With no path, returns the defaults.
    pub fn load(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        let load = || {
            let config: Self = toml::from_str(&read_text(path)?)?;
            config.check().map_err(anyhow::Error::msg)?;
            anyhow::Ok(config)
        };
        load().with_context(|| path.display().to_string())
    }

    /// Validates the settings whose ranges are not checked during deserialisation.
    fn check(&self) -> Result<(), String> {
        self.bake.check().map_err(|error| error.to_string())?;
        let walker = &self.walker;
        let ranges = [
            ("walker.eye_height", walker.eye_height.into(), 0.2..=2.5),
            ("walker.speed", walker.speed.into(), 0.0..=10.0),
            ("walker.turn_speed", walker.turn_speed.into(), 0.0..=360.0),
            ("treadmill.metres_per_count", self.treadmill.metres_per_count, METRES_PER_COUNT),
            ("treadmill.gain", self.treadmill.gain, GAIN),
            ("treadmill.belt_width", self.treadmill.belt_width.into(), BELT_SIZE),
            ("treadmill.belt_length", self.treadmill.belt_length.into(), BELT_SIZE),
            ("treadmill.baud", self.treadmill.baud.unwrap_or(1).into(), 1.0..=1e8),
            ("walker.snap_angle", walker.snap_angle.into(), 0.0..=180.0),
            ("walker.vignette", walker.vignette.into(), 0.0..=1.0),
        ];
        if !self
            .treadmill
            .columns
            .iter()
            .any(|column| matches!(column, Column::Distance | Column::Speed))
        {
            return Err("treadmill.columns: one of the columns must be distance or speed".into());
        }
        if let Some(Err(cause)) = self.treadmill.port.as_deref().map(str::parse::<Source>) {
            return Err(format!("treadmill.port: {cause}"));
        }
        ranges.into_iter().try_for_each(|(key, value, range)| {
            within(value, range).map(drop).map_err(|cause| format!("{key}: {cause}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_loads_and_the_defaults_file_matches_the_built_in_defaults() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../configs");
        let load = |path: &Path| Config::load(Some(path)).unwrap();
        folder.read_dir().unwrap().for_each(|entry| _ = load(&entry.unwrap().path()));
        let (written, built_in) = (load(&folder.join("defaults.toml")), Config::default());
        assert_eq!(
            (written.bake, written.walker, written.treadmill),
            (built_in.bake, built_in.walker, built_in.treadmill)
        );
        assert_eq!(written.view.resolve(&built_in.view), built_in.view.resolve(&built_in.view));
        assert_eq!(written.walk.budget_bytes(), built_in.walk.budget_bytes());
    }
}
