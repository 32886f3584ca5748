//! The user's lighting settings.

use promenade_model::BakeError;
use promenade_model::ranges::within;
use serde::{Deserialize, Serialize};

/// The quality of the baked lighting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Light {
    /// No light is baked. Faces are shaded by their orientation.
    None,
    /// A quick bake, with lightmap samples about 25 cm apart.
    #[default]
    Draft,
    /// A slow bake, with lightmap samples about 10 cm apart and about four times as many rays for
    /// each.
    Final,
}

/// Whether the bake adds ceiling lamps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lamps {
    /// Ceiling lamps are added to each room that has no light of its own.
    #[default]
    Auto,
    /// No ceiling lamps are added.
    None,
}

/// The sky that the bake adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weather {
    /// A clear sky, with a sun unless the model has a directional light of its own.
    #[default]
    Auto,
    /// A grey sky, with no added sun.
    Overcast,
    /// A dark sky, with no added sun.
    Night,
    /// A black sky, with no added sun.
    None,
}

/// The sides of an emissive face that emit light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Emit {
    /// The front and the back.
    #[default]
    Both,
    /// Only the front, which is the side from which the face's corners run anticlockwise.
    Front,
}

/// The `[bake.lighting]` table of a settings file, which sets the sun's position and the strength
/// of the sun, sky and ceiling lamps that the bake adds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LightSettings {
    /// The site's latitude, in degrees north. The default is 45.
    pub latitude: f64,
    /// The site's longitude, in degrees east. With the default, `None`, the `time` setting is read
    /// as solar time, in which the sun is highest at 12:00.
    pub longitude: Option<f64>,
    /// The date that sets the sun's position, as `MM-DD` or `YYYY-MM-DD`. The default is `04-15`.
    #[serde(deserialize_with = "string_or_datetime")]
    pub date: String,
    /// The time of day, as `HH:MM`. It is clock time if `longitude` is set, and solar time
    /// otherwise. The default is `14:30`.
    #[serde(deserialize_with = "string_or_datetime")]
    pub time: String,
    /// The number of hours that local clocks are ahead of UTC. The default is the longitude divided
    /// by 15°, rounded to a whole hour.
    pub utc_offset: Option<f64>,
    /// The direction of north, as a yaw in degrees anticlockwise from −Z, seen from above. The
    /// default is 0.
    pub north: f64,
    /// A multiplier for the brightness of the sun that the bake adds. The default is 1.
    pub sun_strength: f32,
    /// A multiplier for the brightness of the sky that the bake adds. The default is 1.
    pub sky_strength: f32,
    /// A multiplier for the brightness of the ceiling lamps that the bake adds. The default is 1.
    pub lamp_strength: f32,
    /// The sides of an emissive face that emit light. The default is both.
    pub emit: Emit,
    /// How far the exposure adapts to the local brightness. At 0 one exposure is used everywhere,
    /// and at 1 every place looks equally bright. The default is 0.85.
    pub adaptation: f32,
}

/// Reads a value as text, so that a date or time may be either a string or a native TOML value.
fn string_or_datetime<'de, D: serde::Deserializer<'de>>(source: D) -> Result<String, D::Error> {
    Ok(match toml::Value::deserialize(source)? {
        toml::Value::String(text) => text,
        toml::Value::Datetime(datetime) => datetime.to_string(),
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
    /// Returns an error for the first setting that is out of range or cannot be parsed.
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

    /// Parses the `date` and `time` settings into the day of the year, counted from 0, and the
    /// fractional hour.
    pub(super) fn day_and_hour(&self) -> Result<(f64, f64), BakeError> {
        const DAYS_IN_MONTH: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        let numbers = |text: &str, separator: char| {
            let parts = text.split(separator).map(|part| part.trim().parse::<u32>().ok());
            parts.collect::<Option<Vec<_>>>().unwrap_or_default()
        };
        let day = match numbers(&self.date, '-')[..] {
            [month @ 1..=12, day @ 1..=31] | [1000..=9999, month @ 1..=12, day @ 1..=31]
                if day <= DAYS_IN_MONTH[month as usize - 1].max(29) =>
            {
                DAYS_IN_MONTH[..month as usize - 1].iter().sum::<u32>() + day - 1
            }
            _ => {
                return Err(BakeError::Lighting(
                    "date",
                    format!("`{}` is not a valid date; use MM-DD, such as \"06-21\"", self.date),
                ));
            }
        };
        match numbers(&self.time, ':')[..] {
            [hour @ 0..24, minute @ 0..60] | [hour @ 0..24, minute @ 0..60, 0..60] => {
                Ok((day.into(), f64::from(hour) + f64::from(minute) / 60.0))
            }
            _ => Err(BakeError::Lighting(
                "time",
                format!("`{}` is not a valid time; use HH:MM, such as \"14:30\"", self.time),
            )),
        }
    }
}
