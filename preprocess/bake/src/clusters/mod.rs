//! Cuts the meshes into clusters, and lists each cluster in the cells that it touches.
//!
//! Triangles are never split: that would break instancing and open T-junctions. A storey-wide
//! slab is still culled closely, because each cell keeps the bounds of its own share of it.

mod flats;
pub mod glass;
mod layers;
pub mod mirrors;
mod pieces;
mod reference;
mod runs;
mod vertices;

pub use pieces::cut_unlit;

use crate::cells::Partition;
use crate::doors::FoundDoor;
use glam::DVec3;
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::{Model, Role};
use promenade_world::{Bounds, CellId, ClusterRef};
use rayon::prelude::*;

type Corners = [u32; 3];

/// Also gives what each cell lists.
pub fn build(
    model: &Model,
    doors: &[FoundDoor],
    partition: &Partition,
    is_lit: bool,
) -> (Clusters, Vec<Vec<ClusterRef>>) {
    let mut door_of_mesh = vec![None; model.meshes.len()];
    for (found, index) in doors.iter().zip(0..) {
        door_of_mesh[model.objects[found.door.object as usize].mesh] = Some((index, found));
    }
    let mut metres = vec![0.0_f64; model.meshes.len()];
    for object in &model.objects {
        let axes = DVec3::AXES.map(|axis| object.transform.transform_vector3(axis).length());
        metres[object.mesh] = axes.into_iter().fold(metres[object.mesh], f64::max);
    }
    let by_mesh = (&model.meshes, metres, door_of_mesh).into_par_iter();
    let by_mesh = by_mesh
        .map(|(mesh, metres, door)| pieces::cut(mesh, metres, door, &model.materials, is_lit));
    let (mut pieces, mut pieces_of) = (Vec::new(), Vec::new());
    for cut in by_mesh.collect::<Vec<_>>() {
        pieces_of.push(pieces.len()..pieces.len() + cut.len());
        pieces.extend(cut);
    }

    let layers = layers::assign(model);
    let numbers = Vec::from_iter(model.objects.iter().scan(0, |named, object| {
        *named += u32::from(object.role.is_named());
        Some((object.role.is_named() || object.role == Role::Shade).then(|| *named - 1))
    }));
    let listed = model.objects.par_iter().enumerate().flat_map(|(index, object)| {
        let (pieces, layers, number) = (&pieces, &layers[index], numbers[index]);
        pieces_of[object.mesh].clone().into_par_iter().map(move |slot| {
            let piece = &pieces[slot];
            let transform = object.transform * piece.frame;
            let shares = reference::shares(partition, piece, transform);
            let placed = Placed {
                piece: slot,
                object: number,
                role: object.role,
                mirror: None,
                transform,
                layer: layers[piece.part],
                motion: piece.motion,
                bounds: Bounds::enclosing(shares.iter().map(|(_, content)| content.bounds)),
            };
            (placed, shares)
        })
    });
    let mut listed: Vec<_> = listed.collect();
    listed.sort_by_cached_key(|(_, shares)| home(partition, shares));

    let mut contents = vec![Vec::new(); partition.cells.len()];
    for ((_, shares), cluster) in listed.iter().zip(0..) {
        for &(cell, content) in shares {
            contents[cell as usize].push(ClusterRef { cluster, ..content });
        }
    }
    (Clusters { pieces, placed: listed.into_iter().map(|(placed, _)| placed).collect() }, contents)
}

/// The cell that has the largest share of a cluster, not counting the insides of walls.
fn home(partition: &Partition, shares: &[(CellId, ClusterRef)]) -> Option<CellId> {
    let claim = |(cell, content): &&(CellId, ClusterRef)| {
        let is_open = !partition.cells[*cell as usize].portals.is_empty();
        (is_open, content.bounds.size().length().to_bits())
    };
    shares.iter().max_by_key(claim).map(|&(cell, _)| cell)
}
