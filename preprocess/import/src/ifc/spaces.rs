//! Spaces as rooms.

use super::elements::{positions, triangles};
use super::facts::{Facts, Space};
use glam::{DAffine3, DVec3, Vec3Swizzles};
use ifc_lite_processing::MeshData;
use promenade_model::Room;
use promenade_model::planar::{REACH, Region, from_grid, to_grid};
use promenade_world::DBounds;
use std::collections::BTreeMap;

/// Some exporters give a space only its floor.
const MIN_HEIGHT: f64 = 2.0;

/// A space with no shape is nowhere, and is left out.
pub fn rooms(
    facts: &Facts,
    products: &BTreeMap<u32, Vec<MeshData>>,
    to_world: DAffine3,
) -> Vec<Room> {
    let each = facts
        .spaces
        .iter()
        .filter_map(|space| room(space, facts, products.get(&space.id)?, to_world));
    each.collect()
}

fn room(space: &Space, facts: &Facts, pieces: &[MeshData], to_world: DAffine3) -> Option<Room> {
    let faces = Vec::from_iter(pieces.iter().flat_map(|piece| {
        let points = Vec::from_iter(positions(piece, to_world));
        triangles(piece).map(move |corners| corners.map(|corner| points[corner as usize]))
    }));
    let bounds = DBounds::around(faces.iter().flatten().copied());
    let is_usable = faces.iter().flatten().all(|corner| corner.is_finite())
        && bounds.size().max_element() < REACH;
    let seen_from_above = faces
        .iter()
        .filter(|_| is_usable)
        .map(|face| face.map(|corner| to_grid((corner - bounds.min).xy())));
    let mut floor = Region::covered_by(seen_from_above);
    floor.retain(|shape| shape.mean_width() > 0.01);
    let largest = floor.shapes().iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;

    let lift = |point: glam::DVec2| bounds.min + point.extend(0.0);
    let loops = floor.shapes().iter().flat_map(|shape| shape.contours());
    let named = [&space.name, &space.long_name].into_iter().find(|name| !name.is_empty());
    Some(Room {
        name: named.cloned().unwrap_or_else(|| format!("Space {}", space.id)),
        long_name: space.long_name.clone(),
        storey: facts.storey_of(space.id).into(),
        point: lift(largest.innermost().0),
        rise: DVec3::Z * bounds.size().z.max(MIN_HEIGHT),
        outline: loops
            .map(|corners| corners.iter().map(|&corner| lift(from_grid(corner))).collect())
            .collect(),
    })
}
