//! The files that commands write: each appears whole, and none takes the place of an input.

use anyhow::{Context, ensure};
use promenade_staged_file::StagedFile;
use std::path::{Path, PathBuf};

pub fn cannot_write(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let advice = if folder.is_none_or(Path::exists) { "" } else { " until its folder is made" };
    format!("{}: cannot be written{advice}", path.display())
}

/// Better to hear of a bad destination before the work than after it.
pub fn expect_writable(path: &Path) -> anyhow::Result<()> {
    StagedFile::create(path).map(drop).with_context(|| cannot_write(path))
}

/// Writes a file whole, or leaves it as it was.
pub fn save(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    StagedFile::save(path, bytes).with_context(|| cannot_write(path))
}

/// For an output that is no model, such as a world or a log: a slip must not destroy one.
pub fn refuse_to_overwrite(
    inputs: impl IntoIterator<Item: AsRef<Path>>,
    output: &Path,
) -> anyhow::Result<()> {
    let is_model = output.exists() && names_a_model(output);
    let is_input = is_among(output, inputs);
    ensure!(
        !is_input && !is_model,
        "{}: this is {}, and would be lost; write to another file",
        output.display(),
        if is_input { "the input" } else { "a model" }
    );
    Ok(())
}

/// By its ending. A project counts, and so do a model's companions.
fn names_a_model(file: &Path) -> bool {
    const MODELS: [&str; 9] = ["glb", "gltf", "obj", "mtl", "ifc", "ifczip", "dxf", "dwg", "toml"];
    file.extension().is_some_and(|end| MODELS.iter().any(|&kind| end.eq_ignore_ascii_case(kind)))
}

pub fn is_among(file: &Path, others: impl IntoIterator<Item: AsRef<Path>>) -> bool {
    let is_it = |file: PathBuf| {
        others
            .into_iter()
            .any(|other| other.as_ref().canonicalize().is_ok_and(|other| other == file))
    };
    file.canonicalize().is_ok_and(is_it)
}

/// Refuses a name that promises another format, as `map.png` does for an SVG.
pub fn expect_extension(output: &Path, expected: &str) -> anyhow::Result<()> {
    ensure!(
        output.extension().is_none_or(|extension| extension.eq_ignore_ascii_case(expected)),
        "{}: this is written as {}; give it the ending .{expected}",
        output.display(),
        expected.to_uppercase()
    );
    Ok(())
}
