//! The container of binary glTF: a JSON document, and the one buffer that it refers to.

use serde_json::{Value, json};

/// The file's header, and those of its two chunks.
const HEADER_BYTES: usize = 12 + 8 + 8;

/// A buffer as it is filled. Each method gives what the document refers to its bytes by.
#[derive(Default)]
pub struct GlbWriter {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl GlbWriter {
    /// `description` is the accessor, but for its buffer view.
    pub fn accessor(&mut self, bytes: &[u8], mut description: Value) -> usize {
        description["bufferView"] = self.view(bytes).into();
        self.accessors.push(description);
        self.accessors.len() - 1
    }

    pub fn image(&mut self, png: &[u8]) -> Value {
        json!({ "bufferView": self.view(png), "mimeType": "image/png" })
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.binary.len();
        self.views.push(json!({ "buffer": 0, "byteOffset": offset, "byteLength": bytes.len() }));
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// The file, with one scene of these nodes. None if it is too large for the format.
    pub fn finish(self, nodes: Vec<Value>, mut document: Value) -> Option<Vec<u8>> {
        let Self { binary, views, accessors } = self;
        document["asset"] = json!({ "version": "2.0", "generator": "Promenade" });
        document["scene"] = 0.into();
        document["scenes"] = json!([{ "nodes": Vec::from_iter(0..nodes.len()) }]);
        document["nodes"] = nodes.into();
        document["accessors"] = accessors.into();
        document["bufferViews"] = views.into();
        document["buffers"] = json!([{ "byteLength": binary.len() }]);
        // The format forbids an empty list.
        document.as_object_mut()?.retain(|_, value| *value != json!([]));

        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| u32::try_from(number).ok().map(u32::to_le_bytes);
        let header = [*b"glTF", word(2)?, word(HEADER_BYTES + text.len() + binary.len())?];
        let (json, bin) = ([word(text.len())?, *b"JSON"], [word(binary.len())?, *b"BIN\0"]);
        let parts =
            [header.as_flattened(), json.as_flattened(), &text, bin.as_flattened(), &binary];
        Some(parts.concat())
    }
}
