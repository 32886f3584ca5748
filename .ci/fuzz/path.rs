//! Fuzzes the readers of camera paths, walk logs and settings files.
//!
//! The readers belong to the binary crate, so their source files are included as modules.
#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../tools/promenade/src/config/mod.rs"]
mod config;
#[path = "../../tools/promenade/src/path_file.rs"]
mod path_file;

use std::sync::LazyLock;

static FILE: LazyLock<tempfile::NamedTempFile> =
    LazyLock::new(|| tempfile::NamedTempFile::new().expect("a temporary file"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    std::fs::write(FILE.path(), input).expect("a temporary file");
    for pose in path_file::read(FILE.path()).unwrap_or_default() {
        assert!(pose.eyes.is_finite() && (pose.seconds + pose.yaw + pose.pitch).is_finite());
    }
    _ = path_file::read_recording(FILE.path());
    _ = config::Config::load(Some(FILE.path()));
});
