//! Converts a model to metres with Y up, and guesses the units if the file does not declare them.

use crate::{ImportSettings, Units, UpAxis};
use glam::{DAffine3, DVec3};
use promenade_model::{Model, Report, Z_UP, area_vector};

/// The greatest height, in file units, at which a model with no declared units is read as metres.
const MAX_HEIGHT_AS_METRES: f64 = 150.0;
/// The greatest height, in file units, at which a model with no declared units is read as
/// centimetres. A taller model is read as millimetres.
const MAX_HEIGHT_AS_CENTIMETRES: f64 = 2000.0;
/// The size in metres below which a model gets a warning about its units.
const MIN_LENGTH: f64 = 1.0;
/// The height in metres above which a model gets a warning about its units.
const MAX_HEIGHT: f64 = 250.0;
/// The height of a typical building, in metres. When a model's size is implausible, the warning
/// first suggests the units that would bring its height nearest to this.
const TYPICAL_HEIGHT: f64 = 7.0;

/// The units and up axis that a file declares.
#[derive(Clone, Copy)]
pub struct FileUnits {
    /// The length of one file unit in metres, or `None` if the file does not declare it.
    pub unit: Option<f64>,
    /// Whether the importer has already converted the coordinates to metres.
    pub is_in_metres: bool,
    /// The format's up axis. If it is `None`, the user's setting applies.
    pub up: Option<UpAxis>,
}

impl FileUnits {
    pub const GLTF: Self = Self { unit: Some(1.0), is_in_metres: false, up: None };
    pub const UNDECLARED: Self = Self { unit: None, is_in_metres: false, up: None };
}

/// Scales the model to metres and rotates it so that Y is up. Reports what was assumed, and warns
/// if the result is implausible for a building.
pub fn to_metres_and_y_up(
    model: &mut Model,
    settings: &ImportSettings,
    file_units: FileUnits,
    report: &mut Report,
) {
    let up = file_units.up.unwrap_or(settings.up);
    if up == UpAxis::Z {
        model.transform(Z_UP);
    }
    let applied_scale = file_units.unit.filter(|_| file_units.is_in_metres).unwrap_or(1.0);
    let size = model.bounds().size() / applied_scale;
    let lies_on_its_side = file_units.unit.is_none() && up == UpAxis::Y && looks_z_up(model, size);
    let height = if lies_on_its_side { size.z } else { size.y };
    let metres = settings.metres_per_unit().or(file_units.unit).unwrap_or(match height {
        ..=MAX_HEIGHT_AS_METRES => 1.0,
        ..=MAX_HEIGHT_AS_CENTIMETRES => 0.01,
        _ => 0.001,
    });
    model.transform(DAffine3::from_scale(DVec3::splat(metres / applied_scale)));

    let DVec3 { x, y, z } = size * metres;
    if file_units.unit != Some(metres) || file_units.up.is_none() && up != UpAxis::Y {
        report.notes.push(format!(
            "read as {} with {up:?} up, which makes it {x:.1} by {z:.1} m and {y:.1} m high; \
             use --units or --up to change this",
            Units::describe(metres)
        ));
    }
    if x.max(y).max(z) < MIN_LENGTH {
        report
            .warnings
            .push(format!("the model is too small to walk in; {}", suggest_units(height)));
    } else if height * metres > MAX_HEIGHT {
        report.warnings.push(format!(
            "the model is {:.0} m high; {}",
            height * metres,
            suggest_units(height)
        ));
    }
    if lies_on_its_side {
        report.warnings.push("the building seems to lie on its side; try --up z".into());
    }
}

/// Scales a piece of furniture to metres, guessing metres, centimetres or millimetres from its
/// longest side. OBJ files do not declare their units.
pub fn furniture_to_metres(model: &mut Model) {
    let metres = match model.bounds().size().max_element() {
        ..=8.0 => 1.0,
        ..=350.0 => 0.01,
        _ => 0.001,
    };
    model.transform(DAffine3::from_scale(DVec3::splat(metres)));
}

/// Returns advice that names up to two command-line options, such as `--units mm`, that would give
/// the model a plausible height. `height` is in file units.
fn suggest_units(height: f64) -> String {
    let named = Units::NAMED
        .map(Units::length_and_names)
        .map(|(metres, _, flag)| (metres, format!("--units {flag}")));
    let scaled = [100.0, 1000.0].map(|metres| (metres, format!("--scale {metres}")));
    let mut candidates = Vec::from_iter(named.into_iter().chain(scaled));
    candidates.retain(|(metres, _)| (2.0..MAX_HEIGHT_AS_METRES).contains(&(height * metres)));
    let log_error = |metres: f64| (height * metres / TYPICAL_HEIGHT).ln().abs();
    candidates.sort_by(|a, b| log_error(a.0).total_cmp(&log_error(b.0)));
    let advice = candidates
        .iter()
        .take(2)
        .map(|(metres, flag)| format!("{flag} would make it {:.1} m high", height * metres));
    Some(Vec::from_iter(advice).join(", and "))
        .filter(|all| !all.is_empty())
        .unwrap_or("check --units".into())
}

/// Returns whether the model appears to have Z up. Most buildings are wider than they are high, and
/// have more floor area than wall area facing any one direction.
fn looks_z_up(model: &Model, size: DVec3) -> bool {
    let projected_area: DVec3 =
        model.all_triangles().map(|triangle| area_vector(&triangle).abs()).sum();
    size.z < 0.9 * size.x.min(size.y)
        && projected_area.z > 1.1 * projected_area.x.max(projected_area.y)
}
