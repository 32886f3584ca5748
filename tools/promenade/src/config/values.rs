//! Values that are written the same way, and checked the same way, as a flag and in TOML.

use glam::DVec3;
use promenade_model::ranges::within;
use promenade_walk::Disk;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use std::net::{Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

pub const METRES_PER_COUNT: RangeInclusive<f64> = -1.0..=1.0;
pub const SCALE: RangeInclusive<f64> = 1e-9..=1e9;
pub const GAIN: RangeInclusive<f64> = 0.0..=10.0;
/// Far enough for any map's coordinates.
pub const COORDINATE: RangeInclusive<f64> = -1e9..=1e9;
const LONGEST_SIDE: u32 = 8192;

/// Parses a flag by the names that a type has in TOML.
pub fn named<T: DeserializeOwned>(name: &str) -> Result<T, String> {
    T::deserialize(name.into_deserializer())
        .map_err(|error: value::Error| error.to_string().replace("variant", "value"))
}

pub fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let value = text.trim().parse().map_err(|_| format!("`{text:.40}` is not a number"))?;
    within(value, range).map_err(|error| error.to_string())
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Ranged<const LEAST: i64, const MOST: i64>(pub f64);

impl<const LEAST: i64, const MOST: i64> TryFrom<f64> for Ranged<LEAST, MOST> {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        within(value, LEAST as f64..=MOST as f64).map(Self).map_err(|error| error.to_string())
    }
}

impl<const LEAST: i64, const MOST: i64> FromStr for Ranged<LEAST, MOST> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        number(text, LEAST as f64..=MOST as f64).map(Self).map_err(|error| error.to_string())
    }
}

/// `WxH`, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Size(pub [u32; 2]);

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side =
            |side: &str| side.trim().parse().ok().filter(|side| (1..=LONGEST_SIDE).contains(side));
        let sides = text
            .split_once(['x', 'X'])
            .and_then(|(width, height)| Some([side(width)?, side(height)?]));
        sides
            .map(Self)
            .ok_or(format!("write it as 1280x720, with each side from 1 to {LONGEST_SIDE}"))
    }
}

/// `X,Y,Z,YAW`: the feet, in the source's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Spot {
    pub feet: DVec3,
    pub yaw: f64,
}

impl FromStr for Spot {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split(',').map(|part| number(part, COORDINATE)).collect::<Result<Vec<_>, _>>()?[..]
        {
            [x, y, z, yaw] => Ok(Self { feet: DVec3::new(x, y, z), yaw }),
            _ => Err("write it as four numbers: X,Y,Z,YAW".into()),
        }
    }
}

/// `MBPS,MS`: the throughput and the latency that each read is slowed to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiskSpeed(pub Disk);

impl FromStr for DiskSpeed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (megabytes, milliseconds) =
            text.split_once(',').ok_or("write it as two numbers: MBPS,MS")?;
        Ok(Self(Disk {
            bytes_per_second: number(megabytes, 0.001..=1e9)? * 1e6,
            latency: Duration::from_secs_f64(number(milliseconds, 0.0..=60_000.0)? / 1000.0),
        }))
    }
}

/// `[ADDRESS:]PORT`. With no address, only this computer can reach it.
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

/// In TOML these are the strings that their flags take.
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

from_string!(Size, Spot, Address);
