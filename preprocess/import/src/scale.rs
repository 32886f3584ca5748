//! Units and the up axis, which a file may leave unsaid or get wrong.

use crate::{ImportSettings, Units, UpAxis};
use glam::{DAffine3, DVec3};
use promenade_model::{Model, Report, Z_UP, area_vector};

/// A model "taller" than this is taken to be in centimetres, and then in millimetres.
const TALLEST_IN_METRES: f64 = 150.0;
const TALLEST_IN_CENTIMETRES: f64 = 2000.0;
/// In metres. What is shorter than the first is no building, nor what is higher than the second.
const MIN_LENGTH: f64 = 1.0;
const GREATEST_HEIGHT: f64 = 250.0;
const USUAL_HEIGHT: f64 = 7.0;

/// What a file says of the model that was read from it.
#[derive(Clone, Copy)]
pub struct Stated {
    /// The metres in one of the file's units.
    pub unit: Option<f64>,
    /// Its reader has converted them already.
    pub is_in_metres: bool,
    pub up: Option<UpAxis>,
}

impl Stated {
    pub const GLTF: Self = Self { unit: Some(1.0), is_in_metres: false, up: None };
    pub const NOTHING: Self = Self { unit: None, is_in_metres: false, up: None };
}

pub fn to_metres_and_y_up(
    model: &mut Model,
    settings: &ImportSettings,
    stated: Stated,
    report: &mut Report,
) {
    let up = stated.up.unwrap_or(settings.up);
    if up == UpAxis::Z {
        model.transform(Z_UP);
    }
    let read_as = stated.unit.filter(|_| stated.is_in_metres).unwrap_or(1.0);
    let size = model.bounds().size() / read_as;
    let lies_on_its_side = stated.unit.is_none() && up == UpAxis::Y && looks_z_up(model, size);
    let height = if lies_on_its_side { size.z } else { size.y };
    let metres = settings.stated_scale().or(stated.unit).unwrap_or(match height {
        ..=TALLEST_IN_METRES => 1.0,
        ..=TALLEST_IN_CENTIMETRES => 0.01,
        _ => 0.001,
    });
    model.transform(DAffine3::from_scale(DVec3::splat(metres / read_as)));

    let DVec3 { x, y, z } = size * metres;
    if stated.unit != Some(metres) || stated.up.is_none() && up != UpAxis::Y {
        report.notes.push(format!(
            "read as {} with {up:?} up, which makes it {x:.1} by {z:.1} m and {y:.1} m high; \
             --units and --up change that",
            Units::describe(metres)
        ));
    }
    if x.max(y).max(z) < MIN_LENGTH {
        report.warnings.push(format!("it is too small to walk in; {}", what_would_fit(height)));
    } else if height * metres > GREATEST_HEIGHT {
        report.warnings.push(format!(
            "it is {:.0} m high; {}",
            height * metres,
            what_would_fit(height)
        ));
    }
    if lies_on_its_side {
        report.warnings.push("the building seems to lie on its side; try --up z".into());
    }
}

/// An OBJ does not say its units, but furniture is between some centimetres and some metres long.
pub fn piece_to_metres(model: &mut Model) {
    let metres = match model.bounds().size().max_element() {
        ..=8.0 => 1.0,
        ..=350.0 => 0.01,
        _ => 0.001,
    };
    model.transform(DAffine3::from_scale(DVec3::splat(metres)));
}

/// Advice for a model that is this many units high.
fn what_would_fit(height: f64) -> String {
    let named =
        Units::NAMED.map(Units::facts).map(|(metres, _, flag)| (metres, format!("--units {flag}")));
    let scaled = [100.0, 1000.0].map(|metres| (metres, format!("--scale {metres}")));
    let mut fitting = Vec::from_iter(named.into_iter().chain(scaled));
    fitting.retain(|(metres, _)| (2.0..TALLEST_IN_METRES).contains(&(height * metres)));
    let oddness = |metres: f64| (height * metres / USUAL_HEIGHT).ln().abs();
    fitting.sort_by(|a, b| oddness(a.0).total_cmp(&oddness(b.0)));
    let advice = fitting
        .iter()
        .take(2)
        .map(|(metres, flag)| format!("{flag} would make it {:.1} m high", height * metres));
    Some(Vec::from_iter(advice).join(", and "))
        .filter(|all| !all.is_empty())
        .unwrap_or("check --units".into())
}

/// Buildings are mostly wider than high, and have more floor than wall in any one direction.
fn looks_z_up(model: &Model, size: DVec3) -> bool {
    let facing: DVec3 = model.all_triangles().map(|triangle| area_vector(&triangle).abs()).sum();
    size.z < 0.9 * size.x.min(size.y) && facing.z > 1.1 * facing.x.max(facing.y)
}
