//! A piece of furniture as it is read: one mesh that stands on its origin, and its lamp if it has one.

use super::values::MAX_LUMENS;
use super::{Colour, Item, Project};
use crate::clusters::cut_unlit;
use glam::{DAffine3, DVec3, Vec3};
use promenade_assets::{LIBRARY, Mount};
use promenade_import as import;
use promenade_model::{BakeError, Mesh, Model, Part, Report, centroid, matte};
use promenade_world::{DBounds, Geometry, Material, Texture};
use std::path::Path;

/// A lamp with nothing that glows has its shade above this share of its height.
const SHADE_FROM: f64 = 0.65;
/// In metres. A flat piece is given this, so that it lies clear of what it is put on.
const THINNEST: f64 = 0.004;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Library(String),
    /// As it is written in the project.
    File(String),
}

impl Source {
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

#[derive(Clone)]
pub struct Piece {
    /// Of its box, in metres.
    pub size: DVec3,
    pub mount: Mount,
    /// What it gives unless its item says otherwise.
    pub lumens: f32,
    /// Its one mesh has the body's parts, and then the shade's.
    pub(super) model: Model,
    pub(super) first_shade: usize,
    pub(super) bulb: DVec3,
}

impl Piece {
    /// A warm white, of about 3,000 K.
    pub const LIGHT_COLOUR: Colour = Colour([255, 228, 196]);

    pub fn load(
        source: &Source,
        project: &Project,
        report: &mut Report,
    ) -> Result<Self, BakeError> {
        let stocked =
            LIBRARY.iter().find(|stocked| *source == Source::Library(stocked.name.into()));
        let mut model = match (stocked, source) {
            (Some(stocked), _) => {
                import::piece(Path::new(stocked.name), Some(stocked.glb()), report)?
            }
            (None, Source::File(name) | Source::Library(name)) => {
                import::piece(&project.locate(name)?, None, report)?
            }
        };
        let bounds = model.bounds();
        let size = bounds.size().max(DVec3::splat(THINNEST));
        model.transform(DAffine3::from_translation(DVec3::Y * size.y / 2.0 - bounds.centre()));
        let (body, shade) = parted(&model, size.y);
        let corners = shade.iter().flat_map(|part| part.placed(DAffine3::IDENTITY)).flatten();
        let middle =
            Some(DBounds::around(corners)).filter(|it| !it.is_empty()).map(|it| it.centre());
        let own =
            model.lamps.first().map(|lamp| (lamp.frame.translation, lamp.intensity.max_element()));
        let own_lumens = own.map(|(_, candela)| candela * 4.0 * std::f32::consts::PI);
        Ok(Self {
            size,
            mount: stocked.map_or(Mount::Floor, |stocked| stocked.mount),
            lumens: stocked
                .and_then(|stocked| stocked.lumens)
                .or(own_lumens)
                .unwrap_or(0.0)
                .min(MAX_LUMENS),
            bulb: own.map(|(place, _)| place).or(middle).unwrap_or(DVec3::Y * size.y),
            first_shade: body.len(),
            model: Model {
                meshes: vec![[body, shade].concat()],
                materials: model.materials,
                textures: model.textures,
                ..Model::default()
            },
        })
    }

    /// The light of its item, as a colour whose luminance is in lumens. None if it is no lamp.
    pub(super) fn flux(&self, item: &Item) -> Option<Vec3> {
        let colour = item.light_colour.unwrap_or(Self::LIGHT_COLOUR).linear();
        let flux = colour / promenade_light::luminance(colour) * item.lumens.unwrap_or(self.lumens);
        (flux.is_finite() && flux != Vec3::ZERO).then_some(flux)
    }

    /// Of one of its parts, in that item. A texture is a position in [`Self::textures`].
    pub fn material(&self, part: usize, item: &Item) -> Material {
        let own = self.model.materials[self.model.meshes[0][part].material];
        match self.flux(item) {
            _ if part < self.first_shade => own,
            Some(flux) => {
                Material { emission: (flux / flux.max_element()).into(), ..matte([0.0; 3]) }
            }
            // It is a lamp that has been switched off.
            None if self.lumens > 0.0 && own.emission != [0.0; 3] => matte([0.75; 3]),
            None => own,
        }
    }

    pub fn textures(&self) -> &[Texture] {
        &self.model.textures
    }

    /// For drawing it with no bake. Each comes with the number of its part.
    pub fn geometry(&self) -> Vec<(usize, Geometry)> {
        cut_unlit(&self.model.meshes[0], &self.model.materials)
    }
}

/// All of its objects in place, as the body and the shade.
fn parted(model: &Model, height: f64) -> (Mesh, Mesh) {
    let placed = model.objects.iter().flat_map(|object| {
        model.meshes[object.mesh].iter().map(|part| part.moved(object.transform))
    });
    let glows = |part: &Part| model.materials[part.material].emission != [0.0; 3];
    let (shade, body): (Mesh, Mesh) = placed.partition(glows);
    if !shade.is_empty() {
        return (body, shade);
    }
    let halves = body.iter().map(|part| {
        part.divided(|corners| centroid(&part.triangle(corners)).y > SHADE_FROM * height)
    });
    let (upper, lower): (Vec<_>, Vec<_>) = halves.unzip();
    (lower.into_iter().flatten().collect(), upper.into_iter().flatten().collect())
}
