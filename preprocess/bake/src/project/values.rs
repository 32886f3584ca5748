//! Deserialisers for the values in a project file. Each validates its value while reading it, so
//! that an error points at the line of the key.

use glam::{DVec3, Vec3};
use promenade_assets::LIBRARY;
use promenade_model::ranges::within;
use promenade_model::srgb::byte_to_linear;
use serde::{Deserialize, Deserializer, de::Error};
use std::fmt;

/// The largest absolute value of a coordinate, in metres. It is enough for any map projection.
const MAX_COORDINATE: f64 = 1e9;
/// The maximum luminous flux of one lamp, in lumens.
pub const MAX_LUMENS: f32 = 1e6;

/// An 8-bit sRGB colour, written as `#rrggbb` in a project file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// Converts the colour to linear RGB.
    pub(crate) fn linear(self) -> Vec3 {
        self.0.map(byte_to_linear).into()
    }
}

impl TryFrom<String> for Colour {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_six_digits = |digits: &&str| digits.len() == 6 && !digits.starts_with('+');
        let digits = Some(text.trim().trim_start_matches('#')).filter(is_six_digits);
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, colour @ ..] = number.ok_or("write a colour as \"#ffd9a0\"")?.to_be_bytes();
        Ok(Self(colour))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Reads a position, written as `[x, y, z]` in metres.
pub fn position<'de, D: Deserializer<'de>>(deserializer: D) -> Result<DVec3, D::Error> {
    match Vec::<f64>::deserialize(deserializer)?[..] {
        [x, y, z] if [x, y, z].iter().all(|part| part.abs() <= MAX_COORDINATE) => {
            Ok(DVec3::new(x, y, z))
        }
        _ => Err(D::Error::custom("a position is three numbers in metres, [x, y, z], with y up")),
    }
}

/// Reads a position into an optional field.
pub fn optional_position<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<DVec3>, D::Error> {
    position(deserializer).map(Some)
}

/// Reads the name of a piece of furniture in the built-in library, in any letter case.
pub fn piece<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    let written = String::deserialize(deserializer)?;
    let (piece, names) = (written.to_lowercase(), LIBRARY.map(|built_in| built_in.name));
    if !names.contains(&&*piece) {
        let names = names.join(", ");
        return Err(D::Error::custom(format!("the library has no `{piece:.80}`; it has {names}")));
    }
    Ok(Some(written))
}

pub fn room_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    match String::deserialize(deserializer)? {
        name if name.trim().is_empty() => Err(D::Error::custom("a room's `name` cannot be empty")),
        name => Ok(name),
    }
}

pub fn yaw<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    number(deserializer, "yaw", [-360.0, 360.0])
}

pub fn scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    number(deserializer, "scale", [0.001, 1000.0]).map(Some)
}

pub fn lumens<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
    number(deserializer, "lumens", [0.0, MAX_LUMENS.into()]).map(Some)
}

pub fn polish<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
    number(deserializer, "polish", [0.0, 1.0]).map(Some)
}

pub fn texture_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    number(deserializer, "texture_size", [0.01, 1000.0]).map(Some)
}

/// Reads the number for `key`, and checks that it is between `min` and `max` inclusive.
fn number<'de, D: Deserializer<'de>, T: Deserialize<'de> + Copy + Into<f64>>(
    deserializer: D,
    key: &str,
    [min, max]: [f64; 2],
) -> Result<T, D::Error> {
    let value = T::deserialize(deserializer)?;
    let number: f64 = value.into();
    within(number, min..=max).map(|_| value).map_err(|error| {
        D::Error::custom(format!("`{key}` is {number:?}, and must be {}", error.limits()))
    })
}
