//! Imports glTF 2.0 and GLB files, including those compressed with Draco or meshopt.

mod accessor;
mod buffers;
mod document;
mod instances;
mod lights;
mod material;
mod primitive;

use crate::{ExternalFiles, MAX_OBJECTS, ReadError, broken, decode_text, too_many_objects};
use buffers::BufferViews;
use document::{Document, item};
use glam::DAffine3;
use promenade_model::{Model, Object, Role};
use std::borrow::Cow;

/// The extensions that a file may list as required. Every `KHR_materials_*` extension is also
/// accepted, because ignoring one only changes how a surface looks.
const ACCEPTED_EXTENSIONS: [&str; 8] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_mesh_quantization",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Reads a glTF or GLB file as a model.
pub fn read(bytes: &[u8], external_files: &mut ExternalFiles) -> Result<Model, ReadError> {
    let (json, binary) = split_container(bytes)?;
    let text = decode_text(&json);
    let document: Document = serde_json::from_str(text.trim_end_matches('\0'))
        .map_err(|error| broken(format!("the file is not valid glTF 2: {error}")))?;
    let is_unknown = |name: &&String| {
        !ACCEPTED_EXTENSIONS.contains(&name.as_str()) && !name.starts_with("KHR_materials_")
    };
    if let Some(name) = document.extensions_required.iter().find(is_unknown) {
        return Err(ReadError::Unsupported(format!("the extension {name}")));
    }

    let views = BufferViews::load(&document, binary.as_deref(), external_files)?;
    let mut model = Model { rooms: document.rooms(), ..flatten_scene(&document, &views)? };
    let mappings = material::read_all(&document, &views, external_files, &mut model)?;
    let mut triangles = 0;
    for mesh in &document.meshes {
        let mut parts = Vec::new();
        for source in &mesh.primitives {
            let Some(part) = primitive::read(&document, &views, source, &mappings)? else {
                continue;
            };
            triangles += part.triangles.len() as u64;
            if triangles > super::MAX_TRIANGLES {
                return Err(super::too_many_triangles());
            }
            parts.push(part);
        }
        model.meshes.push(parts);
    }
    material::disable_unneeded_blending(&mut model);
    Ok(model)
}

/// The JSON chunk of a file, and its binary chunk if it has one.
type Chunks<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

/// Splits a GLB file into its chunks. Any other file is returned whole, as the JSON chunk.
fn split_container(bytes: &[u8]) -> Result<Chunks<'_>, ReadError> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes.into(), None));
    }
    const HEADER_BYTES: usize = 12;
    let declared_length =
        bytes.get(8..HEADER_BYTES).map(|b| bytemuck::pod_read_unaligned::<u32>(b).to_le());
    let whole = declared_length.and_then(|length| bytes.get(..length as usize));
    let whole = whole.filter(|whole| whole.len() >= HEADER_BYTES);
    let glb =
        ::gltf::Glb::from_slice(whole.ok_or(broken("the file is cut short"))?).map_err(broken)?;
    Ok((glb.json, glb.bin))
}

/// Traverses the scene graph, and returns a model with its objects and lamps but no meshes or
/// materials yet. Each mesh node gives one object, or one for each of its GPU instances.
fn flatten_scene(document: &Document, views: &BufferViews) -> Result<Model, ReadError> {
    let mut visited = vec![false; document.nodes.len()];
    let roots = document.roots()?.into_iter().rev();
    let mut stack: Vec<_> = roots.map(|root| (root, DAffine3::IDENTITY)).collect();
    let (mut objects, mut lamps, lights) = (Vec::new(), Vec::new(), lights::definitions(document)?);
    while let Some((index, parent)) = stack.pop() {
        let node = item(&document.nodes, index, "node")?;
        if std::mem::replace(&mut visited[index], true) {
            return Err(broken(format!("node {index} has two parents, or is its own ancestor")));
        }
        let transform = parent * node.transform();
        if !transform.is_finite() {
            return Err(broken(format!("node {index} has an invalid transform")));
        }
        stack.extend(node.children.iter().rev().map(|&child| (child, transform)));
        lamps.extend(lights::node_lamp(node, transform, &lights)?);
        if let Some(mesh) = node.mesh {
            item(&document.meshes, mesh, "mesh")?;
            let name = node.name.clone().filter(|name| !name.is_empty());
            let name = name.unwrap_or_else(|| format!("node {index}"));
            for instance in instances::transforms(node, document, views)? {
                let (name, transform) = (name.clone(), transform * instance);
                objects.push(Object { name, mesh, transform, role: Role::Fixed });
            }
            if objects.len() > MAX_OBJECTS {
                return Err(too_many_objects());
            }
        }
    }
    Ok(Model { objects, lamps, ..Model::default() })
}
