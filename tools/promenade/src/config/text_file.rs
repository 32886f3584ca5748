//! Reads settings files and camera paths as text, with a limit on their size.

use anyhow::{Context, ensure};
use promenade_import::decode_text;
use std::io::Read;
use std::path::Path;

/// The maximum size of a settings file or a camera path, in bytes.
const MAX_TEXT_BYTES: u64 = 500_000_000;

/// Reads a text file or a pipe, and decodes it. The caller must add the path to any error.
pub fn read_text(path: &Path) -> anyhow::Result<String> {
    ensure!(path.exists(), "there is no such file; check the path");
    let check = |length: u64| {
        ensure!(
            length <= MAX_TEXT_BYTES,
            "the file is over the limit of {} MB",
            MAX_TEXT_BYTES / 1_000_000
        );
        Ok(())
    };
    check(path.metadata().map_or(0, |file| file.len()))?;
    // A pipe has no length in its metadata, so the read itself is limited too.
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes));
    check(read.context("cannot be read")? as u64)?;
    Ok(decode_text(&bytes))
}
