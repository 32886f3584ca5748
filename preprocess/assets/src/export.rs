//! Exports a procedural scene as binary glTF (GLB).

use crate::{GlbWriter, Mesh, ProceduralScene, Surface};
use glam::{DMat4, DVec3, Vec3Swizzles};
use serde_json::{Value, json};
use std::io::Cursor;

const COMPONENT_TYPE_FLOAT: u32 = 5126;
const EMISSIVE_STRENGTH_EXTENSION: &str = "KHR_materials_emissive_strength";
/// The glTF emissive strength that makes lamps glow. It is written for every material, but has an
/// effect only on `Surface::Lamp`, because the others have a black emissive colour.
const LAMP_RADIANCE: f32 = 30.0;

/// The buffer, materials and images that have been collected for a GLB file.
#[derive(Default)]
struct SceneWriter {
    glb: GlbWriter,
    /// The materials used so far, in the order of their glTF material indices.
    surfaces: Vec<Surface>,
    images: Vec<Value>,
}

impl ProceduralScene {
    /// Returns the scene as a GLB file. Panics if it exceeds the format's limit of 4 GB.
    pub fn glb(&self) -> Vec<u8> {
        self.try_glb().expect("the scene is within the 4 GB that a GLB file can hold")
    }

    /// Returns the scene as a GLB file, or `None` if it exceeds the format's limit of 4 GB.
    pub fn try_glb(&self) -> Option<Vec<u8>> {
        let mut writer = SceneWriter::default();
        let meshes = Vec::from_iter(self.meshes.iter().map(|mesh| writer.mesh(mesh)));
        let surfaces = writer.surfaces.clone().into_iter();
        let materials = Vec::from_iter(surfaces.map(|surface| writer.material(surface)));
        let textures = (0..writer.images.len()).map(|image| json!({ "source": image }));
        let nodes = self.objects.iter().map(|object| {
            let matrix = DMat4::from(object.transform).to_cols_array();
            json!({ "name": object.name, "mesh": object.mesh, "matrix": matrix })
        });
        let document = json!({
            "extensionsUsed": [EMISSIVE_STRENGTH_EXTENSION],
            "meshes": meshes,
            "materials": materials,
            "textures": Vec::from_iter(textures),
            "images": writer.images,
        });
        writer.glb.finish(nodes.collect(), document)
    }
}

impl SceneWriter {
    fn mesh(&mut self, mesh: &Mesh) -> Value {
        let parts = mesh.parts.iter().map(|(&surface, faces)| self.primitive(surface, faces));
        json!({ "primitives": Vec::from_iter(parts) })
    }

    /// Adds a vertex attribute to the buffer, and returns the index of its accessor.
    fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let bound = |pick: fn(f32, f32) -> f32| -> Vec<_> {
            (0..N).map(|column| rows.iter().map(|row| row[column]).reduce(pick)).collect()
        };
        let description = json!({
            "componentType": COMPONENT_TYPE_FLOAT, "count": rows.len(), "type": format!("VEC{N}"),
            "min": bound(f32::min), "max": bound(f32::max),
        });
        self.glb.accessor(bytemuck::cast_slice(rows.as_flattened()), description)
    }

    fn primitive(&mut self, surface: Surface, triangles: &[[DVec3; 3]]) -> Value {
        let positions: Vec<_> =
            triangles.iter().flatten().map(|corner| corner.as_vec3().to_array()).collect();
        let mut attributes = json!({ "POSITION": self.accessor(&positions) });
        if let Some(texture_size) = surface.texture_size() {
            let uvs: Vec<_> = triangles
                .iter()
                .flat_map(|triangle| box_mapped_uvs(triangle, texture_size))
                .collect();
            attributes["TEXCOORD_0"] = self.accessor(&uvs).into();
        }
        if !self.surfaces.contains(&surface) {
            self.surfaces.push(surface);
        }
        let material = self.surfaces.iter().position(|&known| known == surface);
        json!({ "attributes": attributes, "material": material })
    }

    fn material(&mut self, surface: Surface) -> Value {
        let mut colour = json!({
            "baseColorFactor": surface.colour(),
            "metallicFactor": 0,
            "roughnessFactor": surface.roughness(),
        });
        if surface.texture_size().is_some() {
            let mut png = Cursor::new(Vec::new());
            surface
                .texture()
                .write_to(&mut png, image::ImageFormat::Png)
                .expect("encoding a PNG in memory cannot fail");
            colour["baseColorTexture"] = json!({ "index": self.images.len() });
            self.images.push(self.glb.image(png.get_ref()));
        }
        json!({
            "name": format!("{surface:?}"),
            "pbrMetallicRoughness": colour,
            "emissiveFactor": surface.emission(),
            "extensions": { EMISSIVE_STRENGTH_EXTENSION: { "emissiveStrength": LAMP_RADIANCE } },
            "alphaMode": if surface == Surface::Glass { "BLEND" } else { "OPAQUE" },
        })
    }
}

/// Returns a triangle's texture coordinates, projected along the dominant axis of its normal. The
/// texture repeats every `texture_size` metres.
fn box_mapped_uvs(&[a, b, c]: &[DVec3; 3], texture_size: f64) -> [[f32; 2]; 3] {
    let axis = (b - a).cross(c - a).abs().max_position();
    [a, b, c].map(|corner| {
        ([corner.zy(), corner.xz(), corner.xy()][axis] / texture_size).as_vec2().to_array()
    })
}
