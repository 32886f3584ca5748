//! The errors of importing a file, and the size limits above which a model is refused.
//!
//! Each limit is several times the largest real export, and is listed in `docs/limits.md`.

use promenade_model::{BakeError, Progress, Stage, import_error};
use std::io;
use std::path::{Path, PathBuf};

/// The maximum size in bytes of an imported file. The limit also applies to a zipped file's
/// contents, and to the total of a glTF file's buffers.
pub const MAX_FILE_BYTES: u64 = 4_000_000_000;
/// The maximum number of triangles in a model, counting every instance.
pub const MAX_TRIANGLES: u64 = 100_000_000;
pub const MAX_FURNITURE_TRIANGLES: u64 = 5_000_000;
pub const MAX_OBJECTS: usize = 10_000_000;
/// The maximum length of a side of a model's bounding box, in metres.
pub const MAX_SPAN_METRES: f64 = 2e7;

/// The reason why a file cannot be imported. Its message is shown after the file's name.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("this is a folder or a device; give the path of a file")]
    NotAFile,
    #[error("the file cannot be read ({0}); check its permissions")]
    Unreadable(io::Error),
    #[error("the file is empty; export the model again")]
    Empty,
    #[error("Promenade cannot read this format; export the model as IFC, DXF, glTF, GLB or OBJ")]
    UnknownFormat,
    /// The file is in a recognised but unsupported format. The fields are a description of the
    /// format and advice on converting it.
    #[error("this is {0}, which Promenade cannot read; {1}")]
    OtherFormat(&'static str, &'static str),
    #[error("this is a 3D model, but a DXF floor plan is needed here")]
    NotAPlan,
    #[error("furniture must be a glTF, GLB or OBJ file; use `promenade convert` to make a GLB")]
    NotFurniture,
    #[error(
        "a project cannot be baked with other files, or used as a model in another project; \
         list all the models under `model` in one project"
    )]
    Project,
    /// A setting is invalid. The field is the whole message.
    #[error("{0}")]
    Settings(String),
    #[error(
        "no walls were found; check the plan with --preview, and name the wall layers with \
         --wall-layers. The drawing has {0}"
    )]
    /// A floor plan has no walls. The field lists the drawing's layers.
    NoWalls(String),
    /// An error in one floor plan of a building whose storeys are listed in a TOML file. The fields
    /// are the plan's path and the error.
    #[error("{}: {}", .0.display(), .1)]
    InFile(PathBuf, Box<Self>),
    #[error("stopped")]
    Cancelled,
    #[error(
        "this world is already baked; open it with `promenade walk`, or give the model or project \
         that it was baked from"
    )]
    AlreadyBaked,
    #[error("the model is broken ({0}); export it again")]
    Broken(String),
    /// The named external file, which the model needs, cannot be read.
    #[error("the model needs `{0}`: {1}")]
    ExternalFile(String, Box<Self>),
    #[error("the file is not beside the model; copy it into the model's folder")]
    ExternalFileMissing,
    #[error("the file is hidden or outside the model's folder; copy it into that folder")]
    ExternalFileForbidden,
    #[error("the name of a glTF data file must end in .bin; export the model again, or as GLB")]
    BufferExtension,
    #[error("the model needs {0}, which Promenade does not support; export the model without it")]
    Unsupported(String),
    #[error("the model has no triangles; check that the export included the building's faces")]
    NoTriangles,
    #[error("the model is over the limit of {0}; export a smaller part of it")]
    TooLarge(String),
}

/// Returns the error for a file whose contents are invalid.
pub fn broken(cause: impl ToString) -> ReadError {
    ReadError::Broken(cause.to_string())
}

pub fn too_many_bytes() -> ReadError {
    ReadError::TooLarge(format!("{} GB", MAX_FILE_BYTES / 1_000_000_000))
}

pub fn too_many_objects() -> ReadError {
    ReadError::TooLarge(format!("{} million objects", MAX_OBJECTS / 1_000_000))
}

pub fn too_many_triangles() -> ReadError {
    ReadError::TooLarge(format!("{} million triangles", MAX_TRIANGLES / 1_000_000))
}

impl ReadError {
    /// Converts this error to a [`BakeError`] that names the file at `path`.
    pub fn with_path(self, path: &Path) -> BakeError {
        match self {
            Self::Cancelled => BakeError::Cancelled,
            Self::InFile(_, error) if matches!(*error, Self::Cancelled) => BakeError::Cancelled,
            error => import_error(path, error.to_string()),
        }
    }
}

/// Tells `progress` that a step of the import, named `stage`, has begun. Fails if the user has
/// cancelled the bake.
pub fn begin_stage(progress: &dyn Progress, stage: &'static str) -> Result<(), ReadError> {
    Stage::begin(progress, stage, 0).map(drop).map_err(|_| ReadError::Cancelled)
}
