//! Loads and places a project's furniture. Furniture never occludes, so it does not affect the
//! cells.

use super::{FurnitureEntry, FurnitureModel, FurnitureSource, Project};
use glam::{DAffine3, DVec3};
use promenade_assets::Mount;
use promenade_light::PlacedLamp;
use promenade_model::{Mesh, Model, Object, Part, Report, Role};
use promenade_world::{DBounds, Siting};
use std::collections::BTreeMap;

/// A ceiling lamp's light source is placed at least this many metres below the top of the lamp. A
/// higher source would make a bright spot on the ceiling.
const MIN_DROP: f64 = 0.35;
/// The maximum distance of furniture from the model, in metres. Anything further away was given in
/// the wrong coordinates or units, and is left out.
const MAX_DISTANCE: f64 = 1000.0;

/// Returns a warning if a position in world coordinates is far from the building or below it, which
/// suggests the wrong units or axes.
pub fn position_warning(position: DVec3, building: DBounds) -> Option<String> {
    const WARNING_DISTANCE: f64 = 25.0;
    const WARNING_DEPTH: f64 = 0.5;
    let relation = match building.distance(position) {
        metres if metres > WARNING_DISTANCE => format!("{metres:.0} m from"),
        _ if position.y < building.min.y - WARNING_DEPTH => "below".into(),
        _ => return None,
    };
    Some(format!(
        "this position is {relation} the model; a position is [x, y, z] in metres, with y up"
    ))
}

/// The furniture of a project that could be read and placed.
pub struct PlacedFurniture {
    /// A model of the furniture alone.
    pub model: Model,
    /// The light sources of the items that are lamps.
    pub lamps: Vec<PlacedLamp>,
    /// The project's `[[furniture]]` entry for each item that was placed, in the order of their
    /// objects in [`Self::model`].
    pub items: Vec<FurnitureEntry>,
}

/// Loads and places a project's furniture, and warns of each item that is left out.
pub fn place_furniture(
    project: &Project,
    (siting, building): (&Siting, DBounds),
    report: &mut Report,
) -> PlacedFurniture {
    let (mut model, mut lamps, mut items) = (Model::default(), Vec::new(), Vec::new());
    let mut pieces = BTreeMap::<FurnitureSource, Result<LoadedPiece, String>>::new();
    for item in &project.furniture {
        let loaded = pieces.entry(item.source()).or_insert_with_key(|source| {
            let piece =
                FurnitureModel::load(source, project, report).map_err(|error| error.to_string())?;
            let first_texture = model.textures.len() as u32;
            model.textures.extend_from_slice(piece.textures());
            Ok(LoadedPiece { piece, first_texture, meshes: BTreeMap::new() })
        });
        let loaded = match loaded {
            Ok(loaded) => loaded,
            Err(cause) => {
                project.warn(
                    report,
                    item.line,
                    format_args!("this furniture was left out: {cause}"),
                );
                continue;
            }
        };
        let transform = siting.source_to_world() * item.transform();
        if building.distance(transform.translation) > MAX_DISTANCE {
            project.warn(
                report,
                item.line,
                "this furniture was left out, because it is over a kilometre from the model",
            );
            continue;
        }
        if let Some(warning) = position_warning(transform.translation, building) {
            project.warn(report, item.line, warning);
        }
        items.push(item.clone());
        let flux = loaded.piece.flux(item);
        let (part_count, first_shade_part) =
            (loaded.piece.model.meshes[0].len(), loaded.piece.first_shade_part);
        let body_end = if flux.is_some() { first_shade_part } else { part_count };
        for (role, parts) in
            [(Role::Furniture, 0..body_end), (Role::Lampshade, body_end..part_count)]
        {
            if role == Role::Furniture || !parts.is_empty() {
                let mesh = loaded.mesh(&mut model, item, parts);
                model.objects.push(Object { name: item.label(), mesh, transform, role });
            }
        }
        lamps.extend(flux.map(|lumens| loaded.lamp(transform, lumens)));
    }
    PlacedFurniture { model, lamps, items }
}

/// A furniture model that is loaded once and shared by all the copies that a project places.
struct LoadedPiece {
    piece: FurnitureModel,
    /// All furniture is combined into one model. This is the index there of this piece's first
    /// texture.
    first_texture: u32,
    /// The meshes made from this piece of furniture so far, so that identical copies share one. The
    /// key is the index of the first mesh part used and each part's material. The value is the
    /// mesh's index.
    meshes: BTreeMap<(usize, Vec<usize>), usize>,
}

impl LoadedPiece {
    /// Returns the index in `model` of a mesh that has the given mesh `parts` of this piece of
    /// furniture, with the materials that `item` gives them. The mesh is added if it is new.
    fn mesh(
        &mut self,
        model: &mut Model,
        item: &FurnitureEntry,
        parts: std::ops::Range<usize>,
    ) -> usize {
        let materials = parts.clone().map(|part| {
            let mut material = self.piece.material(part, item);
            material.texture = material.texture.map(|slot| self.first_texture + slot);
            model.material(material)
        });
        *self.meshes.entry((parts.start, materials.collect())).or_insert_with_key(
            |(_, materials)| {
                let source_parts = self.piece.model.meshes[0][parts].iter().zip(materials);
                model.meshes.push(Mesh::from_iter(
                    source_parts.map(|(part, &material)| Part { material, ..part.clone() }),
                ));
                model.meshes.len() - 1
            },
        )
    }

    /// Returns the light source of one placed copy of this lamp, given its transform and luminous
    /// flux.
    fn lamp(&self, transform: DAffine3, lumens: glam::Vec3) -> PlacedLamp {
        let FurnitureModel { bulb, size, mount, .. } = self.piece;
        let (mut position, is_overhead) =
            (transform.transform_point3(bulb), mount == Mount::Ceiling);
        if is_overhead {
            position.y = position.y.min(transform.transform_point3(DVec3::Y * size.y).y - MIN_DROP);
        }
        PlacedLamp { position, lumens, is_overhead }
    }
}
