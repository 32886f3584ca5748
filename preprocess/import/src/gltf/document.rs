//! The JSON structure of a glTF file.
//!
//! The `gltf` crate's types are used for everything except nodes. That crate reads transforms as
//! `f32`, which causes errors of 25 cm in georeferenced models.

use crate::{ReadError, broken};
use glam::{DAffine3, DMat4, DQuat, DVec3};
use gltf::json;
use promenade_model::Room;
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// The top-level JSON object of a glTF file.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub accessors: Vec<json::Accessor>,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub extensions: serde_json::Map<String, serde_json::Value>,
    pub extensions_required: Vec<String>,
    pub images: Vec<json::Image>,
    pub materials: Vec<json::Material>,
    pub meshes: Vec<json::Mesh>,
    pub nodes: Vec<Node>,
    pub samplers: Vec<json::texture::Sampler>,
    pub textures: Vec<json::Texture>,
    extras: serde_json::Value,
    scene: Option<usize>,
    scenes: Vec<GltfScene>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct GltfScene {
    nodes: Vec<usize>,
}

/// A node of the scene graph, with its transform in double precision.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub mesh: Option<usize>,
    pub children: Vec<usize>,
    pub extensions: serde_json::Map<String, serde_json::Value>,
    matrix: Option<DMat4>,
    translation: DVec3,
    rotation: DQuat,
    scale: Option<DVec3>,
}

impl Node {
    /// Returns the node's transform relative to its parent.
    pub fn transform(&self) -> DAffine3 {
        let (scale, rotation) = (self.scale.unwrap_or(DVec3::ONE), self.rotation.normalize());
        let composed =
            || DAffine3::from_scale_rotation_translation(scale, rotation, self.translation);
        self.matrix.map_or_else(composed, DAffine3::from_mat4)
    }
}

impl Document {
    /// Returns the rooms that `promenade convert` stored in the file's `extras`. Other programs
    /// also write there, so data that does not parse is ignored.
    pub fn rooms(&self) -> Vec<Room> {
        Vec::deserialize(&self.extras["promenade"]["rooms"]).unwrap_or_default()
    }

    /// Returns the root nodes of the default scene, or every node without a parent if the file has
    /// no scenes.
    pub fn roots(&self) -> Result<Vec<usize>, ReadError> {
        if !self.scenes.is_empty() {
            return Ok(item(&self.scenes, self.scene.unwrap_or(0), "scene")?.nodes.clone());
        }
        let children: rustc_hash::FxHashSet<_> =
            self.nodes.iter().flat_map(|n| &n.children).collect();
        Ok((0..self.nodes.len()).filter(|node| !children.contains(node)).collect())
    }
}

/// Returns `items[index]`, or an error that names the missing item by `kind`, such as "node".
pub fn item<'a, T>(items: &'a [T], index: usize, kind: &str) -> Result<&'a T, ReadError> {
    items.get(index).ok_or_else(|| broken(format!("{kind} {index} is used but not defined")))
}

/// Parses the extension called `name`, if it is present. `others` holds the extensions that the
/// `gltf` crate leaves as untyped JSON.
pub fn extension<T: DeserializeOwned>(
    others: Option<&serde_json::Map<String, serde_json::Value>>,
    name: &str,
) -> Result<Option<T>, ReadError> {
    let parse = |value| T::deserialize(value).map_err(|error| broken(format!("{name}: {error}")));
    others.and_then(|others| others.get(name)).map(parse).transpose()
}
