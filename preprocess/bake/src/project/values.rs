//! The values of a project's keys. Each is checked as it is read, so that a bad one has its own line.

use glam::{DVec3, Vec3};
use promenade_assets::LIBRARY;
use promenade_model::ranges::within;
use promenade_model::srgb::byte_to_linear;
use serde::{Deserialize, Deserializer, de::Error};
use std::fmt;

/// Far enough for any map's coordinates.
const FURTHEST: f64 = 1e9;
pub const MAX_LUMENS: f32 = 1e6;

/// In sRGB, and written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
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

pub fn place<'de, D: Deserializer<'de>>(source: D) -> Result<DVec3, D::Error> {
    match Vec::<f64>::deserialize(source)?[..] {
        [x, y, z] if [x, y, z].iter().all(|part| part.abs() <= FURTHEST) => Ok(DVec3::new(x, y, z)),
        _ => Err(D::Error::custom("a place is three numbers of metres, [x, y, z], with y up")),
    }
}

pub fn some_place<'de, D: Deserializer<'de>>(source: D) -> Result<Option<DVec3>, D::Error> {
    place(source).map(Some)
}

pub fn piece<'de, D: Deserializer<'de>>(source: D) -> Result<Option<String>, D::Error> {
    let written = String::deserialize(source)?;
    let (piece, names) = (written.to_lowercase(), LIBRARY.map(|stocked| stocked.name));
    if !names.contains(&&*piece) {
        let names = names.join(", ");
        return Err(D::Error::custom(format!("the library has no `{piece:.80}`; it has {names}")));
    }
    Ok(Some(written))
}

pub fn room_name<'de, D: Deserializer<'de>>(source: D) -> Result<String, D::Error> {
    match String::deserialize(source)? {
        name if name.trim().is_empty() => Err(D::Error::custom("a room's `name` cannot be empty")),
        name => Ok(name),
    }
}

pub fn yaw<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
    number(source, "yaw", [-360.0, 360.0])
}

pub fn scale<'de, D: Deserializer<'de>>(source: D) -> Result<Option<f64>, D::Error> {
    number(source, "scale", [0.001, 1000.0]).map(Some)
}

pub fn lumens<'de, D: Deserializer<'de>>(source: D) -> Result<Option<f32>, D::Error> {
    number(source, "lumens", [0.0, MAX_LUMENS.into()]).map(Some)
}

pub fn polish<'de, D: Deserializer<'de>>(source: D) -> Result<Option<f32>, D::Error> {
    number(source, "polish", [0.0, 1.0]).map(Some)
}

pub fn texture_size<'de, D: Deserializer<'de>>(source: D) -> Result<Option<f64>, D::Error> {
    number(source, "texture_size", [0.01, 1000.0]).map(Some)
}

/// Reads the number of a key, and checks its range.
fn number<'de, D: Deserializer<'de>, T: Deserialize<'de> + Copy + Into<f64>>(
    source: D,
    key: &str,
    [min, max]: [f64; 2],
) -> Result<T, D::Error> {
    let value = T::deserialize(source)?;
    let number: f64 = value.into();
    within(number, min..=max).map(|_| value).map_err(|error| {
        D::Error::custom(format!("`{key}` is {number:?}, and must be {}", error.limits()))
    })
}
