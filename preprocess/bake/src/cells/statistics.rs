//! Reports which parts of the model were chosen as occluders, and warns if there are too few.

use super::Occluder;
use glam::DVec3;
use promenade_model::planar::PlaneTable;
use promenade_model::{Model, Report, area_vector};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The bake warns that culling will be poor if less than this fraction of the model's upright
/// surface area is used as occluders. In a typical building, over half is.
const MIN_OCCLUDING_FRACTION: f64 = 0.1;
/// The bake's report counts the occluding objects by the start of their names, as in "280 Wall". It
/// lists at most this many such prefixes.
const MAX_LISTED_PREFIXES: usize = 3;

/// Totals for the model's permanent occluders, such as walls. Doors are not counted.
pub struct OcclusionStatistics {
    /// The number of objects that occlude.
    pub objects: u64,
    /// The area of the occluders, in square metres.
    pub area: f64,
}

/// Adds a summary of the occluders to `report`, with a warning if there are too few, and returns
/// their totals. `is_occluder` has one flag for each of the model's objects.
pub fn report_occlusion(
    model: &Model,
    is_occluder: &[bool],
    occluders: &[Occluder],
    planes: &PlaneTable,
    report: &mut Report,
) -> OcclusionStatistics {
    let is_upright = |normal: DVec3| normal.y.abs() <= 0.5 * normal.length();
    let area_of = |upright: bool| -> f64 {
        let fixed = occluders.iter().filter(|occluder| occluder.gate.is_none());
        let chosen =
            fixed.filter(|occluder| is_upright(planes.get(occluder.plane).normal) == upright);
        chosen.fold(0.0, |sum, occluder| sum + occluder.area)
    };
    let (walls, floors) = (area_of(true), area_of(false));
    let names: Vec<&str> = model
        .objects
        .iter()
        .zip(is_occluder)
        .filter(|(_, occludes)| **occludes)
        .map(|(object, _)| object.name.as_str())
        .collect();
    if !names.is_empty() {
        report.notes.push(format!(
            "the occluders are {walls:.0} m² of walls and {floors:.0} m² of floors and roofs, \
             from {} of {} objects{}",
            names.len(),
            is_occluder.len(),
            commonest_prefixes(&names),
        ));
    }

    let upright_area = |object| -> f64 {
        let areas = model.triangles(object).map(|triangle| area_vector(&triangle));
        areas.filter(|&area| is_upright(area)).map(DVec3::length).sum()
    };
    let upright: f64 = Vec::from_par_iter(model.objects.par_iter().map(upright_area)).iter().sum();
    if walls < MIN_OCCLUDING_FRACTION * upright {
        report.warnings.push(format!(
            "few surfaces block the view ({:.0}% of the upright faces), so walking may be slow; \
             only large, flat, opaque faces hide what is behind them",
            100.0 * walls / upright
        ));
    }
    OcclusionStatistics { objects: names.len() as u64, area: walls + floors }
}

/// Counts names by their leading letters, and formats the commonest as ` (280 Wall, 230 Bookcase)`.
/// Returns an empty string if no prefix occurs twice.
fn commonest_prefixes(names: &[&str]) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    for prefix in
        names.iter().filter_map(|name| name.split(|letter: char| !letter.is_alphabetic()).next())
    {
        *counts.entry(prefix).or_default() += 1;
    }
    let mut prefixes = Vec::from_iter(
        counts.into_iter().filter(|&(prefix, count)| !prefix.is_empty() && count > 1),
    );
    prefixes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let listed = prefixes
        .iter()
        .take(MAX_LISTED_PREFIXES)
        .map(|(prefix, count)| format!("{count} {prefix:.40}"));
    if prefixes.is_empty() {
        String::new()
    } else {
        format!(" ({})", Vec::from_iter(listed).join(", "))
    }
}
