//! Writes the binary glTF (GLB) container: a JSON document and one binary buffer.

use serde_json::{Value, json};

/// The combined size of the file header and the headers of the JSON and binary chunks.
const HEADER_BYTES: usize = 12 + 8 + 8;

/// Builds a GLB file's binary buffer, with its buffer views and accessors.
#[derive(Default)]
pub struct GlbWriter {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl GlbWriter {
    /// Appends `bytes` to the buffer, and returns the index of a new accessor for them.
    /// `description` is the accessor's JSON without its `bufferView`.
    pub fn accessor(&mut self, bytes: &[u8], mut description: Value) -> usize {
        description["bufferView"] = self.view(bytes).into();
        self.accessors.push(description);
        self.accessors.len() - 1
    }

    /// Appends a PNG file to the buffer, and returns its entry for the document's `images` array.
    pub fn image(&mut self, png: &[u8]) -> Value {
        json!({ "bufferView": self.view(png), "mimeType": "image/png" })
    }

    /// Appends `bytes`, padded to a multiple of four, and returns the index of their buffer view.
    fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.binary.len();
        self.views.push(json!({ "buffer": 0, "byteOffset": offset, "byteLength": bytes.len() }));
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// Returns the GLB file, with one scene whose roots are `nodes`. `document` supplies the
    /// meshes, materials and other arrays. Returns `None` if the file would exceed 4 GB.
    pub fn finish(self, nodes: Vec<Value>, mut document: Value) -> Option<Vec<u8>> {
        let Self { binary, views, accessors } = self;
        document["asset"] = json!({ "version": "2.0", "generator": "Promenade" });
        document["scene"] = 0.into();
        document["scenes"] = json!([{ "nodes": Vec::from_iter(0..nodes.len()) }]);
        document["nodes"] = nodes.into();
        document["accessors"] = accessors.into();
        document["bufferViews"] = views.into();
        document["buffers"] = json!([{ "byteLength": binary.len() }]);
        // glTF does not allow empty arrays.
        document.as_object_mut()?.retain(|_, value| *value != json!([]));

        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let encode_u32 = |number: usize| u32::try_from(number).ok().map(u32::to_le_bytes);
        let header =
            [*b"glTF", encode_u32(2)?, encode_u32(HEADER_BYTES + text.len() + binary.len())?];
        let (json, bin) =
            ([encode_u32(text.len())?, *b"JSON"], [encode_u32(binary.len())?, *b"BIN\0"]);
        let parts =
            [header.as_flattened(), json.as_flattened(), &text, bin.as_flattened(), &binary];
        Some(parts.concat())
    }
}
