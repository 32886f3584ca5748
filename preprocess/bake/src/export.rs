//! Exports a model as binary glTF (GLB).

use bytemuck::{Pod, cast_slice};
use glam::{DAffine3, DMat4, DVec3, Vec3};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;
use promenade_assets::GlbWriter;
use promenade_model::{Lamp, LampKind, Mesh, Model, Part};
use promenade_world::{AlphaMode, Bounds, DBounds, Material, Texture, Wrap};
use serde_json::{Value, json};

const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const UNLIT: &str = "KHR_materials_unlit";
const EMISSIVE_STRENGTH: &str = "KHR_materials_emissive_strength";
const PUNCTUAL_LIGHTS: &str = "KHR_lights_punctual";

/// Returns the model as the bytes of a GLB file, or `None` if the model is too large for GLB.
pub fn glb(model: &Model) -> Option<Vec<u8>> {
    let mut writer = GlbWriter::default();
    // Positions are `f32`, so each mesh is stored relative to its centre to keep its precision. The
    // nodes add the centre back.
    let (mut meshes, mut written) = (Vec::new(), vec![None; model.meshes.len()]);
    let mut nodes = Vec::from_iter(model.objects.iter().map(|object| {
        let (mesh, centre) = *written[object.mesh].get_or_insert_with(|| {
            let (mesh, centre) = write_mesh(&mut writer, &model.meshes[object.mesh]);
            meshes.push(mesh);
            (meshes.len() - 1, centre)
        });
        let matrix = DMat4::from(object.transform * DAffine3::from_translation(centre));
        json!({ "name": object.name, "mesh": mesh, "matrix": matrix })
    }));
    nodes.extend(model.lamps.iter().enumerate().map(|(light, lamp)| {
        let extensions = json!({ PUNCTUAL_LIGHTS: { "light": light } });
        json!({ "matrix": DMat4::from(lamp.frame), "extensions": extensions })
    }));
    let images = model.textures.iter().map(|texture| Some(writer.image(&encode_png(texture)?)));
    let images: Vec<Value> = images.collect::<Option<_>>()?;
    let textures = (0..images.len()).map(|slot| json!({ "source": slot, "sampler": slot }));
    let mut document = json!({
        "extensionsUsed": [UNLIT, EMISSIVE_STRENGTH, PUNCTUAL_LIGHTS],
        "meshes": meshes,
        "materials": Vec::from_iter(model.materials.iter().map(material)),
        "textures": Vec::from_iter(textures),
        "samplers": Vec::from_iter(model.textures.iter().map(sampler)),
        "images": images,
        "extras": { "promenade": { "rooms": model.rooms } },
    });
    if !model.lamps.is_empty() {
        document["extensions"] =
            json!({ PUNCTUAL_LIGHTS: { "lights": Vec::from_iter(model.lamps.iter().map(light)) } });
    }
    writer.finish(nodes, document)
}

/// Writes a mesh's buffers. Returns the glTF mesh and the point that its positions are relative to.
fn write_mesh(writer: &mut GlbWriter, mesh: &Mesh) -> (Value, DVec3) {
    let corners =
        mesh.iter().flat_map(|part| part.transformed_triangles(DAffine3::IDENTITY)).flatten();
    let centre = DBounds::around(corners).centre().round();
    let primitives = Vec::from_iter(mesh.iter().map(|part| write_primitive(writer, part, centre)));
    (json!({ "primitives": primitives }), centre)
}

/// Writes one part of a mesh with its positions relative to `centre`. Returns the glTF primitive.
fn write_primitive(writer: &mut GlbWriter, part: &Part, centre: DVec3) -> Value {
    let relative =
        |point: &DVec3| if point.is_finite() { (point - centre).as_vec3() } else { Vec3::ZERO };
    let positions = Vec::from_iter(part.positions.iter().map(relative));
    let bounds = Bounds::around(positions.iter().copied());
    let mut position_accessor = accessor_json(positions.len(), FLOAT, "VEC3");
    (position_accessor["min"], position_accessor["max"]) = (json!(bounds.min), json!(bounds.max));
    let mut attributes =
        json!({ "POSITION": writer.accessor(cast_slice(&positions), position_accessor) });
    let normals = part.normals.iter().map(|normal| normal.try_normalize());
    if let Some(normals) = normals.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) {
        attributes["NORMAL"] = write_accessor(writer, &normals, FLOAT, "VEC3").into();
    }
    if !part.uvs.is_empty() {
        attributes["TEXCOORD_0"] = write_accessor(writer, &part.uvs, FLOAT, "VEC2").into();
    }
    if !part.colours.is_empty() {
        attributes["COLOR_0"] = write_accessor(writer, &part.colours, UNSIGNED_BYTE, "VEC4").into();
    }
    let indices = write_accessor(writer, part.triangles.as_flattened(), UNSIGNED_INT, "SCALAR");
    json!({ "attributes": attributes, "indices": indices, "material": part.material })
}

/// Writes an array to the binary buffer, and returns the index of its glTF accessor.
fn write_accessor<T: Pod>(
    writer: &mut GlbWriter,
    elements: &[T],
    component: u32,
    element_type: &str,
) -> usize {
    writer.accessor(cast_slice(elements), accessor_json(elements.len(), component, element_type))
}

fn accessor_json(count: usize, component: u32, element_type: &str) -> Value {
    let is_normalised = component == UNSIGNED_BYTE;
    json!({
        "count": count,
        "type": element_type,
        "componentType": component,
        "normalized": is_normalised,
    })
}

/// Encodes the largest mip level of an RGBA texture as PNG.
fn encode_png(Texture { width, height, bytes, .. }: &Texture) -> Option<Vec<u8>> {
    let (mut png, full_size) = (Vec::new(), &bytes[..4 * (width * height) as usize]);
    let colour = image::ExtendedColorType::Rgba8;
    PngEncoder::new(&mut png).write_image(full_size, *width, *height, colour).ok()?;
    Some(png)
}

/// Converts a lamp to a `KHR_lights_punctual` light.
fn light(Lamp { intensity, kind, range, .. }: &Lamp) -> Value {
    let mut json = match kind {
        LampKind::Point | LampKind::Pendant => json!({ "type": "point" }),
        LampKind::Spot([inner, outer]) => {
            json!({ "type": "spot", "spot": { "innerConeAngle": inner, "outerConeAngle": outer } })
        }
        LampKind::Directional => json!({ "type": "directional" }),
    };
    (json["color"], json["intensity"]) =
        (json!(intensity / intensity.max_element()), intensity.max_element().into());
    if let Some(range) = *range {
        json["range"] = range.into();
    }
    json
}

fn material(material: &Material) -> Value {
    let strength = material.emission.into_iter().fold(1.0, f32::max);
    let roughness = if material.is_mirror { 0.0 } else { material.roughness };
    let mut json = json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": material.colour,
            "metallicFactor": u8::from(material.is_mirror),
            "roughnessFactor": roughness,
        },
        "emissiveFactor": material.emission.map(|channel| channel / strength),
        "doubleSided": true,
    });
    match material.alpha_mode {
        AlphaMode::Opaque => {}
        AlphaMode::Blend => json["alphaMode"] = "BLEND".into(),
        AlphaMode::Mask { threshold } => {
            (json["alphaMode"], json["alphaCutoff"]) = ("MASK".into(), threshold.into())
        }
    }
    if let Some(slot) = material.texture {
        json["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": slot });
    }
    if material.unlit {
        json["extensions"][UNLIT] = json!({});
    }
    if strength > 1.0 {
        json["extensions"][EMISSIVE_STRENGTH] = json!({ "emissiveStrength": strength });
    }
    json
}

fn sampler(texture: &Texture) -> Value {
    use gltf::json::texture::{CLAMP_TO_EDGE, MIRRORED_REPEAT, REPEAT};
    let [wrap_s, wrap_t] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => REPEAT,
        Wrap::Mirror => MIRRORED_REPEAT,
        Wrap::Clamp => CLAMP_TO_EDGE,
    });
    json!({ "wrapS": wrap_s, "wrapT": wrap_t })
}
