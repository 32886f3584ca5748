//! The command-line flags that override the `[bake]` table of a settings file or a project.

use super::values::{SCALE, parse_enum, parse_number};
use clap::Args;
use promenade_preprocess::{
    BakeSettings, Lamps, Light, PlanSettings, Project, Units, UpAxis, Weather,
};
use serde::Serialize;
use std::path::PathBuf;

#[derive(Args, Default, PartialEq, Serialize)]
#[command(next_help_heading = "Baking")]
pub struct BakeFlags {
    /// Lighting quality: draft for a quick look, final for a presentation, or none [default: draft]
    #[arg(long, value_parser = parse_enum::<Light>)]
    light: Option<Light>,
    /// Extra lamps: auto adds ceiling lamps to each room that has no light, and none adds no lamps
    /// [default: auto]
    #[arg(long, value_parser = parse_enum::<Lamps>)]
    lamps: Option<Lamps>,
    /// The sky: auto (clear, with a sun), overcast, night or none [default: auto]
    #[arg(long, value_parser = parse_enum::<Weather>)]
    sky: Option<Weather>,
    /// The model's units: auto, m, cm, mm, in or ft [default: auto]
    #[arg(long, value_parser = parse_enum::<Units>)]
    units: Option<Units>,
    /// The length of one model unit in metres, if none of the --units fits
    #[arg(long, value_name = "M", value_parser = |text: &str| parse_number(text, SCALE))]
    scale: Option<f64>,
    /// The model's up axis: y or z [default: y]
    #[arg(long, value_name = "AXIS", value_parser = parse_enum::<UpAxis>)]
    up: Option<UpAxis>,
    /// Treat objects as doors if their names match this regular expression
    #[arg(long, value_name = "REGEX")]
    door_pattern: Option<String>,
    #[command(flatten)]
    #[serde(skip_serializing_if = "PlanFlags::is_empty")]
    plan: PlanFlags,
}

#[derive(Args, Default, PartialEq, Serialize)]
#[command(next_help_heading = "Floor plans")]
struct PlanFlags {
    /// The layers that contain walls, separated by commas. * matches any characters [default:
    /// guessed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "walls")]
    wall_layers: Option<Vec<String>>,
    /// The layers that contain doors, written as for --wall-layers [default: guessed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "doors")]
    door_layers: Option<Vec<String>>,
    /// The layers that contain windows, written as for --wall-layers [default: guessed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "windows")]
    window_layers: Option<Vec<String>>,
    /// Import only the rectangle between these two corners, in the drawing's units
    #[arg(long, value_name = "X,Y,X,Y", allow_hyphen_values = true, value_parser = parse_crop)]
    crop: Option<[f64; 4]>,
    /// The floor-to-floor height, in metres [default: 3]
    #[arg(long, value_name = "M")]
    storey_height: Option<f64>,
}

impl PlanFlags {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn apply_to(self, mut settings: PlanSettings) -> PlanSettings {
        settings.walls = self.wall_layers.or(settings.walls);
        settings.doors = self.door_layers.or(settings.doors);
        settings.windows = self.window_layers.or(settings.windows);
        settings.crop = self.crop.or(settings.crop);
        settings.storey_height = self.storey_height.unwrap_or(settings.storey_height);
        settings
    }
}

fn parse_crop(text: &str) -> Result<[f64; 4], String> {
    let numbers: Result<Vec<f64>, String> =
        text.split(',').map(|part| parse_number(part, -1e15..=1e15)).collect();
    numbers?.try_into().map_err(|_| "expected four numbers, such as 0,0,400,300".into())
}

impl BakeFlags {
    /// Returns the flags that were given, written as the contents of a TOML `[bake]` table.
    pub fn as_toml(&self) -> anyhow::Result<String> {
        Ok(toml::to_string(self)?)
    }

    /// Returns the bake settings for `files`. Command-line flags take precedence, then the project
    /// file if `files` names one, then `settings`.
    pub fn for_files(
        self,
        files: &[PathBuf],
        settings: BakeSettings,
    ) -> anyhow::Result<BakeSettings> {
        Ok(self.apply_to(if files.is_empty() {
            settings
        } else {
            Project::of(files)?.settings(&settings)
        }))
    }

    fn apply_to(self, mut settings: BakeSettings) -> BakeSettings {
        settings.light = self.light.unwrap_or(settings.light);
        settings.lamps = self.lamps.unwrap_or(settings.lamps);
        settings.sky = self.sky.unwrap_or(settings.sky);
        settings.plan = self.plan.apply_to(settings.plan);
        settings.scale = self.scale.or(settings.scale.filter(|_| self.units.is_none()));
        settings.units = self.units.unwrap_or(settings.units);
        settings.up = self.up.unwrap_or(settings.up);
        settings.door_pattern = self.door_pattern.unwrap_or(settings.door_pattern);
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_that_gives_the_default_still_overrides_a_project() {
        let plan = PlanFlags {
            wall_layers: Some(vec!["W".into()]),
            storey_height: Some(3.0),
            ..PlanFlags::default()
        };
        let flags = BakeFlags { light: Some(Light::Draft), plan, ..BakeFlags::default() };
        let expected =
            toml::toml! { light = "draft" plan = { walls = ["W"], storey_height = 3.0 } };
        assert_eq!(flags.as_toml().unwrap().parse(), Ok(expected));
        assert_eq!(BakeFlags::default().as_toml().unwrap(), "");
    }
}
