//! What a user may choose about light.

use promenade_model::BakeError;
use promenade_model::ranges::within;
use serde::{Deserialize, Serialize};

/// How finely light is baked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Light {
    /// No light is baked: faces are shaded by the way they face.
    None,
    #[default]
    Draft,
    Final,
}

/// The ceiling lamps that we add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lamps {
    /// In each room that has no light of its own.
    #[default]
    Auto,
    None,
}

/// The sky that we add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weather {
    /// A clear sky, with our sun unless the model has its own.
    #[default]
    Auto,
    Overcast,
    Night,
    None,
}

/// The sides of a glowing face that give light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Emit {
    #[default]
    Both,
    /// The side from which a face's corners run anticlockwise.
    Front,
}

/// The `[bake.lighting]` table: the sun's place, and the strength of each light.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LightSettings {
    /// In degrees, north and east.
    pub latitude: f64,
    pub longitude: Option<f64>,
    /// `MM-DD`, or `YYYY-MM-DD`.
    #[serde(deserialize_with = "quoted_or_not")]
    pub date: String,
    /// `HH:MM`: by the clock if there is a longitude, and otherwise by the sun.
    #[serde(deserialize_with = "quoted_or_not")]
    pub time: String,
    /// The hours that the clock is ahead of UTC. The default is the nearest to the sun's.
    pub utc_offset: Option<f64>,
    /// The yaw that looks north.
    pub north: f64,
    /// These three multiply what we add.
    pub sun_strength: f32,
    pub sky_strength: f32,
    pub lamp_strength: f32,
    pub emit: Emit,
    /// From 0, for one exposure everywhere, to 1, for every place as bright as any other.
    pub adaptation: f32,
}

/// TOML has dates and times of its own.
fn quoted_or_not<'de, D: serde::Deserializer<'de>>(source: D) -> Result<String, D::Error> {
    Ok(match toml::Value::deserialize(source)? {
        toml::Value::String(text) => text,
        toml::Value::Datetime(moment) => moment.to_string(),
        other => other.to_string(),
    })
}

impl Default for LightSettings {
    fn default() -> Self {
        Self {
            latitude: 45.0,
            longitude: None,
            date: "04-15".into(),
            time: "14:30".into(),
            utc_offset: None,
            north: 0.0,
            sun_strength: 1.0,
            sky_strength: 1.0,
            lamp_strength: 1.0,
            emit: Emit::default(),
            adaptation: 0.85,
        }
    }
}

impl LightSettings {
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), BakeError> {
        let ranges = [
            ("latitude", self.latitude, -90.0..=90.0),
            ("longitude", self.longitude.unwrap_or(0.0), -180.0..=180.0),
            ("utc_offset", self.utc_offset.unwrap_or(0.0), -14.0..=14.0),
            ("north", self.north, -360.0..=360.0),
            ("sun_strength", self.sun_strength.into(), 0.0..=1000.0),
            ("sky_strength", self.sky_strength.into(), 0.0..=1000.0),
            ("lamp_strength", self.lamp_strength.into(), 0.0..=1000.0),
            ("adaptation", self.adaptation.into(), 0.0..=1.0),
        ];
        for (key, value, range) in ranges {
            within(value, range).map_err(|error| {
                BakeError::Lighting(key, format!("{value} is not {}", error.limits()))
            })?;
        }
        self.day_and_hour().map(drop)
    }

    /// The day of the year, from 0.
    pub(super) fn day_and_hour(&self) -> Result<(f64, f64), BakeError> {
        const MONTHS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        let numbers = |text: &str, mark: char| {
            let parts = text.split(mark).map(|part| part.trim().parse::<u32>().ok());
            parts.collect::<Option<Vec<_>>>().unwrap_or_default()
        };
        let day = match numbers(&self.date, '-')[..] {
            [month @ 1..=12, day @ 1..=31] | [1000..=9999, month @ 1..=12, day @ 1..=31]
                if day <= MONTHS[month as usize - 1].max(29) =>
            {
                MONTHS[..month as usize - 1].iter().sum::<u32>() + day - 1
            }
            _ => {
                return Err(BakeError::Lighting(
                    "date",
                    format!("`{}` is not a month and a day, such as \"06-21\"", self.date),
                ));
            }
        };
        match numbers(&self.time, ':')[..] {
            [hour @ 0..24, minute @ 0..60] | [hour @ 0..24, minute @ 0..60, 0..60] => {
                Ok((day.into(), f64::from(hour) + f64::from(minute) / 60.0))
            }
            _ => Err(BakeError::Lighting(
                "time",
                format!("`{}` is not an hour and a minute, such as \"14:30\"", self.time),
            )),
        }
    }
}
