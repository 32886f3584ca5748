//! Fuzzes project files, including those that stack floor plans into storeys.
//!
//! The input is saved beside a small model and a plan. If it parses, the project is converted.
#![no_main]

use promenade_preprocess::{BakeSettings, Project, Silent, convert};
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let model = include_bytes!("../../tools/promenade/tests/releases/0.1/flat.obj");
    let texture = include_bytes!("../../tools/promenade/tests/releases/0.1/tiles.png");
    for (name, bytes) in [
        ("flat.obj", &model[..]),
        ("tiles.png", texture),
        ("plan.dxf", include_bytes!("seeds/import/plan.dxf")),
    ] {
        std::fs::write(folder.path().join(name), bytes).expect("a temporary file");
    }
    folder
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let path = [FOLDER.path().join("project.toml")];
    std::fs::write(&path[0], input).expect("a temporary file");
    if let Ok(project) = Project::of(&path) {
        _ = convert(&path, &project.settings(&BakeSettings::default()), &Silent);
    }
});
