use super::values::{SCALE, named, number};
use clap::Args;
use promenade_preprocess::{
    BakeSettings, Lamps, Light, PlanSettings, Project, Units, UpAxis, Weather,
};
use serde::Serialize;
use std::path::PathBuf;

#[derive(Args, Default, PartialEq, Serialize)]
#[command(next_help_heading = "Baking")]
pub struct BakeFlags {
    /// The light to bake: draft for a quick look, final for showing, or none [default: draft]
    #[arg(long, value_parser = named::<Light>)]
    light: Option<Light>,
    /// auto hangs ceiling lamps in each room that has no light of its own; none adds none [default: auto]
    #[arg(long, value_parser = named::<Lamps>)]
    lamps: Option<Lamps>,
    /// auto (a clear sky with a sun), overcast, night or none [default: auto]
    #[arg(long, value_parser = named::<Weather>)]
    sky: Option<Weather>,
    /// The model's units: auto, m, cm, mm, in or ft [default: auto]
    #[arg(long, value_parser = named::<Units>)]
    units: Option<Units>,
    /// The metres in one unit of the model, where no named unit fits
    #[arg(long, value_name = "M", value_parser = |text: &str| number(text, SCALE))]
    scale: Option<f64>,
    /// The model's up axis: y or z [default: y]
    #[arg(long, value_name = "AXIS", value_parser = named::<UpAxis>)]
    up: Option<UpAxis>,
    /// Objects whose names match this regular expression are doors
    #[arg(long, value_name = "REGEX")]
    door_pattern: Option<String>,
    #[command(flatten)]
    #[serde(skip_serializing_if = "PlanFlags::is_empty")]
    plan: PlanFlags,
}

#[derive(Args, Default, PartialEq, Serialize)]
#[command(next_help_heading = "Floor plans")]
struct PlanFlags {
    /// The layers that hold walls, parted by commas; * stands for any letters [default: a guess]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "walls")]
    wall_layers: Option<Vec<String>>,
    /// Likewise for doors
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "doors")]
    door_layers: Option<Vec<String>>,
    /// Likewise for windows
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[serde(rename = "windows")]
    window_layers: Option<Vec<String>>,
    /// Read only what lies between two corners, in the drawing's own units
    #[arg(long, value_name = "X,Y,X,Y", allow_hyphen_values = true, value_parser = corners)]
    crop: Option<[f64; 4]>,
    /// Metres from one floor to the next [default: 3]
    #[arg(long, value_name = "M")]
    storey_height: Option<f64>,
}

impl PlanFlags {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn over(self, mut settings: PlanSettings) -> PlanSettings {
        settings.walls = self.wall_layers.or(settings.walls);
        settings.doors = self.door_layers.or(settings.doors);
        settings.windows = self.window_layers.or(settings.windows);
        settings.crop = self.crop.or(settings.crop);
        settings.storey_height = self.storey_height.unwrap_or(settings.storey_height);
        settings
    }
}

fn corners(text: &str) -> Result<[f64; 4], String> {
    let numbers: Result<Vec<f64>, String> =
        text.split(',').map(|part| number(part, -1e15..=1e15)).collect();
    numbers?.try_into().map_err(|_| "it takes four numbers, such as 0,0,400,300".into())
}

impl BakeFlags {
    /// Those that were given, as the keys of a `[bake]` table.
    pub fn as_toml(&self) -> anyhow::Result<String> {
        Ok(toml::to_string(self)?)
    }

    /// These flags, over what a project among the files says, over the settings.
    pub fn for_files(
        self,
        files: &[PathBuf],
        settings: BakeSettings,
    ) -> anyhow::Result<BakeSettings> {
        Ok(self.over(if files.is_empty() {
            settings
        } else {
            Project::of(files)?.settings(&settings)
        }))
    }

    fn over(self, mut settings: BakeSettings) -> BakeSettings {
        settings.light = self.light.unwrap_or(settings.light);
        settings.lamps = self.lamps.unwrap_or(settings.lamps);
        settings.sky = self.sky.unwrap_or(settings.sky);
        settings.plan = self.plan.over(settings.plan);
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
