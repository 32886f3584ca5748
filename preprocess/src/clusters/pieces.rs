//! A mesh as pieces that are ready for the GPU.

use crate::doors::{FoundDoor, Movement};
use crate::model::{Mesh, Part};
use glam::DVec3;
use promenade_world::{DBounds, Geometry, Motion, Vertex};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A mesh further than this from its own origin gets a nearer one, so that `f32` can hold it.
const FAR_FROM_ORIGIN: f64 = 2.0 * crate::planar::REACH;

pub struct Piece {
    /// Which part of its mesh it comes from.
    pub part: usize,
    pub material: usize,
    pub motion: Option<Motion>,
    /// What the vertices are relative to, in the mesh's coordinates.
    pub origin: DVec3,
    pub geometry: Geometry,
}

/// `door` is the door that owns the mesh, with its number.
pub fn cut(mesh: &Mesh, door: Option<(u32, &FoundDoor)>) -> Vec<Piece> {
    let corners =
        mesh.iter().flat_map(|part| part.triangles.iter().flat_map(|&t| part.triangle(t)));
    let nearest = DBounds::around(corners).nearest(DVec3::ZERO);
    let origin = if nearest.length() > FAR_FROM_ORIGIN { nearest.round() } else { DVec3::ZERO };

    let mut movements = door.iter().flat_map(|(_, door)| &door.movements).copied();
    let mut pieces = Vec::new();
    for (index, part) in mesh.iter().enumerate() {
        let mut by_movement = BTreeMap::<Movement, Vec<[u32; 3]>>::new();
        for &corners in &part.triangles {
            by_movement
                .entry(movements.next().unwrap_or(Movement::Stays))
                .or_default()
                .push(corners);
        }
        for (movement, triangles) in by_movement {
            let motion = door.and_then(|(door, found)| match movement {
                Movement::Stays => None,
                Movement::Fades => Some(Motion { door, hinge: None }),
                Movement::Swings(hinge) => Some(Motion { door, hinge: Some(found.hinges[hinge]) }),
            });
            pieces.extend(super::runs::compact(part, triangles).iter().map(|run| Piece {
                part: index,
                material: part.material,
                motion,
                origin,
                geometry: geometry(part, run, origin),
            }));
        }
    }
    pieces
}

fn geometry(part: &Part, triangles: &[[u32; 3]], origin: DVec3) -> Geometry {
    let (mut vertices, mut slots) = (Vec::new(), FxHashMap::<[u32; 7], u32>::default());
    let slot = |&corner: &u32| {
        let vertex = vertex(part, corner as usize, origin);
        *slots.entry(bytemuck::cast(vertex)).or_insert_with(|| {
            vertices.push(vertex);
            vertices.len() as u32 - 1
        })
    };
    let indices: Vec<u32> = triangles.as_flattened().iter().map(slot).collect();
    let indices = meshopt::optimize_vertex_cache(&indices, vertices.len());
    Geometry { vertices, indices: indices.into_iter().map(|index| index as u16).collect() }
}

fn vertex(part: &Part, index: usize, origin: DVec3) -> Vertex {
    let normal = part.normals.get(index).copied().unwrap_or_default().normalize_or_zero();
    Vertex {
        position: (part.positions[index] - origin).as_vec3().to_array(),
        uv: part.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or_default().to_array(),
        normal: (normal * 127.0).round().extend(0.0).as_i8vec4().to_array(),
        colour: part.colours.get(index).copied().unwrap_or([u8::MAX; 4]),
    }
}
