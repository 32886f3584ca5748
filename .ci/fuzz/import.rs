//! Fuzzes the importers. The first non-blank byte of the input selects glTF, IFC, DXF or OBJ.
#![no_main]

use promenade_preprocess::{BakeSettings, Silent, convert};
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let name = match input.trim_ascii_start() {
        [b'{' | b'g', ..] => "model.gltf",
        [b'I' | b'P', ..] => "model.ifc",
        [b'0' | b'9' | b'A', ..] => "model.dxf",
        _ => "model.obj",
    };
    let path = FOLDER.path().join(name);
    std::fs::write(&path, input).expect("a temporary file");
    _ = convert(&[path], &BakeSettings::default(), &Silent);
});
