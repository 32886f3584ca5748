//! Splits meshes into clusters, the small groups of triangles that are culled as a unit, and lists
//! each cluster in the cells that it touches.
//!
//! Triangles are never split, because that would break instancing and create T-junctions. A slab
//! that spans a whole storey is still culled tightly, because each cell stores the bounds of only
//! the part that lies inside it.

mod cell_refs;
mod depth_layers;
pub mod glass;
mod grouping;
pub mod mirrors;
mod planar_faces;
mod split;
mod vertices;

pub use split::unlit_geometry;

use crate::cells::Partition;
use crate::doors::AnalysedDoor;
use glam::DVec3;
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::{Model, Role};
use promenade_world::{Bounds, CellId, ClusterRef};
use rayon::prelude::*;

/// A triangle as three indices into the vertices of a mesh part.
type IndexedTriangle = [u32; 3];

/// Splits a model into clusters, and sorts them by the cell that each is mostly in. Also returns,
/// for each cell, the clusters that touch it.
pub fn build(
    model: &Model,
    doors: &[AnalysedDoor],
    partition: &Partition,
    has_lightmaps: bool,
) -> (Clusters, Vec<Vec<ClusterRef>>) {
    let mut door_of_mesh = vec![None; model.meshes.len()];
    for (analysed, index) in doors.iter().zip(0..) {
        door_of_mesh[model.objects[analysed.door.object as usize].mesh] = Some((index, analysed));
    }
    let mut metres_per_unit = vec![0.0_f64; model.meshes.len()];
    for object in &model.objects {
        let axes = DVec3::AXES.map(|axis| object.transform.transform_vector3(axis).length());
        metres_per_unit[object.mesh] =
            axes.into_iter().fold(metres_per_unit[object.mesh], f64::max);
    }
    let by_mesh = (&model.meshes, metres_per_unit, door_of_mesh).into_par_iter();
    let by_mesh = by_mesh.map(|(mesh, metres_per_unit, door)| {
        split::split_mesh(mesh, metres_per_unit, door, &model.materials, has_lightmaps)
    });
    let (mut pieces, mut pieces_of) = (Vec::new(), Vec::new());
    for cut in by_mesh.collect::<Vec<_>>() {
        pieces_of.push(pieces.len()..pieces.len() + cut.len());
        pieces.extend(cut);
    }

    let layers = depth_layers::assign(model);
    let object_ids = Vec::from_iter(model.objects.iter().scan(0, |named, object| {
        *named += u32::from(object.role.is_named());
        Some((object.role.is_named() || object.role == Role::Lampshade).then(|| *named - 1))
    }));
    let listed = model.objects.par_iter().enumerate().flat_map(|(index, object)| {
        let (pieces, layers, object_id) = (&pieces, &layers[index], object_ids[index]);
        pieces_of[object.mesh].clone().into_par_iter().map(move |slot| {
            let piece = &pieces[slot];
            let transform = object.transform * piece.frame;
            let references = cell_refs::find(partition, piece, transform);
            let placed = ClusterInstance {
                piece: slot,
                object: object_id,
                role: object.role,
                mirror: None,
                transform,
                layer: layers[piece.part],
                motion: piece.motion,
                bounds: Bounds::enclosing(references.iter().map(|(_, reference)| reference.bounds)),
            };
            (placed, references)
        })
    });
    let mut listed: Vec<_> = listed.collect();
    listed.sort_by_cached_key(|(_, references)| primary_cell(partition, references));

    let mut contents = vec![Vec::new(); partition.cells.len()];
    for ((_, references), cluster) in listed.iter().zip(0..) {
        for &(cell, reference) in references {
            contents[cell as usize].push(ClusterRef { cluster, ..reference });
        }
    }
    (
        Clusters { pieces, instances: listed.into_iter().map(|(placed, _)| placed).collect() },
        contents,
    )
}

/// Returns the cell that contains the largest part of a cluster. Cells with portals are preferred,
/// because a cell without any is usually the inside of a wall.
fn primary_cell(partition: &Partition, references: &[(CellId, ClusterRef)]) -> Option<CellId> {
    let rank = |(cell, reference): &&(CellId, ClusterRef)| {
        let is_open = !partition.cells[*cell as usize].portals.is_empty();
        (is_open, reference.bounds.size().length().to_bits())
    };
    references.iter().max_by_key(rank).map(|&(cell, _)| cell)
}
