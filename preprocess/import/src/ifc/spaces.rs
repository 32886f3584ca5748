//! Converts IFC spaces to the model's rooms.

use super::elements::{positions, triangles};
use super::metadata::{Metadata, Space};
use glam::{DAffine3, DVec3, Vec3Swizzles};
use ifc_lite_processing::MeshData;
use promenade_model::Room;
use promenade_model::planar::{GRID_LIMIT, Region, from_grid, to_grid};
use promenade_world::DBounds;
use std::collections::BTreeMap;

/// A room's height is raised to at least this, in metres, because some exporters write only the
/// floor of a room.
const MIN_HEIGHT: f64 = 2.0;

/// Returns a room for each `IfcSpace` (the IFC entity for a room's volume) that has geometry.
pub fn rooms(
    metadata: &Metadata,
    products: &BTreeMap<u32, Vec<MeshData>>,
    to_world: DAffine3,
) -> Vec<Room> {
    let rooms = metadata
        .spaces
        .iter()
        .filter_map(|space| room(space, metadata, products.get(&space.id)?, to_world));
    rooms.collect()
}

/// Builds a room from an `IfcSpace` (a room's volume), by projecting its mesh onto the floor to get
/// the outline. Returns `None` if the projection is empty, or the mesh is invalid or too large.
fn room(
    space: &Space,
    metadata: &Metadata,
    submeshes: &[MeshData],
    to_world: DAffine3,
) -> Option<Room> {
    let faces = Vec::from_iter(submeshes.iter().flat_map(|submesh| {
        let points = Vec::from_iter(positions(submesh, to_world));
        triangles(submesh).map(move |corners| corners.map(|corner| points[corner as usize]))
    }));
    let bounds = DBounds::around(faces.iter().flatten().copied());
    let is_usable = faces.iter().flatten().all(|corner| corner.is_finite())
        && bounds.size().max_element() < GRID_LIMIT;
    let projected = faces
        .iter()
        .filter(|_| is_usable)
        .map(|face| face.map(|corner| to_grid((corner - bounds.min).xy())));
    let mut floor = Region::from_convex(projected);
    floor.retain(|shape| shape.mean_width() > 0.01);
    let largest = floor.shapes().iter().max_by(|a, b| a.area().total_cmp(&b.area()))?;

    let lift = |point: glam::DVec2| bounds.min + point.extend(0.0);
    let loops = floor.shapes().iter().flat_map(|shape| shape.contours());
    let named = [&space.name, &space.long_name].into_iter().find(|name| !name.is_empty());
    Some(Room {
        name: named.cloned().unwrap_or_else(|| format!("Space {}", space.id)),
        long_name: space.long_name.clone(),
        storey: metadata.storey_name(space.id).into(),
        point: lift(largest.innermost().0),
        rise: DVec3::Z * bounds.size().z.max(MIN_HEIGHT),
        outline: loops
            .map(|corners| corners.iter().map(|&corner| lift(from_grid(corner))).collect())
            .collect(),
    })
}
