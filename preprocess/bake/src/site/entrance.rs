//! Estimates the height of the entrance floor.

use super::is_floor;
use crate::doors::AnalysedDoor;
use promenade_model::{Model, area_vector, centroid};
use std::collections::BTreeMap;

/// A storey within this many metres of height zero in the source model is taken to be the entrance
/// floor. Architects put that floor at zero, give or take a plinth.
const DATUM_TOLERANCE: f64 = 1.0;
/// Storeys are found by counting the doors that stand at each height, or by surface area if there
/// are no doors. A height is a storey if it reaches this fraction of the largest count. Others are
/// landings or shelves.
const MIN_STOREY_FRACTION: f64 = 0.2;
/// The entrance floor is normally at height zero in the source model. If a model without doors has
/// a storey more than this many metres below zero, its lowest storey is the entrance floor instead.
const MAX_BASEMENT_DEPTH: f64 = 7.0;
/// The maximum distance between the underside and the top of one floor slab, in metres.
const MAX_SLAB_THICKNESS: f64 = 0.6;

/// Returns the height of the entrance floor in world coordinates. This is the storey at `datum`,
/// the source model's height zero, or else the lowest storey.
///
/// Storeys are found from a histogram of the heights of door sills. A model without doors uses its
/// horizontal faces and the bases of its walls instead.
pub fn level(model: &Model, doors: &[AnalysedDoor], datum: f64) -> f64 {
    let mut by_centimetre = BTreeMap::<i64, (f64, f64)>::new();
    let mut count = |height: f64, weight: f64| {
        by_centimetre.entry((height * 100.0).round() as i64).or_insert((height, 0.0)).1 += weight;
    };
    if doors.is_empty() {
        let floors = model.all_triangles().filter(is_floor);
        floors.for_each(|floor| count(centroid(&floor).y, area_vector(&floor).length()));
        // Some models have ceilings but no floors, so the bases of walls count too.
        for wall in model.all_triangles().filter(|triangle| !is_floor(triangle)) {
            count(wall[0].y.min(wall[1].y).min(wall[2].y), area_vector(&wall).length() / 4.0);
        }
    }
    doors.iter().for_each(|door| count(door.door.bounds.min.y.into(), 1.0));

    let max_weight = by_centimetre.values().map(|level| level.1).fold(0.0, f64::max);
    let storeys: Vec<(f64, f64)> = by_centimetre
        .into_values()
        .filter(|level| level.1 >= MIN_STOREY_FRACTION * max_weight)
        .collect();
    let heights = storeys.iter().map(|level| level.0);
    let lowest = heights.clone().next().unwrap_or(datum);
    let is_plausible = !doors.is_empty() || datum - lowest <= MAX_BASEMENT_DEPTH;
    let near_datum =
        heights.clone().filter(|height| is_plausible && (height - datum).abs() <= DATUM_TOLERANCE);
    near_datum.min_by(|a, b| (a - datum).abs().total_cmp(&(b - datum).abs())).unwrap_or_else(|| {
        heights.filter(|height| height - lowest <= MAX_SLAB_THICKNESS).fold(lowest, f64::max)
    })
}
