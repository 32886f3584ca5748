//! Finds the large shapes among some clusters, and simplifies them by edge collapse (Garland and
//! Heckbert, 1997, as meshoptimizer has it). Open edges stay, so that neighbours still meet.

use glam::{Vec3, Vec4};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use promenade_model::area_vector;
use promenade_model::connected::connected_by;
use promenade_world::{AlphaMode, ChunkId, Cluster, Geometry, Material, Vertex};
use std::collections::BTreeMap;

/// How far a simplified surface may stray, in metres.
const ERROR: f32 = 0.08;
/// A shape is kept if it has this many square metres in all, or this many for each triangle.
const LARGE_AREA: f64 = 6.0;
const LARGE_FACE: f64 = 0.15;
/// Some exporters mask every material, however few holes it has.
const SOLID_ALPHA: f32 = 0.8;
/// For one cluster table, so that a chunk's vertices can be counted in 16 bits.
const MAX_VERTICES: usize = 32_768;

/// Joined triangles of one colour.
pub struct Shape {
    pub door: Option<u32>,
    pub area: f64,
    pub geometry: Geometry,
}

/// The largest first. What can be seen through is left out.
pub fn large<'a>(
    clusters: &[Cluster],
    mesh_of: impl Fn(ChunkId) -> &'a Geometry,
    materials: &[Material],
) -> Vec<Shape> {
    let mut alike = BTreeMap::<_, Vec<Vec3>>::new();
    for cluster in clusters {
        let (mesh, material) = (mesh_of(cluster.chunk), &materials[cluster.material as usize]);
        if is_solid(material) {
            let door = cluster.motion.map(|motion| motion.door);
            let corners = alike.entry((door, colour(cluster, mesh, material))).or_default();
            corners.extend(mesh.triangles(cluster).flatten());
        }
    }
    let mut shapes: Vec<Shape> = Vec::new();
    for ((door, colour), corners) in alike {
        let (points, indices) = welded(corners.into_iter());
        let triangles = simplified(&points, &indices);
        for joined in joined(&triangles) {
            let corners =
                joined.iter().map(|corners| corners.map(|n| points[n as usize].as_dvec3()));
            let area: f64 = corners.map(|triangle| area_vector(&triangle).length()).sum();
            if area >= LARGE_AREA.min(LARGE_FACE * joined.len() as f64) {
                let corners = joined.as_flattened().iter().map(|&n| points[n as usize]);
                shapes.push(Shape { door, area, geometry: geometry(corners, colour) });
            }
        }
    }
    shapes.sort_by(|a, b| b.area.total_cmp(&a.area));
    keep_within(&mut shapes, MAX_VERTICES, |shape| shape);
    shapes
}

/// Keeps the first shapes, passing over any that there are no vertices left for.
pub fn keep_within<T>(items: &mut Vec<T>, mut vertices: usize, shape: impl Fn(&T) -> &Shape) {
    items.retain(|item| {
        let left = vertices.checked_sub(shape(item).geometry.vertices.len());
        vertices = left.unwrap_or(vertices);
        left.is_some()
    });
}

fn is_solid(material: &Material) -> bool {
    match material.alpha_mode {
        AlphaMode::Opaque => true,
        AlphaMode::Mask { .. } => material.colour[3] * material.texture_colour[3] > SOLID_ALPHA,
        AlphaMode::Blend => false,
    }
}

fn colour(cluster: &Cluster, mesh: &Geometry, material: &Material) -> [u8; 4] {
    let corner = &mesh.vertices[usize::from(mesh.indices[cluster.first_index as usize])];
    let tint = Vec4::from(corner.colour.map(f32::from)) / 255.0;
    let colour =
        (tint * Vec4::from(material.colour) * Vec4::from(material.texture_colour)).truncate();
    ((colour + Vec3::from(material.emission)).extend(1.0) * 255.0).round().as_u8vec4().into()
}

fn welded(corners: impl Iterator<Item = Vec3>) -> (Vec<Vec3>, Vec<u32>) {
    // They are compared by their bits, and adding zero makes the two zeros one.
    let corners = Vec::from_iter(corners.map(|corner| corner + 0.0));
    let (count, indices) = meshopt::generate_vertex_remap(&corners, None);
    (meshopt::remap_vertex_buffer(&corners, count, &indices), indices)
}

fn simplified(points: &[Vec3], indices: &[u32]) -> Vec<[u32; 3]> {
    let points = VertexDataAdapter::new(bytemuck::cast_slice(points), size_of::<Vec3>(), 0)
        .expect("the stride is a point's");
    let options = SimplifyOptions::ErrorAbsolute | SimplifyOptions::LockBorder;
    meshopt::simplify(indices, &points, 0, ERROR, options, None).as_chunks().0.to_vec()
}

fn joined(triangles: &[[u32; 3]]) -> impl Iterator<Item = Vec<[u32; 3]>> {
    let points = triangles.as_flattened().iter().enumerate().map(|(at, point)| (at / 3, point));
    let groups = connected_by(triangles.len(), points).into_iter();
    groups.map(|group| group.into_iter().map(|member| triangles[member]).collect())
}

/// One with too many vertices to count is among those that are passed over.
fn geometry(corners: impl Iterator<Item = Vec3>, colour: [u8; 4]) -> Geometry {
    let (points, indices) = welded(corners);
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
    fn welding_keeps_the_order_of_first_use_and_has_one_zero() {
        let corners = [Vec3::X, Vec3::ZERO, Vec3::Y, Vec3::Y, -Vec3::ZERO, Vec3::Z];
        let (points, indices) = welded(corners.into_iter());
        assert_eq!(points, [Vec3::X, Vec3::ZERO, Vec3::Y, Vec3::Z]);
        assert_eq!(indices, [0, 1, 2, 2, 1, 3]);
    }
}
