//! Converts glTF mesh primitives to indexed triangle lists, and decodes Draco compression.

use super::accessor::{self, AccessorData};
use super::buffers::BufferViews;
use super::document::{Document, extension, item};
use super::material::UvMapping;
use crate::{ReadError, broken};
use draco_core::{DecoderBuffer, FaceIndex, MeshDecoder};
use glam::{DVec2, DVec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use promenade_model::Part;
use serde::Deserialize;
use std::collections::BTreeMap;

/// The `KHR_draco_mesh_compression` object of a primitive.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Draco {
    buffer_view: usize,
    attributes: BTreeMap<String, u32>,
}

/// Converts a primitive to an indexed triangle list. Returns `None` for points, lines and
/// primitives without positions. `mappings` gives the UV set and UV transform of each material,
/// followed by those of the default material.
pub fn read(
    document: &Document,
    views: &BufferViews,
    source: &Primitive,
    mappings: &[UvMapping],
) -> Result<Option<Part>, ReadError> {
    let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) = source.mode
    else {
        return Ok(None);
    };
    let others = source.extensions.as_ref().map(|extensions| &extensions.others);
    let draco = match extension::<Draco>(others, "KHR_draco_mesh_compression")? {
        Some(draco) => Some((decode_draco(views.get(draco.buffer_view)?)?, draco.attributes)),
        None => None,
    };
    let attribute = |semantic: Semantic| -> Result<Option<AccessorData>, ReadError> {
        let name = semantic.to_string();
        let Some(index) = source.attributes.get(&Valid(semantic)) else { return Ok(None) };
        let decoded = draco.as_ref().and_then(|(mesh, ids)| {
            Some((mesh.attribute_by_unique_id(*ids.get(&name)?)?, mesh.num_points()))
        });
        let Some((decoded, count)) = decoded else {
            return accessor::read(document, views, index.value()).map(Some);
        };
        let width = usize::from(decoded.num_components()).max(1);
        let values = decoded.read_f32s(count, width).into_iter().map(f64::from).collect();
        let declared = item(&document.accessors, index.value(), "accessor")?;
        Ok(Some(AccessorData { width, values }.normalised(declared)))
    };

    let material = source.material.map_or(mappings.len() - 1, |material| material.value());
    let mapping = item(mappings, material, "material")?;
    let Some(positions) = attribute(Semantic::Positions)? else { return Ok(None) };
    let mut part = Part { material, ..Part::default() };
    part.positions = positions.rows().map(DVec3::from).collect();
    let count = part.positions.len();
    let optional = |semantic| {
        attribute(semantic).map(|data| data.filter(|t| t.values.len() == count * t.width))
    };
    if let Some(normals) = optional(Semantic::Normals)? {
        part.normals = normals.rows().map(|normal| DVec3::from(normal).as_vec3()).collect();
    }
    if let Some(uvs) = optional(Semantic::TexCoords(mapping.set))? {
        let mapped = |uv| mapping.transform.transform_point2(DVec2::from(uv).as_vec2());
        part.uvs = uvs.rows().map(mapped).collect();
    }
    if let Some(colours) = optional(Semantic::Colors(0))? {
        part.colours = colours.rows().map(|row| row.map(|c| (c * 255.0).round() as u8)).collect();
    }

    let indices: Vec<u32> = match (&draco, source.indices) {
        (Some((mesh, _)), _) => {
            let faces = (0..mesh.num_faces() as u32).map(|face| mesh.face(FaceIndex(face)));
            faces.flatten().map(|corner| corner.0).collect()
        }
        (None, Some(index)) => accessor::read(document, views, index.value())?
            .values
            .iter()
            .map(|&i| i as u32)
            .collect(),
        (None, None) => (0..count as u32).collect(),
    };
    if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
        return Err(broken(format!(
            "a triangle uses vertex {index} of a mesh with {count} vertices"
        )));
    }
    part.triangles = triangles(&indices, if draco.is_some() { Mode::Triangles } else { mode });
    Ok(Some(without_unused_vertices(part)))
}

/// Removes the vertices that no triangle uses. Some exporters share one large accessor between all
/// primitives, each of which uses only a few of its vertices.
fn without_unused_vertices(mut part: Part) -> Part {
    fn gather<T: Copy>(all: &[T], used: &[u32]) -> Vec<T> {
        used.iter().filter_map(|&vertex| all.get(vertex as usize).copied()).collect()
    }
    let mut used = part.triangles.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    if used.len() == part.positions.len() {
        return part;
    }
    for corner in part.triangles.as_flattened_mut() {
        *corner = used.partition_point(|vertex| vertex < corner) as u32;
    }
    Part {
        positions: gather(&part.positions, &used),
        normals: gather(&part.normals, &used),
        uvs: gather(&part.uvs, &used),
        colours: gather(&part.colours, &used),
        ..part
    }
}

fn decode_draco(bytes: &[u8]) -> Result<draco_core::Mesh, ReadError> {
    let mut mesh = draco_core::Mesh::new();
    MeshDecoder::new()
        .decode(&mut DecoderBuffer::new(bytes), &mut mesh)
        .map_err(|error| broken(format!("the Draco data cannot be decoded: {error}")))?;
    Ok(mesh)
}

/// Converts the indices of a triangle list, strip or fan to separate triangles.
fn triangles(indices: &[u32], mode: Mode) -> Vec<[u32; 3]> {
    let runs = indices.windows(3);
    match mode {
        Mode::TriangleStrip => {
            runs.enumerate().map(|(n, run)| [run[0], run[1 + n % 2], run[2 - n % 2]]).collect()
        }
        Mode::TriangleFan => runs.map(|run| [run[1], run[2], indices[0]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    }
}
