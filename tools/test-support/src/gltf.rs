//! Writes small glTF files.

use base64::Engine;
use serde_json::{Value, json};

/// Returns a glTF document with the given nodes. Its only mesh is a unit square in the plane z = 0,
/// stored as a triangle strip.
pub fn square(nodes: Value) -> Value {
    let corners: [[f32; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]];
    let bytes: Vec<u8> =
        corners.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
    json!({
        "asset": { "version": "2.0" },
        "nodes": nodes,
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteLength": 48 }],
        "buffers": [embedded_buffer(&bytes)],
    })
}

/// Returns a glTF buffer that holds `bytes` in a data URI.
pub fn embedded_buffer(bytes: &[u8]) -> Value {
    json!({ "byteLength": bytes.len(), "uri": format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes)) })
}
