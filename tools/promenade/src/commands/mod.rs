//! One module for each command but `walk`, which has a folder of its own.

pub mod bake;
pub mod info;
pub mod render;
pub mod sample;
pub mod treadmill;

use anyhow::{Context, ensure};
use promenade_world::StagedFile;
use std::path::Path;

pub fn cannot_write(path: &Path) -> String {
    format!("{}: cannot be written", path.display())
}

/// Writes a file whole, or leaves it as it was.
pub fn save(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    StagedFile::save(path, bytes).with_context(|| cannot_write(path))
}

pub fn refuse_to_overwrite(input: &Path, output: &Path) -> anyhow::Result<()> {
    let is_same = output
        .canonicalize()
        .is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output));
    ensure!(
        !is_same,
        "{}: this is the input, and would be lost; write to another file",
        output.display()
    );
    Ok(())
}
