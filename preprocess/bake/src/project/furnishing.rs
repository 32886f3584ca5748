//! Puts a project's furniture into the model. None of it is structure, so it changes no cell.

use super::{Item, Piece, Project, Source};
use glam::{DAffine3, DVec3};
use promenade_assets::Mount;
use promenade_light::PlacedLamp;
use promenade_model::{Mesh, Model, Object, Part, Report, Role};
use promenade_world::{DBounds, Siting};
use std::collections::BTreeMap;

/// In metres. The light of a lamp on the ceiling comes from this far below, or it would burn a spot there.
const MIN_DROP: f64 = 0.35;
/// What is further from the model has been given in other coordinates, or other units.
const FURTHEST: f64 = 1000.0;

/// Why a place in the world was probably not meant.
pub fn astray(place: DVec3, building: DBounds) -> Option<String> {
    const BESIDE: f64 = 25.0;
    const BELOW: f64 = 0.5;
    let whence = match building.distance(place) {
        metres if metres > BESIDE => format!("{metres:.0} m from"),
        _ if place.y < building.min.y - BELOW => "below".into(),
        _ => return None,
    };
    Some(format!("this is {whence} the model; a place is [x, y, z] in metres, with y up"))
}

/// The furniture of a project that could be read and placed.
pub struct Furnishing {
    /// A model of the furniture alone.
    pub model: Model,
    pub lamps: Vec<PlacedLamp>,
    /// The project's entry for each named object of `model`, in order.
    pub items: Vec<Item>,
}

/// Loads and places a project's furniture, and warns of each item that is left out.
pub fn furnish(
    project: &Project,
    (siting, building): (&Siting, DBounds),
    report: &mut Report,
) -> Furnishing {
    let (mut model, mut lamps, mut items) = (Model::default(), Vec::new(), Vec::new());
    let mut pieces = BTreeMap::<Source, Result<Stock, String>>::new();
    for item in &project.furniture {
        let stock = pieces.entry(item.source()).or_insert_with_key(|source| {
            let piece = Piece::load(source, project, report).map_err(|error| error.to_string())?;
            let first_texture = model.textures.len() as u32;
            model.textures.extend_from_slice(piece.textures());
            Ok(Stock { piece, first_texture, meshes: BTreeMap::new() })
        });
        let stock = match stock {
            Ok(stock) => stock,
            Err(cause) => {
                project.warn(report, item.line, format_args!("left this out: {cause}"));
                continue;
            }
        };
        let transform = siting.source_to_world() * item.transform();
        if building.distance(transform.translation) > FURTHEST {
            project.warn(
                report,
                item.line,
                "left this out, as it is over a kilometre from the model",
            );
            continue;
        }
        if let Some(doubt) = astray(transform.translation, building) {
            project.warn(report, item.line, doubt);
        }
        items.push(item.clone());
        let flux = stock.piece.flux(item);
        let (all, first_shade) = (stock.piece.model.meshes[0].len(), stock.piece.first_shade);
        let body = if flux.is_some() { first_shade } else { all };
        for (role, parts) in [(Role::Furniture, 0..body), (Role::Shade, body..all)] {
            if role == Role::Furniture || !parts.is_empty() {
                let mesh = stock.mesh(&mut model, item, parts);
                model.objects.push(Object { name: item.label(), mesh, transform, role });
            }
        }
        lamps.extend(flux.map(|lumens| stock.lamp(transform, lumens)));
    }
    Furnishing { model, lamps, items }
}

struct Stock {
    piece: Piece,
    first_texture: u32,
    /// By their first part and their materials, so that items which look alike share them.
    meshes: BTreeMap<(usize, Vec<usize>), usize>,
}

impl Stock {
    fn mesh(&mut self, model: &mut Model, item: &Item, parts: std::ops::Range<usize>) -> usize {
        let materials = parts.clone().map(|part| {
            let mut material = self.piece.material(part, item);
            material.texture = material.texture.map(|slot| self.first_texture + slot);
            model.material(material)
        });
        *self.meshes.entry((parts.start, materials.collect())).or_insert_with_key(
            |(_, materials)| {
                let own = self.piece.model.meshes[0][parts].iter().zip(materials);
                model.meshes.push(Mesh::from_iter(
                    own.map(|(part, &material)| Part { material, ..part.clone() }),
                ));
                model.meshes.len() - 1
            },
        )
    }

    fn lamp(&self, transform: DAffine3, lumens: glam::Vec3) -> PlacedLamp {
        let Piece { bulb, size, mount, .. } = self.piece;
        let (mut place, is_overhead) = (transform.transform_point3(bulb), mount == Mount::Ceiling);
        if is_overhead {
            place.y = place.y.min(transform.transform_point3(DVec3::Y * size.y).y - MIN_DROP);
        }
        PlacedLamp { place, lumens, is_overhead }
    }
}
