//! Loads a piece of furniture as one mesh with its bottom centre at the origin, and finds its light
//! source if it is a lamp.

use super::values::MAX_LUMENS;
use super::{Colour, FurnitureEntry, Project};
use crate::clusters::unlit_geometry;
use glam::{DAffine3, DVec3, Vec3};
use promenade_assets::{LIBRARY, Mount};
use promenade_import as import;
use promenade_model::{BakeError, Mesh, Model, Part, Report, centroid, matte};
use promenade_world::{DBounds, Geometry, Material, Texture};
use std::path::Path;

/// A lamp's shade glows while the lamp is on. If its model has no emissive material to mark the
/// shade, the triangles above this fraction of its height are used.
const SHADE_HEIGHT_FRACTION: f64 = 0.65;
/// The minimum size of a piece of furniture's bounding box on each axis, in metres. It lifts a flat
/// piece, such as a rug, off the surface behind it to prevent z-fighting.
const MIN_SIZE: f64 = 0.004;

/// Where the model of a piece of furniture comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FurnitureSource {
    /// The lower-case name of a piece of furniture in the built-in library.
    Library(String),
    /// The path of a model file, as written in the project.
    File(String),
}

impl FurnitureSource {
    /// Returns the furniture's name in the built-in library, or its file's name without the
    /// extension.
    pub fn label(&self) -> String {
        match self {
            Self::Library(name) => name.clone(),
            Self::File(file) => Path::new(&file.replace('\\', "/"))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
        }
    }
}

/// The loaded model of a piece of furniture, which any number of [`FurnitureEntry`]s can place.
#[derive(Clone)]
pub struct FurnitureModel {
    /// The size of the furniture's bounding box, in metres.
    pub size: DVec3,
    /// The kind of surface that the furniture stands on or hangs from.
    pub mount: Mount,
    /// The default luminous flux in lumens, which a `[[furniture]]` entry can override. It is 0
    /// unless the furniture is a lamp.
    pub lumens: f32,
    /// The furniture as a model with one mesh. The mesh parts of its lampshade, if any, come last.
    pub(super) model: Model,
    /// The index of the first mesh part that belongs to the lampshade.
    pub(super) first_shade_part: usize,
    /// The position of the light source, in the furniture's local coordinates.
    pub(super) bulb: DVec3,
}

impl FurnitureModel {
    /// The default colour of a lamp's light: a warm white of about 3,000 K.
    pub const LIGHT_COLOUR: Colour = Colour([255, 228, 196]);

    /// Loads a piece of furniture from the built-in library, or from a file relative to the
    /// project's folder.
    pub fn load(
        source: &FurnitureSource,
        project: &Project,
        report: &mut Report,
    ) -> Result<Self, BakeError> {
        let built_in = LIBRARY
            .iter()
            .find(|built_in| *source == FurnitureSource::Library(built_in.name.into()));
        let mut model = match (built_in, source) {
            (Some(built_in), _) => {
                import::read_furniture(Path::new(built_in.name), Some(built_in.glb()), report)?
            }
            (None, FurnitureSource::File(name) | FurnitureSource::Library(name)) => {
                import::read_furniture(&project.resolve_path(name)?, None, report)?
            }
        };
        let bounds = model.bounds();
        let size = bounds.size().max(DVec3::splat(MIN_SIZE));
        model.transform(DAffine3::from_translation(DVec3::Y * size.y / 2.0 - bounds.centre()));
        let (body, shade) = split_body_and_shade(&model, size.y);
        let corners =
            shade.iter().flat_map(|part| part.transformed_triangles(DAffine3::IDENTITY)).flatten();
        let shade_centre = Some(DBounds::around(corners))
            .filter(|bounds| !bounds.is_empty())
            .map(|bounds| bounds.centre());
        let model_lamp =
            model.lamps.first().map(|lamp| (lamp.frame.translation, lamp.intensity.max_element()));
        let model_lumens = model_lamp.map(|(_, candela)| candela * 4.0 * std::f32::consts::PI);
        Ok(Self {
            size,
            mount: built_in.map_or(Mount::Floor, |built_in| built_in.mount),
            lumens: built_in
                .and_then(|built_in| built_in.lumens)
                .or(model_lumens)
                .unwrap_or(0.0)
                .min(MAX_LUMENS),
            bulb: model_lamp
                .map(|(position, _)| position)
                .or(shade_centre)
                .unwrap_or(DVec3::Y * size.y),
            first_shade_part: body.len(),
            model: Model {
                meshes: vec![[body, shade].concat()],
                materials: model.materials,
                textures: model.textures,
                ..Model::default()
            },
        })
    }

    /// Returns the light that `item` emits, as a linear RGB colour whose luminance is in lumens.
    /// Returns `None` if the item emits no light.
    pub(super) fn flux(&self, item: &FurnitureEntry) -> Option<Vec3> {
        let colour = item.light_colour.unwrap_or(Self::LIGHT_COLOUR).linear();
        let flux = colour / promenade_light::luminance(colour) * item.lumens.unwrap_or(self.lumens);
        (flux.is_finite() && flux != Vec3::ZERO).then_some(flux)
    }

    /// Returns the material of one mesh part as it appears on `item`. A lampshade is emissive while
    /// its lamp is on. The material's texture is an index into [`Self::textures`].
    pub fn material(&self, part: usize, item: &FurnitureEntry) -> Material {
        let original = self.model.materials[self.model.meshes[0][part].material];
        match self.flux(item) {
            _ if part < self.first_shade_part => original,
            Some(flux) => {
                Material { emission: (flux / flux.max_element()).into(), ..matte([0.0; 3]) }
            }
            // The lamp is switched off, so its shade must not glow.
            None if self.lumens > 0.0 && original.emission != [0.0; 3] => matte([0.75; 3]),
            None => original,
        }
    }

    pub fn textures(&self) -> &[Texture] {
        &self.model.textures
    }

    /// Returns vertex and index buffers for drawing the furniture without a bake, each with the
    /// index of its mesh part.
    pub fn geometry(&self) -> Vec<(usize, Geometry)> {
        unlit_geometry(&self.model.meshes[0], &self.model.materials)
    }
}

/// Flattens a model's objects into two meshes: the body and the lampshade. The lampshade is the
/// emissive parts or, if there are none, the top of the model.
fn split_body_and_shade(model: &Model, height: f64) -> (Mesh, Mesh) {
    let placed = model.objects.iter().flat_map(|object| {
        model.meshes[object.mesh].iter().map(|part| part.transformed(object.transform))
    });
    let is_emissive = |part: &Part| model.materials[part.material].emission != [0.0; 3];
    let (shade, body): (Mesh, Mesh) = placed.partition(is_emissive);
    if !shade.is_empty() {
        return (body, shade);
    }
    let halves = body.iter().map(|part| {
        part.partition(|corners| {
            centroid(&part.triangle(corners)).y > SHADE_HEIGHT_FRACTION * height
        })
    });
    let (upper, lower): (Vec<_>, Vec<_>) = halves.unzip();
    (lower.into_iter().flatten().collect(), upper.into_iter().flatten().collect())
}
