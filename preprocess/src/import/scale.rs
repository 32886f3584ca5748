//! Units and the up axis, which OBJ has no way to state.

use crate::model::{Model, area_vector};
use crate::{BakeSettings, Report, Units, UpAxis};
use glam::{DAffine3, DMat3, DVec3};

/// A model "taller" than this is taken to be in centimetres, and then in millimetres.
const TALLEST_IN_METRES: f64 = 150.0;
const TALLEST_IN_CENTIMETRES: f64 = 2000.0;
const LEAST_LENGTH: f64 = 1.0;

pub fn to_metres_and_y_up(
    model: &mut Model,
    settings: &BakeSettings,
    states_units: bool,
    report: &mut Report,
) {
    if settings.up == UpAxis::Z {
        model.transform(DAffine3::from_mat3(DMat3::from_cols(DVec3::X, -DVec3::Z, DVec3::Y)));
    }
    let size = model.bounds().size();
    let lies_on_its_side = !states_units && settings.up == UpAxis::Y && looks_z_up(model, size);
    let height = if lies_on_its_side { size.z } else { size.y };
    let (metres, name) = match settings.units {
        Units::Auto if states_units || height <= TALLEST_IN_METRES => (1.0, "metres"),
        Units::Auto if height <= TALLEST_IN_CENTIMETRES => (0.01, "centimetres"),
        Units::Auto | Units::Mm => (0.001, "millimetres"),
        Units::M => (1.0, "metres"),
        Units::Cm => (0.01, "centimetres"),
        Units::In => (0.0254, "inches"),
        Units::Ft => (0.3048, "feet"),
    };
    model.transform(DAffine3::from_scale(DVec3::splat(metres)));

    if !states_units || settings.units != Units::Auto || settings.up != UpAxis::Y {
        let (up, DVec3 { x, y, z }) = (settings.up, size * metres);
        report.notes.push(format!(
            "read as {name} with {up:?} up, which makes it {x:.1} by {z:.1} m and {y:.1} m high; \
             --units and --up change that"
        ));
    }
    if (size * metres).max_element() < LEAST_LENGTH {
        report.warnings.push("it is too small to walk in; check --units".into());
    }
    if lies_on_its_side {
        report.warnings.push("the building seems to lie on its side; try --up z".into());
    }
}

/// Buildings are mostly wider than high, and have more floor than wall in any one direction.
fn looks_z_up(model: &Model, size: DVec3) -> bool {
    let facing: DVec3 = model.all_triangles().map(|triangle| area_vector(&triangle).abs()).sum();
    size.z < 0.9 * size.x.min(size.y) && facing.z > 1.1 * facing.x.max(facing.y)
}
