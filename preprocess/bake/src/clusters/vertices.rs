//! A run of triangles as vertices and indices.

use super::Corners;
use glam::DVec3;
use promenade_model::planar::snapped;
use promenade_model::{Part, area_vector};
use promenade_world::{Geometry, Vertex};
use rustc_hash::FxHashMap;

/// Faces that meet at a sharper angle than this cosine have light of their own at the corner.
const CREASE: f64 = 0.8;

/// The flat face of each triangle that has a lightmap.
pub type Mapped = FxHashMap<Corners, usize>;

/// The triangles are ordered for the vertex cache, and the vertices as those first use them, with
/// those that have light of their own first. `mapped` is none where no light is baked.
pub fn geometry(
    part: &Part,
    triangles: &[Corners],
    mapped: Option<&Mapped>,
    place: impl Fn(DVec3) -> DVec3,
) -> Geometry {
    let (mut vertices, mut indices, mut flats) = (Vec::new(), Vec::new(), Vec::new());
    let mut slots = FxHashMap::<[u32; 7], Vec<(DVec3, u32)>>::default();
    for &corners in triangles {
        let chart = mapped.and_then(|mapped| mapped.get(&corners)).map_or(0, |flat| {
            1 + flats.iter().position(|known| known == flat).unwrap_or_else(|| {
                flats.push(*flat);
                flats.len() - 1
            })
        });
        let facing = area_vector(&part.triangle(corners)).normalize_or(DVec3::Y);
        for corner in corners.map(|corner| corner as usize) {
            let vertex = Vertex {
                chart: chart as u8,
                ..vertex(part, corner, place(part.positions[corner]))
            };
            let copies = slots.entry(bytemuck::cast(vertex)).or_default();
            let fits =
                |copy: &&(DVec3, u32)| mapped.is_none() || chart > 0 || copy.0.dot(facing) > CREASE;
            indices.push(copies.iter().find(fits).map(|copy| copy.1).unwrap_or_else(|| {
                copies.push((facing, vertices.len() as u32));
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
    // Rounded here, so that the cells list what the file will hold.
    let position = position.map(snapped);
    Vertex {
        position: position.as_vec3().to_array(),
        uv: part.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or_default().to_array(),
        normal: (normal * 127.0).round().as_i8vec3().to_array(),
        chart: 0,
        colour: part.colours.get(index).copied().unwrap_or([u8::MAX; 4]),
    }
}
