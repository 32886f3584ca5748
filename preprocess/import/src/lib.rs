//! Imports IFC, glTF, OBJ and DXF files as a [`Model`], in metres with Y up.
//!
//! Each importer returns as much as it can read, and adds a warning to the [`Report`] for what it
//! leaves out.
//!
//! This crate is internal and free to change, except for the items that `promenade-preprocess`
//! re-exports.

mod dxf;
mod error;
mod external_files;
mod files;
mod format;
mod gltf;
mod ifc;
mod keywords;
mod obj;
mod plan;
mod scale;
mod settings;
mod text;
mod texture;
mod wildcard;

pub use error::ReadError;
pub use files::{read_file, resolve_relative};
pub use format::is_project;
pub use settings::{ImportSettings, PlanSettings, Units, UpAxis};
pub use text::decode_text;
pub use wildcard::matches_wildcard;

use error::{
    MAX_FILE_BYTES, MAX_FURNITURE_TRIANGLES, MAX_OBJECTS, MAX_SPAN_METRES, MAX_TRIANGLES,
    begin_stage, broken, too_many_bytes, too_many_objects, too_many_triangles,
};
use external_files::ExternalFiles;
use format::Format;
use promenade_model::{BakeError, Model, Progress, Report};
use promenade_world::{DBounds, Wrap};
use scale::FileUnits;
use std::path::Path;

/// The gap between two files' bounding boxes, in metres, above which the user is warned that the
/// files may use different coordinate systems.
const MAX_FILE_SEPARATION: f64 = 500.0;
/// The linear colour of a surface that has no material.
const DEFAULT_COLOUR: [f32; 3] = [0.7; 3];

/// Reads the files in `sources` and merges them into one model, in metres with Y up.
pub fn read(
    sources: &[impl AsRef<Path>],
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<Model, BakeError> {
    let first = sources.first().ok_or(BakeError::NoModel)?.as_ref();
    let files = sources.iter().map(AsRef::as_ref).map(|path| {
        let bytes = read_file(path).map_err(|error| error.with_path(path))?;
        Ok((path, Format::detect(path, &bytes).map_err(|error| error.with_path(path))?, bytes))
    });
    let files: Vec<_> = files.collect::<Result<_, BakeError>>()?;
    // If only some files declare their units, the unit and axis settings apply to the others.
    let has_undeclared_units = files.iter().any(|(_, format, _)| !format.declares_units());
    let without_overrides =
        ImportSettings { units: Units::Auto, scale: None, up: UpAxis::Y, ..settings.clone() };

    let (mut merged, mut bounds) = (Model::default(), DBounds::EMPTY);
    for (path, format, bytes) in files {
        let settings = if has_undeclared_units && format.declares_units() {
            &without_overrides
        } else {
            settings
        };
        let model = report.about(path, |report| {
            report.sources.push(path.to_owned());
            let model = read_one(path, format, bytes, settings, progress, report)?;
            let file_bounds = model.bounds();
            if !bounds.is_empty()
                && !file_bounds.is_empty()
                && !file_bounds.grown(MAX_FILE_SEPARATION).touches(&bounds)
            {
                let metres = file_bounds.centre().distance(bounds.centre());
                report.warnings.push(format!(
                    "this model is {metres:.0} m away from the files listed before it; \
                     export them all in the same coordinates"
                ));
            }
            bounds = bounds.union(&file_bounds);
            Ok::<_, ReadError>(model)
        });
        merged.join(model.map_err(|error| error.with_path(path))?);
    }
    check_limits(&merged).map_err(|error| error.with_path(first))?;
    Ok(merged)
}

/// Returns an SVG image of the walls, openings and rooms found in a DXF floor plan or in a TOML
/// list of storeys.
pub fn preview(
    path: &Path,
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<String, BakeError> {
    let building = report.about(path, |report| {
        let bytes = read_file(path)?;
        match Format::detect(path, &bytes)? {
            Format::StoreyList => {
                plan::Building::from_storey_list(path, &bytes, settings, progress, report)
            }
            Format::Dxf => match dxf::read(&bytes, progress, report)? {
                drawing if drawing.is_model() => Err(ReadError::NotAPlan),
                drawing => plan::Building::from_drawing(path, &drawing, settings, progress, report),
            },
            _ => Err(ReadError::NotAPlan),
        }
    });
    Ok(building.map_err(|error| error.with_path(path))?.preview())
}

/// Imports one file, and converts it to metres with Y up.
fn read_one(
    path: &Path,
    format: Format,
    bytes: Vec<u8>,
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<Model, ReadError> {
    begin_stage(progress, "Reading the model")?;
    let (mut model, file_units) = match format {
        Format::Gltf => {
            (gltf::read(&bytes, &mut ExternalFiles::for_model(path, report))?, FileUnits::GLTF)
        }
        Format::Obj => {
            (obj::read(&bytes, &mut ExternalFiles::for_model(path, report))?, FileUnits::UNDECLARED)
        }
        Format::Ifc => ifc::read(bytes, progress, report)?,
        Format::StoreyList => {
            return plan::Building::from_storey_list(path, &bytes, settings, progress, report)?
                .model();
        }
        Format::Dxf => match dxf::read(&bytes, progress, report)? {
            drawing if drawing.is_model() => drawing.into_model(),
            drawing => {
                return plan::Building::from_drawing(path, &drawing, settings, progress, report)?
                    .model();
            }
        },
    };
    remove_invalid_triangles(&mut model, report);
    match model.triangle_count() {
        // A file that is baked together with others may contain only lights.
        0 if !model.lamps.is_empty() => return Ok(model),
        0 => return Err(ReadError::NoTriangles),
        count if count > MAX_TRIANGLES => return Err(too_many_triangles()),
        _ => {}
    }
    scale::to_metres_and_y_up(&mut model, settings, file_units, report);
    Ok(model)
}

/// Fails if the model is empty, has too many triangles or covers too large a distance.
fn check_limits(model: &Model) -> Result<(), ReadError> {
    if model.objects.is_empty() {
        return Err(ReadError::NoTriangles);
    }
    if model.triangle_count() > MAX_TRIANGLES {
        return Err(too_many_triangles());
    }
    if !model.bounds().size().cmple(glam::DVec3::splat(MAX_SPAN_METRES)).all() {
        return Err(ReadError::TooLarge(format!("{} km across", MAX_SPAN_METRES / 1000.0)));
    }
    Ok(())
}

/// Reads a piece of furniture from a glTF or OBJ file, and scales it to metres. If `bytes` is
/// given, it is used in place of the contents of the file at `path`.
pub fn read_furniture(
    path: &Path,
    bytes: Option<Vec<u8>>,
    report: &mut Report,
) -> Result<Model, BakeError> {
    let model = report.about(path, |report| {
        report.sources.extend(bytes.is_none().then(|| path.to_owned()));
        let bytes = bytes.map_or_else(|| read_file(path), Ok)?;
        let format = Format::detect(path, &bytes)?;
        let mut model = match format {
            Format::Gltf => gltf::read(&bytes, &mut ExternalFiles::for_model(path, report))?,
            Format::Obj => obj::read(&bytes, &mut ExternalFiles::for_model(path, report))?,
            _ => return Err(ReadError::NotFurniture),
        };
        remove_invalid_triangles(&mut model, report);
        check_limits(&model)?;
        if model.triangle_count() > MAX_FURNITURE_TRIANGLES {
            return Err(ReadError::TooLarge(format!(
                "{MAX_FURNITURE_TRIANGLES} triangles for furniture"
            )));
        }
        if format == Format::Obj {
            scale::furniture_to_metres(&mut model);
        }
        Ok(model)
    });
    model.map_err(|error| error.with_path(path))
}

/// Loads the image file `name`, relative to the project file, into the model's textures. Returns
/// the texture's index, or an error message for the user.
pub fn load_texture(
    project: &Path,
    name: &str,
    model: &mut Model,
    report: &mut Report,
) -> Result<u32, String> {
    let bytes = resolve_relative(project, name).and_then(|path| {
        report.sources.push(path.clone());
        read_file(&path)
    });
    let bytes = bytes.map_err(|error| error.to_string())?;
    texture::add(
        model,
        texture::decode(&bytes, [Wrap::Repeat; 2]).map_err(|error| error.to_string())?,
    )
}

/// Removes triangles with NaN or infinite coordinates, and any submeshes and objects left empty.
fn remove_invalid_triangles(model: &mut Model, report: &mut Report) {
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
        report.warnings.push(format!("left out {dropped} triangles with invalid coordinates"));
    }
    model.objects.retain(|object| !model.meshes[object.mesh].is_empty());
}
