//! Why a model cannot be read, and the limits past which it is refused.

use promenade_model::{BakeError, Progress, Stage, import_error};
use std::io;
use std::path::{Path, PathBuf};

/// The limits are several times the largest real export, and are listed in `docs/limits.md`.
pub const MAX_FILE_BYTES: u64 = 4_000_000_000;
pub const MAX_TRIANGLES: u64 = 100_000_000;
pub const MAX_PIECE_TRIANGLES: u64 = 5_000_000;
pub const MAX_OBJECTS: usize = 10_000_000;
pub const MAX_SPAN_METRES: f64 = 2e7;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("this is a folder or a device; name the model's file")]
    NotAFile,
    #[error("cannot be read ({0}); check its permissions")]
    Unreadable(io::Error),
    #[error("the file is empty; export the model again")]
    Empty,
    #[error("this is not a kind of model that we read; export it as IFC, DXF, glTF, GLB or OBJ")]
    UnknownFormat,
    #[error("this is {0}, which we do not read; {1}")]
    OtherFormat(&'static str, &'static str),
    #[error("this is a 3D model, and a floor plan in DXF is needed here")]
    NotAPlan,
    #[error("furniture has to be glTF, GLB or OBJ; `promenade convert` writes a GLB")]
    NotFurniture,
    #[error(
        "a project cannot be baked with other files, or be named by another; list them all as its `model`"
    )]
    Project,
    #[error("{0}")]
    Settings(String),
    #[error(
        "no walls were found; look at --preview, and name their layers with --wall-layers. It has {0}"
    )]
    NoWalls(String),
    #[error("{}: {}", .0.display(), .1)]
    InFile(PathBuf, Box<Self>),
    #[error("stopped")]
    Cancelled,
    #[error(
        "this is a baked world already; give the model or the project that it was baked from, or `walk` it"
    )]
    AlreadyBaked,
    #[error("the model is broken ({0}); export it again")]
    Broken(String),
    #[error("the model needs `{0}`: {1}")]
    Companion(String, Box<Self>),
    #[error("it is not beside the model; put it there")]
    MissingCompanion,
    #[error("it is hidden, or outside the model's folder; copy it beside the model")]
    ForeignCompanion,
    #[error("a buffer's name has to end in .bin; export the model again, or as GLB")]
    ForeignBuffer,
    #[error("the model needs {0}, which we do not read; export it without that")]
    Unsupported(String),
    #[error("the model has no triangles; check that the export included the building's faces")]
    NoTriangles,
    #[error("the model is over the limit of {0}; export less of it")]
    TooLarge(String),
}

pub fn broken(cause: impl ToString) -> Fault {
    Fault::Broken(cause.to_string())
}

pub fn too_many_bytes() -> Fault {
    Fault::TooLarge(format!("{} GB", MAX_FILE_BYTES / 1_000_000_000))
}

pub fn too_many_objects() -> Fault {
    Fault::TooLarge(format!("{} million objects", MAX_OBJECTS / 1_000_000))
}

pub fn too_many_triangles() -> Fault {
    Fault::TooLarge(format!("{} million triangles", MAX_TRIANGLES / 1_000_000))
}

impl Fault {
    pub fn about(self, path: &Path) -> BakeError {
        match self {
            Self::Cancelled => BakeError::Cancelled,
            Self::InFile(_, fault) if matches!(*fault, Self::Cancelled) => BakeError::Cancelled,
            fault => import_error(path, fault.to_string()),
        }
    }
}

/// Tells of a step, and fails if the user wants no more.
pub fn go_on(progress: &dyn Progress, stage: &'static str) -> Result<(), Fault> {
    Stage::begin(progress, stage, 0).map(drop).map_err(|_| Fault::Cancelled)
}
