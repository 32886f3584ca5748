//! The entries of a project's lists. Places are in the source's coordinates, and angles in degrees.

use super::Source;
use crate::import::to_linear;
use glam::{DAffine3, DQuat, DVec3, Vec3};
use promenade_furniture::LIBRARY;
use promenade_world::DoorState;
use serde::{Deserialize, Deserializer, de::Error};
use std::fmt;
use toml::Spanned;

/// Far enough for any map's coordinates.
const FURTHEST: f64 = 1e9;

/// Where an entry begins. It is no part of the entry's meaning, so all lines are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line(pub(super) usize);

impl PartialEq for Line {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for Line {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}", self.0)
    }
}

/// In sRGB, and written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub(crate) fn linear(self) -> Vec3 {
        self.0.map(|byte| to_linear(f32::from(byte) / 255.0)).into()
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

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Spot {
    /// The feet.
    #[serde(deserialize_with = "place")]
    pub at: DVec3,
    #[serde(default, deserialize_with = "angle")]
    pub yaw: f64,
}

/// A piece of furniture or a lamp, where it stands.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    piece: Option<String>,
    file: Option<String>,
    pub name: Option<String>,
    /// The middle of the bottom of its box.
    #[serde(deserialize_with = "place")]
    pub at: DVec3,
    #[serde(default, deserialize_with = "angle")]
    pub yaw: f64,
    pub scale: Option<f64>,
    pub lumens: Option<f32>,
    pub light_colour: Option<Colour>,
    #[serde(skip)]
    pub line: Line,
}

impl Item {
    pub fn new(source: Source, at: DVec3, yaw: f64) -> Self {
        let (piece, file) = match source {
            Source::Library(piece) => (Some(piece), None),
            Source::File(file) => (None, Some(file)),
        };
        let (name, scale, lumens, light_colour, line) = Default::default();
        Self { piece, file, name, at, yaw, scale, lumens, light_colour, line }
    }

    pub fn source(&self) -> Source {
        match &self.piece {
            Some(piece) => Source::Library(piece.to_lowercase()),
            None => Source::File(self.file.clone().unwrap_or_default()),
        }
    }

    /// Its own name, or else its piece's.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.source().label())
    }

    /// From its piece's coordinates to the source's.
    pub fn transform(&self) -> DAffine3 {
        let (scale, turn) =
            (self.scale.unwrap_or(1.0), DQuat::from_rotation_y(self.yaw.to_radians()));
        DAffine3::from_scale_rotation_translation(DVec3::splat(scale), turn, self.at)
    }
}

/// A change to how some of the building looks.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Surface {
    pub object: String,
    #[serde(default, deserialize_with = "some_place")]
    pub at: Option<DVec3>,
    pub covers: Option<Covers>,
    pub finish: Option<SurfaceFinish>,
    pub colour: Option<Colour>,
    /// From 0 for matte to 1.
    pub polish: Option<f32>,
    pub texture: Option<String>,
    /// The metres across one repeat of the texture.
    pub texture_size: Option<f64>,
    #[serde(skip)]
    pub line: Line,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Covers {
    /// What of the object is in the same plane as the place.
    Face,
    /// What of it has the same material.
    Material,
    Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SurfaceFinish {
    Opaque,
    Glass,
    Mirror,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DoorEntry {
    pub object: String,
    #[serde(default, deserialize_with = "some_place")]
    pub at: Option<DVec3>,
    pub state: DoorState,
    #[serde(skip)]
    pub line: Line,
}

/// A new name for the room that had another, or that is at a place.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RoomEntry {
    pub name: String,
    pub was: Option<String>,
    #[serde(default, deserialize_with = "some_place")]
    pub at: Option<DVec3>,
    #[serde(skip)]
    pub line: Line,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TourEntry {
    pub name: String,
    pub rooms: Vec<String>,
    #[serde(skip)]
    pub line: Line,
}

fn place<'de, D: Deserializer<'de>>(source: D) -> Result<DVec3, D::Error> {
    match Vec::<f64>::deserialize(source)?[..] {
        [x, y, z] if [x, y, z].iter().all(|part| part.abs() <= FURTHEST) => Ok(DVec3::new(x, y, z)),
        _ => Err(D::Error::custom("a place is three numbers of metres, [x, y, z], with y up")),
    }
}

fn some_place<'de, D: Deserializer<'de>>(source: D) -> Result<Option<DVec3>, D::Error> {
    place(source).map(Some)
}

fn angle<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
    let degrees = f64::deserialize(source)?;
    within("yaw", Some(degrees), [-360.0, 360.0]).map(|()| degrees).map_err(D::Error::custom)
}

fn within(key: &str, value: Option<impl Into<f64>>, [least, most]: [f64; 2]) -> Result<(), String> {
    match value.map(Into::into).filter(|value| !(least..=most).contains(value)) {
        Some(value) => Err(format!("`{key}` is {value:?}, and must be from {least} to {most}")),
        None => Ok(()),
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| otherwise.into())
}

pub trait Entry {
    /// Takes its line, and checks what its keys cannot alone.
    fn settle(&mut self, line: Line) -> Result<(), String>;
}

pub fn checked<T: Entry>(
    all: Vec<Spanned<T>>,
    line: impl Fn(usize) -> Line,
) -> Result<Vec<T>, String> {
    let settled = all.into_iter().map(|entry| {
        let (line, mut entry) = (line(entry.span().start), entry.into_inner());
        entry.settle(line).map(|()| entry).map_err(|cause| format!("{line}: {cause}"))
    });
    settled.collect()
}

impl Entry for Item {
    fn settle(&mut self, line: Line) -> Result<(), String> {
        self.line = line;
        require(
            self.piece.is_some() != self.file.is_some(),
            "furniture needs either a `piece` or a `file`",
        )?;
        let names = LIBRARY.map(|stocked| stocked.name);
        if let Source::Library(piece) = self.source()
            && !names.contains(&&*piece)
        {
            return Err(format!("the library has no `{piece:.80}`; it has {}", names.join(", ")));
        }
        within("scale", self.scale, [0.001, 1000.0])?;
        within("lumens", self.lumens, [0.0, 1e6])
    }
}

impl Entry for Surface {
    fn settle(&mut self, line: Line) -> Result<(), String> {
        self.line = line;
        require(
            self.at.is_some() || self.extent() == Covers::Object,
            "`covers` needs a place, `at`, to start from",
        )?;
        within("polish", self.polish, [0.0, 1.0])?;
        within("texture_size", self.texture_size, [0.01, 1000.0])
    }
}

impl Entry for DoorEntry {
    fn settle(&mut self, line: Line) -> Result<(), String> {
        self.line = line;
        Ok(())
    }
}

impl Entry for RoomEntry {
    fn settle(&mut self, line: Line) -> Result<(), String> {
        self.line = line;
        require(!self.name.trim().is_empty(), "a room's `name` cannot be empty")?;
        require(
            self.was.is_some() || self.at.is_some(),
            "say which room, by what it `was` called or where it is `at`",
        )
    }
}

impl Entry for TourEntry {
    fn settle(&mut self, line: Line) -> Result<(), String> {
        self.line = line;
        Ok(())
    }
}
