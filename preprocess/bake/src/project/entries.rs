//! The tables of a project file, such as `[[furniture]]` and `[[door]]`.
//!
//! Positions are in the source model's coordinates, in metres with Y up. Angles are in degrees.

use super::FurnitureSource;
use super::values::{self, Colour};
use glam::{DAffine3, DQuat, DVec3};
use promenade_world::DoorState;
use serde::Deserialize;
use std::fmt;

/// The line number at which an entry starts in the project file, for messages. All values compare
/// equal, so that moving an entry within the file does not count as changing it.
#[derive(Clone, Copy, Debug, Default)]
pub struct LineNumber(pub(super) usize);

impl PartialEq for LineNumber {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for LineNumber {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}", self.0)
    }
}

/// The `[start]` table: the position and direction in which a walk begins.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StartEntry {
    /// The position of the walker's feet.
    #[serde(deserialize_with = "values::position")]
    pub at: DVec3,
    /// The viewing direction in degrees. The default of 0 looks along −Z, and positive is to the
    /// left.
    #[serde(default, deserialize_with = "values::yaw")]
    pub yaw: f64,
}

/// A `[[furniture]]` entry: one placed piece of furniture or lamp.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FurnitureEntry {
    /// The name of a piece of furniture in the built-in library. Exactly one of `piece` and `file`
    /// is set.
    #[serde(default, deserialize_with = "values::piece")]
    piece: Option<String>,
    /// The path of a model file, relative to the project's folder.
    file: Option<String>,
    /// The furniture's object name in the baked world. The default is its name in the built-in
    /// library, or the name of its model file.
    pub name: Option<String>,
    /// The position of the bottom centre of the item's bounding box.
    #[serde(deserialize_with = "values::position")]
    pub at: DVec3,
    /// The rotation about the vertical axis, in degrees. The default is 0.
    #[serde(default, deserialize_with = "values::yaw")]
    pub yaw: f64,
    /// The uniform scale factor. The default is 1.
    #[serde(default, deserialize_with = "values::scale")]
    pub scale: Option<f64>,
    /// The luminous flux in lumens, where 0 turns a lamp off. The default comes from the
    /// furniture's model.
    #[serde(default, deserialize_with = "values::lumens")]
    pub lumens: Option<f32>,
    /// The colour of the item's light. The default is a warm white.
    pub light_colour: Option<Colour>,
    #[serde(skip)]
    pub line: LineNumber,
}

impl FurnitureEntry {
    pub fn new(source: FurnitureSource, at: DVec3, yaw: f64) -> Self {
        let (piece, file) = match source {
            FurnitureSource::Library(piece) => (Some(piece), None),
            FurnitureSource::File(file) => (None, Some(file)),
        };
        let (name, scale, lumens, light_colour, line) = Default::default();
        Self { piece, file, name, at, yaw, scale, lumens, light_colour, line }
    }

    /// Returns where the furniture's model comes from: the built-in library or a file.
    pub fn source(&self) -> FurnitureSource {
        match &self.piece {
            Some(piece) => FurnitureSource::Library(piece.to_lowercase()),
            None => FurnitureSource::File(self.file.clone().unwrap_or_default()),
        }
    }

    /// Returns the furniture's name. If the entry gives none, returns its name in the built-in
    /// library or the name of its model file.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.source().label())
    }

    /// Returns the transform from the furniture's local coordinates to those of the building's
    /// source model.
    pub fn transform(&self) -> DAffine3 {
        let (scale, rotation) =
            (self.scale.unwrap_or(1.0), DQuat::from_rotation_y(self.yaw.to_radians()));
        DAffine3::from_scale_rotation_translation(DVec3::splat(scale), rotation, self.at)
    }
}

/// A `[[surface]]` entry: a material override for part of the building.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SurfaceEntry {
    /// The name of the objects to change. `*` matches any text.
    pub object: String,
    /// A point that picks what this material override changes: the nearest object with a matching
    /// name, and on it the nearest face or material.
    #[serde(default, deserialize_with = "values::optional_position")]
    pub at: Option<DVec3>,
    /// Whether the material override covers one face, one material or the whole object. If this is
    /// `None`, [`Self::extent`] chooses.
    pub covers: Option<SurfaceExtent>,
    pub finish: Option<SurfaceFinish>,
    /// The new base colour.
    pub colour: Option<Colour>,
    /// The glossiness, from 0 for matte to 1. The material's roughness is 1 minus this.
    #[serde(default, deserialize_with = "values::polish")]
    pub polish: Option<f32>,
    /// The path of an image to tile over the surface, relative to the project's folder.
    pub texture: Option<String>,
    /// The width of one repeat of the texture, in metres. The default is 1.
    #[serde(default, deserialize_with = "values::texture_size")]
    pub texture_size: Option<f64>,
    #[serde(skip)]
    pub line: LineNumber,
}

/// How much of an object a [`SurfaceEntry`] changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SurfaceExtent {
    /// The triangles that share a plane and a material with the triangle nearest to the
    /// `[[surface]]` entry's position, `at`.
    Face,
    /// The triangles that share a material with the triangle nearest to the `[[surface]]` entry's
    /// position, `at`.
    Material,
    /// The whole object.
    Object,
}

/// The kind of material that a [`SurfaceEntry`] applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SurfaceFinish {
    Opaque,
    Glass,
    Mirror,
}

/// A `[[door]]` entry, which sets the state of one or more doors.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DoorEntry {
    /// The object name of the doors that this `[[door]]` entry applies to. `*` matches any text.
    pub object: String,
    /// A point on a door. If it is given, the entry applies only to the nearest of the doors whose
    /// names match.
    #[serde(default, deserialize_with = "values::optional_position")]
    pub at: Option<DVec3>,
    pub state: DoorState,
    #[serde(skip)]
    pub line: LineNumber,
}

/// A `[[room]]` entry, which renames a room.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RoomEntry {
    /// The room's new name.
    #[serde(deserialize_with = "values::room_name")]
    pub name: String,
    /// The original name of the room to rename. It is used if the entry's position, `at`, is absent
    /// or in no room.
    pub was: Option<String>,
    /// A point inside the room.
    #[serde(default, deserialize_with = "values::optional_position")]
    pub at: Option<DVec3>,
    #[serde(skip)]
    pub line: LineNumber,
}

/// A `[[tour]]` entry: a named guided walk.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TourEntry {
    pub name: String,
    /// The names of the rooms to visit, in order.
    pub rooms: Vec<String>,
    #[serde(skip)]
    pub line: LineNumber,
}

/// A repeatable table of a project file, such as one `[[furniture]]` or `[[door]]`.
pub trait Entry {
    /// Returns the entry's line number, for the parser to set.
    fn line_mut(&mut self) -> &mut LineNumber;

    /// Returns an error message if the entry lacks a TOML key that it needs, or has two that
    /// conflict.
    fn missing_key(&self) -> Option<&'static str> {
        None
    }
}

impl Entry for FurnitureEntry {
    fn line_mut(&mut self) -> &mut LineNumber {
        &mut self.line
    }

    fn missing_key(&self) -> Option<&'static str> {
        (self.piece.is_some() == self.file.is_some())
            .then_some("furniture needs either a `piece` or a `file`")
    }
}

impl Entry for SurfaceEntry {
    fn line_mut(&mut self) -> &mut LineNumber {
        &mut self.line
    }

    fn missing_key(&self) -> Option<&'static str> {
        (self.at.is_none() && self.extent() != SurfaceExtent::Object)
            .then_some("`covers` needs `at`, a position on the face or material to change")
    }
}

impl Entry for DoorEntry {
    fn line_mut(&mut self) -> &mut LineNumber {
        &mut self.line
    }
}

impl Entry for RoomEntry {
    fn line_mut(&mut self) -> &mut LineNumber {
        &mut self.line
    }

    fn missing_key(&self) -> Option<&'static str> {
        (self.was.is_none() && self.at.is_none())
            .then_some("a room needs either `at`, a position inside it, or `was`, its old name")
    }
}

impl Entry for TourEntry {
    fn line_mut(&mut self) -> &mut LineNumber {
        &mut self.line
    }
}
