//! Builds the vertex and index buffers of one cluster.

use super::IndexedTriangle;
use glam::DVec3;
use promenade_model::planar::snapped;
use promenade_model::{Part, area_vector};
use promenade_world::{Geometry, Vertex};
use rustc_hash::FxHashMap;

/// The cosine of the crease angle. Vertex-lit triangles whose normals differ by a larger angle do
/// not share vertices, so that each side of the crease is lit separately.
const CREASE_COSINE: f64 = 0.8;

/// Maps each lightmapped triangle to the index of its planar face.
pub type LightmapFaces = FxHashMap<IndexedTriangle, usize>;

/// Builds the vertex and index buffers for `triangles`. The triangles are optimised for the vertex
/// cache, with the vertex-lit ones before the lightmapped ones. The vertices are in order of first
/// use. `lightmapped` is `None` when no light is baked.
pub fn geometry(
    part: &Part,
    triangles: &[IndexedTriangle],
    lightmapped: Option<&LightmapFaces>,
    to_local: impl Fn(DVec3) -> DVec3,
) -> Geometry {
    let (mut vertices, mut indices, mut faces) = (Vec::new(), Vec::new(), Vec::new());
    let mut slots = FxHashMap::<[u32; 7], Vec<(DVec3, u32)>>::default();
    for &corners in triangles {
        let chart =
            lightmapped.and_then(|lightmapped| lightmapped.get(&corners)).map_or(0, |face| {
                1 + faces.iter().position(|known| known == face).unwrap_or_else(|| {
                    faces.push(*face);
                    faces.len() - 1
                })
            });
        let face_normal = area_vector(&part.triangle(corners)).normalize_or(DVec3::Y);
        for corner in corners.map(|corner| corner as usize) {
            let vertex = Vertex {
                chart: chart as u8,
                ..vertex(part, corner, to_local(part.positions[corner]))
            };
            let copies = slots.entry(bytemuck::cast(vertex)).or_default();
            let can_share = |copy: &&(DVec3, u32)| {
                lightmapped.is_none() || chart > 0 || copy.0.dot(face_normal) > CREASE_COSINE
            };
            indices.push(copies.iter().find(can_share).map(|copy| copy.1).unwrap_or_else(|| {
                copies.push((face_normal, vertices.len() as u32));
                vertices.push(vertex);
                vertices.len() as u32 - 1
            }));
        }
    }
    let mut indices = meshopt::optimize_vertex_cache(&indices, vertices.len());
    indices.as_chunks_mut::<3>().0.sort_by_key(|corners| vertices[corners[0] as usize].chart > 0);
    meshopt::optimize_vertex_fetch_in_place(&mut indices, &mut vertices);
    Geometry { vertices, indices: indices.into_iter().map(|index| index as u16).collect() }
}

fn vertex(part: &Part, index: usize, position: DVec3) -> Vertex {
    let normal = part.normals.get(index).copied().unwrap_or_default().normalize_or_zero();
    // Snap now, so that clusters are assigned to cells by the positions that the file stores.
    let position = position.map(snapped);
    Vertex {
        position: position.as_vec3().to_array(),
        uv: part.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or_default().to_array(),
        normal: (normal * 127.0).round().as_i8vec3().to_array(),
        chart: 0,
        colour: part.colours.get(index).copied().unwrap_or([u8::MAX; 4]),
    }
}
