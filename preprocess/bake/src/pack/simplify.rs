//! Builds proxy meshes, the low-detail stand-ins for geometry that has not been loaded yet, from
//! the large surfaces in a set of clusters.
//!
//! The surfaces are simplified by meshoptimizer's edge collapse (after Garland and Heckbert, 1997).
//! Boundary edges are locked, so that neighbouring surfaces still meet.

use glam::{Vec3, Vec4};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use promenade_model::area_vector;
use promenade_model::connected::connected_by;
use promenade_world::{AlphaMode, ChunkId, Cluster, Geometry, Material, Vertex};
use std::collections::BTreeMap;

/// The maximum distance of a simplified surface from the original, in metres.
const MAX_ERROR: f32 = 0.08;
/// A connected surface with at least this area, in square metres, is included in the low-detail
/// meshes that are drawn while geometry loads, however finely it is tessellated.
const LARGE_AREA: f64 = 6.0;
/// Even a small connected surface is included in the low-detail meshes that are drawn while
/// geometry loads, if its triangles average at least this many square metres.
const LARGE_TRIANGLE_AREA: f64 = 0.15;
/// The mean alpha above which an alpha-tested material counts as opaque. Some exporters enable
/// alpha testing on every material.
const OPAQUE_ALPHA: f32 = 0.8;
/// Each group of 256 clusters has low-detail meshes that are drawn while its geometry loads. They
/// may have this many vertices in total, which keeps their indices within 16 bits.
const MAX_VERTICES: usize = 32_768;

/// A simplified, connected surface of one colour, in world coordinates.
pub struct ProxyPart {
    /// The index of the door that this surface moves with, or `None` if the surface is static.
    pub door: Option<u32>,
    /// The surface's area, in square metres.
    pub area: f64,
    pub geometry: Geometry,
}

/// Returns the large opaque surfaces of `clusters`, simplified and sorted by descending area.
/// `mesh_of` returns the geometry chunk with a given ID.
pub fn proxy_parts<'a>(
    clusters: &[Cluster],
    mesh_of: impl Fn(ChunkId) -> &'a Geometry,
    materials: &[Material],
) -> Vec<ProxyPart> {
    let mut by_door_and_colour = BTreeMap::<_, Vec<Vec3>>::new();
    for cluster in clusters {
        let (mesh, material) = (mesh_of(cluster.chunk), &materials[cluster.material as usize]);
        if is_opaque(material) {
            let door = cluster.motion.map(|motion| motion.door);
            let corners =
                by_door_and_colour.entry((door, flat_colour(cluster, mesh, material))).or_default();
            corners.extend(mesh.triangles(cluster).flatten());
        }
    }
    let mut parts: Vec<ProxyPart> = Vec::new();
    for ((door, colour), corners) in by_door_and_colour {
        let (points, indices) = weld(corners.into_iter());
        let triangles = simplify(&points, &indices);
        for component in connected_components(&triangles) {
            let corners =
                component.iter().map(|corners| corners.map(|n| points[n as usize].as_dvec3()));
            let area: f64 = corners.map(|triangle| area_vector(&triangle).length()).sum();
            if area >= LARGE_AREA.min(LARGE_TRIANGLE_AREA * component.len() as f64) {
                let corners = component.as_flattened().iter().map(|&n| points[n as usize]);
                parts.push(ProxyPart { door, area, geometry: geometry(corners, colour) });
            }
        }
    }
    parts.sort_by(|a, b| b.area.total_cmp(&a.area));
    keep_within_budget(&mut parts, MAX_VERTICES, |part| part);
    parts
}

/// Keeps items in order while they fit in a budget of `vertices`. An item that does not fit is
/// dropped, but later ones that fit are kept.
pub fn keep_within_budget<T>(
    items: &mut Vec<T>,
    mut vertices: usize,
    part: impl Fn(&T) -> &ProxyPart,
) {
    items.retain(|item| {
        let remaining = vertices.checked_sub(part(item).geometry.vertices.len());
        vertices = remaining.unwrap_or(vertices);
        remaining.is_some()
    });
}

fn is_opaque(material: &Material) -> bool {
    match material.alpha_mode {
        AlphaMode::Opaque => true,
        AlphaMode::Mask { .. } => material.colour[3] * material.texture_colour[3] > OPAQUE_ALPHA,
        AlphaMode::Blend => false,
    }
}

/// Returns one RGBA colour for a whole cluster: the product of its first vertex's colour, its base
/// colour and its texture's mean colour, plus its emission.
fn flat_colour(cluster: &Cluster, mesh: &Geometry, material: &Material) -> [u8; 4] {
    let corner = &mesh.vertices[usize::from(mesh.indices[cluster.first_index as usize])];
    let tint = Vec4::from(corner.colour.map(f32::from)) / 255.0;
    let colour =
        (tint * Vec4::from(material.colour) * Vec4::from(material.texture_colour)).truncate();
    ((colour + Vec3::from(material.emission)).extend(1.0) * 255.0).round().as_u8vec4().into()
}

/// Merges identical positions, and returns a vertex buffer and an index buffer.
fn weld(corners: impl Iterator<Item = Vec3>) -> (Vec<Vec3>, Vec<u32>) {
    // Positions are compared bitwise, and adding zero turns -0.0 into 0.0.
    let corners = Vec::from_iter(corners.map(|corner| corner + 0.0));
    let (count, indices) = meshopt::generate_vertex_remap(&corners, None);
    (meshopt::remap_vertex_buffer(&corners, count, &indices), indices)
}

fn simplify(points: &[Vec3], indices: &[u32]) -> Vec<[u32; 3]> {
    let points = VertexDataAdapter::new(bytemuck::cast_slice(points), size_of::<Vec3>(), 0)
        .expect("the stride is the size of a position");
    let options = SimplifyOptions::ErrorAbsolute | SimplifyOptions::LockBorder;
    meshopt::simplify(indices, &points, 0, MAX_ERROR, options, None).as_chunks().0.to_vec()
}

/// Groups the triangles that are connected through shared vertices.
fn connected_components(triangles: &[[u32; 3]]) -> impl Iterator<Item = Vec<[u32; 3]>> {
    let points =
        triangles.as_flattened().iter().enumerate().map(|(index, point)| (index / 3, point));
    let groups = connected_by(triangles.len(), points).into_iter();
    groups.map(|group| group.into_iter().map(|member| triangles[member]).collect())
}

/// Builds indexed geometry of one colour from a triangle list. The 16-bit indices can overflow, but
/// such geometry exceeds [`MAX_VERTICES`] and is dropped later.
fn geometry(corners: impl Iterator<Item = Vec3>, colour: [u8; 4]) -> Geometry {
    let (points, indices) = weld(corners);
    let vertex = |point: Vec3| Vertex {
        position: point.into(),
        uv: [0.0; 2],
        normal: [0; 3],
        chart: 0,
        colour,
    };
    Geometry {
        vertices: points.into_iter().map(vertex).collect(),
        indices: indices.into_iter().map(|index| index as u16).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn welding_keeps_the_order_of_first_use_and_merges_signed_zeros() {
        let corners = [Vec3::X, Vec3::ZERO, Vec3::Y, Vec3::Y, -Vec3::ZERO, Vec3::Z];
        let (points, indices) = weld(corners.into_iter());
        assert_eq!(points, [Vec3::X, Vec3::ZERO, Vec3::Y, Vec3::Z]);
        assert_eq!(indices, [0, 1, 2, 2, 1, 3]);
    }
}
