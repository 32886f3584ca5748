use anyhow::{Context, ensure};
use promenade_import::decode_text;
use std::io::Read;
use std::path::Path;

/// The limit for the text files that are not models: settings and paths.
const MAX_TEXT_BYTES: u64 = 500_000_000;

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    ensure!(path.exists(), "there is no such file; check the path");
    let check = |length: u64| {
        ensure!(length <= MAX_TEXT_BYTES, "is over the limit of {} MB", MAX_TEXT_BYTES / 1_000_000);
        Ok(())
    };
    check(path.metadata().map_or(0, |file| file.len()))?;
    // A pipe has no length to tell.
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes));
    check(read.context("cannot be read")? as u64)?;
    Ok(decode_text(&bytes))
}
