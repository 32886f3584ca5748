//! A mesh as pieces that are ready for the GPU.

use crate::doors::{FoundDoor, Movement};
use crate::model::{Mesh, Part};
use glam::{DAffine3, DVec3};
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
    /// Takes its vertices to the mesh's coordinates.
    pub frame: DAffine3,
    pub geometry: Geometry,
}

/// `metres` is the longest that any object makes the mesh's unit. `door` is the door that owns the
/// mesh, with its number.
pub fn cut(mesh: &Mesh, metres: f64, door: Option<(u32, &FoundDoor)>) -> Vec<Piece> {
    let corners =
        mesh.iter().flat_map(|part| part.triangles.iter().flat_map(|&t| part.triangle(t)));
    let nearest = DBounds::around(corners).nearest(DVec3::ZERO);
    let origin = if nearest.length() > FAR_FROM_ORIGIN { nearest.round() } else { DVec3::ZERO };
    // A piece's unit is about a metre, which suits the grid. A power of two loses nothing.
    let scale = Some(metres.log2().round().exp2()).filter(|scale| scale.is_normal()).unwrap_or(1.0);
    let frame =
        DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(1.0 / scale));
    let place = |point: DVec3| (point - origin) * scale;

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
                frame,
                geometry: geometry(part, run, place),
            }));
        }
    }
    pieces
}

/// The triangles are ordered for the vertex cache, and the vertices as those first use them.
fn geometry(part: &Part, triangles: &[[u32; 3]], place: impl Fn(DVec3) -> DVec3) -> Geometry {
    let (mut vertices, mut slots) = (Vec::new(), FxHashMap::<[u32; 7], u32>::default());
    let slot = |&corner: &u32| {
        let vertex = vertex(part, corner as usize, place(part.positions[corner as usize]));
        *slots.entry(bytemuck::cast(vertex)).or_insert_with(|| {
            vertices.push(vertex);
            vertices.len() as u32 - 1
        })
    };
    let indices: Vec<u32> = triangles.as_flattened().iter().map(slot).collect();
    let mut indices = meshopt::optimize_vertex_cache(&indices, vertices.len());
    meshopt::optimize_vertex_fetch_in_place(&mut indices, &mut vertices);
    Geometry { vertices, indices: indices.into_iter().map(|index| index as u16).collect() }
}

fn vertex(part: &Part, index: usize, position: DVec3) -> Vertex {
    let normal = part.normals.get(index).copied().unwrap_or_default().normalize_or_zero();
    // Rounded here, so that the cells list what the file will hold.
    let position = (position * Vertex::STEPS_PER_UNIT).round() / Vertex::STEPS_PER_UNIT;
    Vertex {
        position: position.as_vec3().to_array(),
        uv: part.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or_default().to_array(),
        normal: (normal * 127.0).round().extend(0.0).as_i8vec4().to_array(),
        colour: part.colours.get(index).copied().unwrap_or([u8::MAX; 4]),
    }
}
