//! Writes a scene as binary glTF.

use crate::{Scene, Surface};
use glam::{DMat4, DVec3, Vec3, Vec3Swizzles};
use serde_json::{Value, json};
use std::io::Cursor;

const FLOAT: u32 = 5126;
const STRENGTH: &str = "KHR_materials_emissive_strength";
const LAMP_RADIANCE: f32 = 30.0;

#[derive(Default)]
struct Writer {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    surfaces: Vec<Surface>,
    images: Vec<Value>,
}

pub fn write(scene: &Scene) -> Vec<u8> {
    let mut writer = Writer::default();
    let meshes = scene.meshes.iter().map(|mesh| {
        let parts =
            mesh.parts.iter().map(|(&surface, triangles)| writer.primitive(surface, triangles));
        json!({ "primitives": parts.collect::<Vec<_>>() })
    });
    let meshes: Vec<Value> = meshes.collect();
    let materials: Vec<Value> =
        writer.surfaces.clone().into_iter().map(|surface| writer.material(surface)).collect();
    let nodes = scene.objects.iter().map(|object| {
        json!({ "name": object.name, "mesh": object.mesh, "matrix": DMat4::from(object.transform).to_cols_array() })
    });
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "Promenade" },
        "extensionsUsed": [STRENGTH],
        "scene": 0,
        "scenes": [{ "nodes": (0..scene.objects.len()).collect::<Vec<_>>() }],
        "nodes": nodes.collect::<Vec<_>>(),
        "meshes": meshes,
        "materials": materials,
        "accessors": writer.accessors,
        "bufferViews": writer.views,
        "buffers": [{ "byteLength": writer.binary.len() }],
    });
    if !writer.images.is_empty() {
        document["textures"] =
            (0..writer.images.len()).map(|image| json!({ "source": image })).collect();
        document["images"] = writer.images.into();
    }

    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let (json, binary) = (word(text.len()), word(writer.binary.len()));
    let whole = word(28 + text.len() + writer.binary.len());
    [&b"glTF"[..], &word(2), &whole, &json, b"JSON", &text, &binary, b"BIN\0", &writer.binary]
        .concat()
}

impl Writer {
    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(
            json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() }),
        );
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(rows.as_flattened()));
        let extreme = |pick: fn(f32, f32) -> f32| -> Vec<_> {
            (0..N).map(|column| rows.iter().map(|row| row[column]).reduce(pick)).collect()
        };
        self.accessors.push(json!({
            "bufferView": view, "componentType": FLOAT, "count": rows.len(), "type": format!("VEC{N}"),
            "min": extreme(f32::min), "max": extreme(f32::max),
        }));
        self.accessors.len() - 1
    }

    fn primitive(&mut self, surface: Surface, triangles: &[[DVec3; 3]]) -> Value {
        let positions: Vec<_> =
            triangles.iter().flatten().map(|corner| Vec3::to_array(&corner.as_vec3())).collect();
        let mut attributes = json!({ "POSITION": self.accessor(&positions) });
        if let Some(repeat) = surface.repeat() {
            let uvs: Vec<_> =
                triangles.iter().flat_map(|triangle| projected(triangle, repeat)).collect();
            attributes["TEXCOORD_0"] = self.accessor(&uvs).into();
        }
        if !self.surfaces.contains(&surface) {
            self.surfaces.push(surface);
        }
        json!({ "attributes": attributes, "material": self.surfaces.iter().position(|&known| known == surface) })
    }

    fn material(&mut self, surface: Surface) -> Value {
        let mut colour = json!({ "baseColorFactor": surface.colour(), "metallicFactor": 0, "roughnessFactor": surface.roughness() });
        if surface.repeat().is_some() {
            let mut png = Cursor::new(Vec::new());
            surface
                .texture()
                .write_to(&mut png, image::ImageFormat::Png)
                .expect("memory takes any picture");
            colour["baseColorTexture"] = json!({ "index": self.images.len() });
            let view = self.view(png.get_ref());
            self.images.push(json!({ "bufferView": view, "mimeType": "image/png" }));
        }
        json!({
            "name": format!("{surface:?}"),
            "pbrMetallicRoughness": colour,
            "emissiveFactor": surface.emission(),
            "extensions": { STRENGTH: { "emissiveStrength": LAMP_RADIANCE } },
            "alphaMode": if surface == Surface::Glass { "BLEND" } else { "OPAQUE" },
        })
    }
}

/// Texture coordinates, by projection along the axis that a triangle most faces.
fn projected(&[a, b, c]: &[DVec3; 3], repeat: f64) -> [[f32; 2]; 3] {
    let axis = (b - a).cross(c - a).abs().max_position();
    [a, b, c]
        .map(|corner| ([corner.zy(), corner.xz(), corner.xy()][axis] / repeat).as_vec2().to_array())
}
