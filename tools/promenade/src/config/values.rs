//! Parsers for values that have the same syntax and limits on the command line and in TOML.

use glam::DVec3;
use promenade_model::ranges::within;
use promenade_walk::Disk;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use std::net::{Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

/// The valid belt travel for one encoder count, in metres. A negative value reverses the encoder.
pub const METRES_PER_COUNT: RangeInclusive<f64> = -1.0..=1.0;
/// The valid length of one model unit, in metres.
pub const SCALE: RangeInclusive<f64> = 1e-9..=1e9;
/// The valid range of the treadmill's gain: the metres moved in the building for each metre of belt
/// travel.
pub const GAIN: RangeInclusive<f64> = 0.0..=10.0;
/// The valid width and length of a treadmill's belt, in metres.
pub const BELT_SIZE: RangeInclusive<f64> = 0.25..=20.0;
/// The valid range of a coordinate, in metres. It is wide enough for any map projection.
pub const COORDINATE: RangeInclusive<f64> = -1e9..=1e9;
/// The maximum width or height of an image, in pixels.
const MAX_IMAGE_SIDE: u32 = 8192;

/// Parses a flag's value as an enum, using the variant names that the enum has in TOML.
pub fn parse_enum<T: DeserializeOwned>(name: &str) -> Result<T, String> {
    T::deserialize(name.into_deserializer())
        .map_err(|error: value::Error| error.to_string().replace("variant", "value"))
}

/// Parses a number, and checks that it is within a range.
pub fn parse_number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = text.trim().parse().map_err(|_| format!("`{text:.40}` is not a number"))?;
    within(value, range).map_err(|error| error.to_string())
}

/// A floating-point number from `MIN` to `MAX`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Ranged<const MIN: i64, const MAX: i64>(pub f64);

impl<const MIN: i64, const MAX: i64> TryFrom<f64> for Ranged<MIN, MAX> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        within(value, MIN as f64..=MAX as f64).map(Self).map_err(|error| error.to_string())
    }
}

impl<const MIN: i64, const MAX: i64> FromStr for Ranged<MIN, MAX> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse_number(text, MIN as f64..=MAX as f64).map(Self).map_err(|error| error.to_string())
    }
}

/// The width and height of an image in pixels, written as `WxH`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Size(pub [u32; 2]);

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |side: &str| {
            side.trim().parse().ok().filter(|side| (1..=MAX_IMAGE_SIDE).contains(side))
        };
        let sides = text
            .split_once(['x', 'X'])
            .and_then(|(width, height)| Some([side(width)?, side(height)?]));
        sides
            .map(Self)
            .ok_or(format!("write it as 1280x720, with each side from 1 to {MAX_IMAGE_SIDE}"))
    }
}

/// The position and direction in which a walk starts, written as `X,Y,Z,YAW`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct StartPose {
    /// The position of the feet in the source model's coordinates, in metres.
    pub feet: DVec3,
    /// The heading in degrees. 0 faces −Z, and positive angles turn left.
    pub yaw: f64,
}

impl FromStr for StartPose {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split(',').map(|part| parse_number(part, COORDINATE));
        match numbers.collect::<Result<Vec<_>, _>>()?[..] {
            [x, y, z, yaw] => Ok(Self { feet: DVec3::new(x, y, z), yaw }),
            _ => Err("write it as four numbers: X,Y,Z,YAW".into()),
        }
    }
}

/// The speed of a simulated disk, written as `MBPS,MS`: its throughput in megabytes per second, and
/// the latency of each read in milliseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiskSpeed(pub Disk);

impl FromStr for DiskSpeed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (megabytes, milliseconds) =
            text.split_once(',').ok_or("write it as two numbers: MBPS,MS")?;
        Ok(Self(Disk {
            bytes_per_second: parse_number(megabytes, 0.001..=1e9)? * 1e6,
            latency: Duration::from_secs_f64(parse_number(milliseconds, 0.0..=60_000.0)? / 1000.0),
        }))
    }
}

/// A socket address, written as `[ADDRESS:]PORT`. The default address is 127.0.0.1.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Address(pub SocketAddr);

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let local = text.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
        local
            .or_else(|_| text.parse())
            .map(Self)
            .map_err(|_| "write it as 5005, or as 192.168.0.2:5005".into())
    }
}

/// Implements `TryFrom<String>` through `FromStr`, so that TOML uses the same syntax as the flag.
macro_rules! from_string {
    ($($name:ident),*) => {$(
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }
    )*};
}

from_string!(Size, StartPose, Address);
