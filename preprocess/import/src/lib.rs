//! Files to a [`Model`] in metres with Y up. A reader returns what it could read, plus warnings.
//!
//! This crate is internal and free to change, except for the items that `promenade-preprocess`
//! re-exports.

mod companions;
mod dxf;
mod fault;
mod files;
mod format;
mod gltf;
mod ifc;
mod obj;
mod plan;
mod scale;
mod settings;
mod text;
mod texture;
mod vocabulary;
mod wildcard;

pub use fault::Fault;
pub use files::{beside, read_file};
pub use format::is_project;
pub use settings::{ImportSettings, PlanSettings, Units, UpAxis};
pub use text::decode_text;
pub use wildcard::matches;

use companions::Companions;
use fault::{
    MAX_FILE_BYTES, MAX_OBJECTS, MAX_PIECE_TRIANGLES, MAX_SPAN_METRES, MAX_TRIANGLES, broken,
    go_on, too_many_bytes, too_many_objects, too_many_triangles,
};
use format::Format;
use promenade_model::{BakeError, Model, Progress, Report};
use promenade_world::{DBounds, Wrap};
use scale::Stated;
use std::path::Path;

/// Files that lie further apart than this, in metres, hardly share their coordinates.
const FAR_APART: f64 = 500.0;
/// Of what a model gives no material, in linear light.
const UNSTATED_COLOUR: [f32; 3] = [0.7; 3];

/// All the files, as one model.
pub fn read(
    sources: &[impl AsRef<Path>],
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<Model, BakeError> {
    let first = sources.first().ok_or(BakeError::NoModel)?.as_ref();
    let files = sources.iter().map(AsRef::as_ref).map(|path| {
        let bytes = read_file(path).map_err(|fault| fault.about(path))?;
        Ok((path, Format::of(path, &bytes).map_err(|fault| fault.about(path))?, bytes))
    });
    let files: Vec<_> = files.collect::<Result<_, BakeError>>()?;
    // Beside a file that does not state its units, the flags are meant for that one.
    let has_unstated = files.iter().any(|(_, format, _)| !format.states_units());
    let plain =
        ImportSettings { units: Units::Auto, scale: None, up: UpAxis::Y, ..settings.clone() };

    let (mut all, mut bounds) = (Model::default(), DBounds::EMPTY);
    for (path, format, bytes) in files {
        let settings = if has_unstated && format.states_units() { &plain } else { settings };
        let model = report.about(path, |report| {
            report.sources.push(path.to_owned());
            let model = read_one(path, format, bytes, settings, progress, report)?;
            let own = model.bounds();
            if !bounds.is_empty() && !own.is_empty() && !own.grown(FAR_APART).touches(&bounds) {
                let metres = own.centre().distance(bounds.centre());
                report.warnings.push(format!(
                    "it lies {metres:.0} m from the files before it; export them all in the same coordinates"
                ));
            }
            bounds = bounds.union(&own);
            Ok::<_, Fault>(model)
        });
        all.join(model.map_err(|fault| fault.about(path))?);
    }
    check_limits(&all).map_err(|fault| fault.about(first))?;
    Ok(all)
}

pub fn preview(
    path: &Path,
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<String, BakeError> {
    let building = report.about(path, |report| {
        let bytes = read_file(path)?;
        match Format::of(path, &bytes)? {
            Format::Building => plan::Building::described(path, &bytes, settings, progress, report),
            Format::Dxf => match dxf::read(&bytes, progress, report)? {
                drawing if drawing.is_model() => Err(Fault::NotAPlan),
                drawing => plan::Building::of_one(path, &drawing, settings, progress, report),
            },
            _ => Err(Fault::NotAPlan),
        }
    });
    Ok(building.map_err(|fault| fault.about(path))?.preview())
}

fn read_one(
    path: &Path,
    format: Format,
    bytes: Vec<u8>,
    settings: &ImportSettings,
    progress: &dyn Progress,
    report: &mut Report,
) -> Result<Model, Fault> {
    go_on(progress, "Reading the model")?;
    let (mut model, stated) = match format {
        Format::Gltf => (gltf::read(&bytes, &mut Companions::beside(path, report))?, Stated::GLTF),
        Format::Obj => (obj::read(&bytes, &mut Companions::beside(path, report))?, Stated::NOTHING),
        Format::Ifc => ifc::read(bytes, progress, report)?,
        Format::Building => {
            return plan::Building::described(path, &bytes, settings, progress, report)?.model();
        }
        Format::Dxf => match dxf::read(&bytes, progress, report)? {
            drawing if drawing.is_model() => drawing.into_model(),
            drawing => {
                return plan::Building::of_one(path, &drawing, settings, progress, report)?.model();
            }
        },
    };
    drop_unusable(&mut model, report);
    match model.triangle_count() {
        // Beside other files, one may hold only lights.
        0 if !model.lamps.is_empty() => return Ok(model),
        0 => return Err(Fault::NoTriangles),
        count if count > MAX_TRIANGLES => return Err(too_many_triangles()),
        _ => {}
    }
    scale::to_metres_and_y_up(&mut model, settings, stated, report);
    Ok(model)
}

fn check_limits(model: &Model) -> Result<(), Fault> {
    if model.objects.is_empty() {
        return Err(Fault::NoTriangles);
    }
    if model.triangle_count() > MAX_TRIANGLES {
        return Err(too_many_triangles());
    }
    if !model.bounds().size().cmple(glam::DVec3::splat(MAX_SPAN_METRES)).all() {
        return Err(Fault::TooLarge(format!("{} km across", MAX_SPAN_METRES / 1000.0)));
    }
    Ok(())
}

/// A piece of furniture in metres: from these bytes, or else from its file.
pub fn piece(path: &Path, bytes: Option<Vec<u8>>, report: &mut Report) -> Result<Model, BakeError> {
    let model = report.about(path, |report| {
        report.sources.extend(bytes.is_none().then(|| path.to_owned()));
        let bytes = bytes.map_or_else(|| read_file(path), Ok)?;
        let format = Format::of(path, &bytes)?;
        let mut model = match format {
            Format::Gltf => gltf::read(&bytes, &mut Companions::beside(path, report))?,
            Format::Obj => obj::read(&bytes, &mut Companions::beside(path, report))?,
            _ => return Err(Fault::NotFurniture),
        };
        drop_unusable(&mut model, report);
        check_limits(&model)?;
        if model.triangle_count() > MAX_PIECE_TRIANGLES {
            return Err(Fault::TooLarge(format!("{MAX_PIECE_TRIANGLES} triangles for furniture")));
        }
        if format == Format::Obj {
            scale::piece_to_metres(&mut model);
        }
        Ok(model)
    });
    model.map_err(|fault| fault.about(path))
}

/// Adds the picture that a project names to a model's textures, and gives its position.
pub fn picture(
    project: &Path,
    name: &str,
    model: &mut Model,
    report: &mut Report,
) -> Result<u32, String> {
    let bytes = beside(project, name).and_then(|path| {
        report.sources.push(path.clone());
        read_file(&path)
    });
    let bytes = bytes.map_err(|fault| fault.to_string())?;
    texture::add(
        model,
        texture::decode(&bytes, [Wrap::Repeat; 2]).map_err(|error| error.to_string())?,
    )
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
