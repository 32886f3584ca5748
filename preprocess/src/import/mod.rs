//! Files to a [`Model`] in metres with Y up. A reader returns what it could read, plus warnings.

mod companions;
mod gltf;
mod obj;
mod scale;
mod text;
mod texture;

pub use texture::{has_holes, mean_colour};

pub use text::decode_text;

use crate::model::Model;
use crate::{BakeSettings, Report};
use companions::Companions;
use std::io;
use std::path::{Path, PathBuf};

/// The limits are several times the largest real export, and are listed in `docs/models.md`.
const MAX_FILE_BYTES: u64 = 4_000_000_000;
const MAX_TRIANGLES: u64 = 100_000_000;
const MAX_SPAN_METRES: f64 = 2e7;

/// Why a model could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct ImportError {
    path: PathBuf,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("this is a folder or a device; name the model's file")]
    NotAFile,
    #[error("cannot be read ({0}); check its permissions")]
    Unreadable(io::Error),
    #[error("the file is empty; export the model again")]
    Empty,
    #[error("this is not a kind of model that we read; export it as glTF, GLB or OBJ")]
    UnknownFormat,
    #[error("this is a baked world already; give it to `walk`, `render` or `info`")]
    AlreadyBaked,
    #[error("the model is broken ({0}); export it again")]
    Broken(String),
    #[error("the model needs `{0}`: {1}")]
    Companion(String, Box<Self>),
    #[error("it is not beside the model; put it there")]
    MissingCompanion,
    #[error("the model needs {0}, which we do not read; export it without that")]
    Unsupported(String),
    #[error("the model has no triangles; check that the export included the building's faces")]
    NoTriangles,
    #[error("the model is over the limit of {0}; export less of it")]
    TooLarge(String),
}

fn broken(cause: impl ToString) -> Fault {
    Fault::Broken(cause.to_string())
}

fn too_many_bytes() -> Fault {
    Fault::TooLarge(format!("{} GB", MAX_FILE_BYTES / 1_000_000_000))
}

fn too_many_triangles() -> Fault {
    Fault::TooLarge(format!("{} million triangles", MAX_TRIANGLES / 1_000_000))
}

pub fn read(
    path: &Path,
    settings: &BakeSettings,
    report: &mut Report,
) -> Result<Model, ImportError> {
    try_read(path, settings, report).map_err(|fault| ImportError { path: path.to_owned(), fault })
}

fn try_read(path: &Path, settings: &BakeSettings, report: &mut Report) -> Result<Model, Fault> {
    report.sources.push(path.to_owned());
    let bytes = read_file(path)?;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut companions = Companions::beside(path, report);
    let (mut model, states_units) = if bytes.is_empty() {
        return Err(Fault::Empty);
    } else if bytes.starts_with(b"glTF") || extension == "gltf" || extension == "glb" {
        (gltf::read(&bytes, &mut companions)?, true)
    } else if extension == "obj" {
        (obj::read(&bytes, &mut companions)?, false)
    } else if promenade_world::WorldFile::is_world(path) {
        return Err(Fault::AlreadyBaked);
    } else {
        return Err(Fault::UnknownFormat);
    };

    drop_unusable(&mut model, report);
    match model.triangle_count() {
        0 => return Err(Fault::NoTriangles),
        count if count > MAX_TRIANGLES => return Err(too_many_triangles()),
        _ => {}
    }
    scale::to_metres_and_y_up(&mut model, settings, states_units, report);
    if !model.bounds().size().cmple(glam::DVec3::splat(MAX_SPAN_METRES)).all() {
        return Err(Fault::TooLarge(format!("{} km across", MAX_SPAN_METRES / 1000.0)));
    }
    Ok(model)
}

fn read_file(path: &Path) -> Result<Vec<u8>, Fault> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Fault::Missing,
        _ => Fault::Unreadable(error),
    };
    let metadata = path.metadata().map_err(explain)?;
    // Reading a pipe or a device might never end.
    if !metadata.is_file() {
        return Err(Fault::NotAFile);
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(too_many_bytes());
    }
    std::fs::read(path).map_err(explain)
}

/// Leaves out triangles that are nowhere, and then whatever is left with none.
fn drop_unusable(model: &mut Model, report: &mut Report) {
    let mut dropped = 0;
    for mesh in &mut model.meshes {
        for part in mesh.iter_mut() {
            let (before, positions) = (part.triangles.len(), &part.positions);
            part.triangles
                .retain(|corners| corners.iter().all(|&c| positions[c as usize].is_finite()));
            dropped += before - part.triangles.len();
        }
        mesh.retain(|part| !part.triangles.is_empty());
    }
    if dropped > 0 {
        report.warnings.push(format!("left out {dropped} triangles whose corners are not numbers"));
    }
    model.objects.retain(|object| !model.meshes[object.mesh].is_empty());
}
