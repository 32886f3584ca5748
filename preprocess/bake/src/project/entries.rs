//! The entries of a project's lists. Places are in the source's coordinates, and angles in degrees.

use super::Source;
use super::values::{self, Colour};
use glam::{DAffine3, DQuat, DVec3};
use promenade_world::DoorState;
use serde::Deserialize;
use std::fmt;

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

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Spot {
    /// The feet.
    #[serde(deserialize_with = "values::place")]
    pub at: DVec3,
    #[serde(default, deserialize_with = "values::yaw")]
    pub yaw: f64,
}

/// A piece of furniture or a lamp, where it stands.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    #[serde(default, deserialize_with = "values::piece")]
    piece: Option<String>,
    file: Option<String>,
    pub name: Option<String>,
    /// The middle of the bottom of its box.
    #[serde(deserialize_with = "values::place")]
    pub at: DVec3,
    #[serde(default, deserialize_with = "values::yaw")]
    pub yaw: f64,
    #[serde(default, deserialize_with = "values::scale")]
    pub scale: Option<f64>,
    #[serde(default, deserialize_with = "values::lumens")]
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
    #[serde(default, deserialize_with = "values::some_place")]
    pub at: Option<DVec3>,
    pub covers: Option<Covers>,
    pub finish: Option<SurfaceFinish>,
    pub colour: Option<Colour>,
    /// From 0 for matte to 1.
    #[serde(default, deserialize_with = "values::polish")]
    pub polish: Option<f32>,
    pub texture: Option<String>,
    /// The metres across one repeat of the texture.
    #[serde(default, deserialize_with = "values::texture_size")]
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
    #[serde(default, deserialize_with = "values::some_place")]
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
    #[serde(deserialize_with = "values::room_name")]
    pub name: String,
    pub was: Option<String>,
    #[serde(default, deserialize_with = "values::some_place")]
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

pub trait Entry {
    fn line_mut(&mut self) -> &mut Line;

    /// What its keys leave unsaid, though each is sound.
    fn lack(&self) -> Option<&'static str> {
        None
    }
}

impl Entry for Item {
    fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }

    fn lack(&self) -> Option<&'static str> {
        (self.piece.is_some() == self.file.is_some())
            .then_some("furniture needs either a `piece` or a `file`")
    }
}

impl Entry for Surface {
    fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }

    fn lack(&self) -> Option<&'static str> {
        (self.at.is_none() && self.extent() != Covers::Object)
            .then_some("`covers` needs a place, `at`, to start from")
    }
}

impl Entry for DoorEntry {
    fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }
}

impl Entry for RoomEntry {
    fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }

    fn lack(&self) -> Option<&'static str> {
        (self.was.is_none() && self.at.is_none())
            .then_some("say which room, by what it `was` called or where it is `at`")
    }
}

impl Entry for TourEntry {
    fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }
}
