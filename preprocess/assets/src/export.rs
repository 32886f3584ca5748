//! Writes a scene as binary glTF.

use crate::{GlbWriter, Mesh, Scene, Surface};
use glam::{DMat4, DVec3, Vec3Swizzles};
use serde_json::{Value, json};
use std::io::Cursor;

const FLOAT: u32 = 5126;
const STRENGTH: &str = "KHR_materials_emissive_strength";
const LAMP_RADIANCE: f32 = 30.0;

#[derive(Default)]
struct Writer {
    glb: GlbWriter,
    surfaces: Vec<Surface>,
    images: Vec<Value>,
}

impl Scene {
    /// The GLB file of a scene that is known to be small.
    pub fn glb(&self) -> Vec<u8> {
        self.try_glb().expect("the scene is within the 4 GB that a GLB file can hold")
    }

    /// None if it is too large for the format.
    pub fn try_glb(&self) -> Option<Vec<u8>> {
        let mut writer = Writer::default();
        let meshes = Vec::from_iter(self.meshes.iter().map(|mesh| writer.mesh(mesh)));
        let surfaces = writer.surfaces.clone().into_iter();
        let materials = Vec::from_iter(surfaces.map(|surface| writer.material(surface)));
        let textures = (0..writer.images.len()).map(|image| json!({ "source": image }));
        let nodes = self.objects.iter().map(|object| {
            let matrix = DMat4::from(object.transform).to_cols_array();
            json!({ "name": object.name, "mesh": object.mesh, "matrix": matrix })
        });
        let document = json!({
            "extensionsUsed": [STRENGTH],
            "meshes": meshes,
            "materials": materials,
            "textures": Vec::from_iter(textures),
            "images": writer.images,
        });
        writer.glb.finish(nodes.collect(), document)
    }
}

impl Writer {
    fn mesh(&mut self, mesh: &Mesh) -> Value {
        let parts = mesh.parts.iter().map(|(&surface, faces)| self.primitive(surface, faces));
        json!({ "primitives": Vec::from_iter(parts) })
    }

    fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let extreme = |pick: fn(f32, f32) -> f32| -> Vec<_> {
            (0..N).map(|column| rows.iter().map(|row| row[column]).reduce(pick)).collect()
        };
        let description = json!({
            "componentType": FLOAT, "count": rows.len(), "type": format!("VEC{N}"),
            "min": extreme(f32::min), "max": extreme(f32::max),
        });
        self.glb.accessor(bytemuck::cast_slice(rows.as_flattened()), description)
    }

    fn primitive(&mut self, surface: Surface, triangles: &[[DVec3; 3]]) -> Value {
        let positions: Vec<_> =
            triangles.iter().flatten().map(|corner| corner.as_vec3().to_array()).collect();
        let mut attributes = json!({ "POSITION": self.accessor(&positions) });
        if let Some(repeat) = surface.repeat() {
            let uvs: Vec<_> =
                triangles.iter().flat_map(|triangle| projected(triangle, repeat)).collect();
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
        if surface.repeat().is_some() {
            let mut png = Cursor::new(Vec::new());
            surface
                .texture()
                .write_to(&mut png, image::ImageFormat::Png)
                .expect("memory takes any picture");
            colour["baseColorTexture"] = json!({ "index": self.images.len() });
            self.images.push(self.glb.image(png.get_ref()));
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
