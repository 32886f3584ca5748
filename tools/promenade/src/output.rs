//! Writes output files atomically, and checks that an output will not overwrite an input.

use anyhow::{Context, ensure};
use promenade_staged_file::StagedFile;
use std::path::{Path, PathBuf};

/// Returns the error message for a file that cannot be written. If the file's folder does not
/// exist, the message says so.
pub fn cannot_write(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let advice = if folder.is_none_or(Path::exists) { "" } else { " until its folder is created" };
    format!("{}: cannot be written{advice}", path.display())
}

/// Checks that a file can be written, so that a command can fail before it starts any long work.
pub fn ensure_writable(path: &Path) -> anyhow::Result<()> {
    StagedFile::create(path).map(drop).with_context(|| cannot_write(path))
}

/// Writes a file atomically. On failure, any existing file is left unchanged.
pub fn save(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    StagedFile::save(path, bytes).with_context(|| cannot_write(path))
}

/// Fails if `output` is one of the inputs or an existing model file. This protects models from a
/// mistyped destination for a world, a drawing or a log.
pub fn refuse_to_overwrite(
    inputs: impl IntoIterator<Item: AsRef<Path>>,
    output: &Path,
) -> anyhow::Result<()> {
    let is_model = output.exists() && has_model_extension(output);
    let is_input = is_same_file_as_any(output, inputs);
    ensure!(
        !is_input && !is_model,
        "{}: this is {}, and would be lost; write to another file",
        output.display(),
        if is_input { "the input" } else { "a model" }
    );
    Ok(())
}

/// Returns whether a file has the extension of a model, a material library or a project.
fn has_model_extension(file: &Path) -> bool {
    const MODELS: [&str; 9] = ["glb", "gltf", "obj", "mtl", "ifc", "ifczip", "dxf", "dwg", "toml"];
    file.extension()
        .is_some_and(|suffix| MODELS.iter().any(|&kind| suffix.eq_ignore_ascii_case(kind)))
}

/// Returns whether `file` exists and has the same canonical path as any of `others`.
pub fn is_same_file_as_any(file: &Path, others: impl IntoIterator<Item: AsRef<Path>>) -> bool {
    let is_listed = |file: PathBuf| {
        others
            .into_iter()
            .any(|other| other.as_ref().canonicalize().is_ok_and(|other| other == file))
    };
    file.canonicalize().is_ok_and(is_listed)
}

/// Fails if a file's extension belongs to another format, such as `map.png` for an SVG file. A name
/// with no extension is accepted.
pub fn ensure_extension(output: &Path, expected: &str) -> anyhow::Result<()> {
    ensure!(
        output.extension().is_none_or(|extension| extension.eq_ignore_ascii_case(expected)),
        "{}: this file is written as {}; use the extension .{expected}",
        output.display(),
        expected.to_uppercase()
    );
    Ok(())
}
