//! The height of the entrance floor.

use super::is_floor;
use crate::doors::FoundDoor;
use promenade_model::{Model, area_vector, centroid};
use std::collections::BTreeMap;

/// Architects put the entrance floor at height zero, give or take a plinth.
const NEAR_DATUM: f64 = 1.0;
/// A height with less than this share of the busiest one is a landing or a shelf, not a storey.
const STOREY_SHARE: f64 = 0.2;
/// With no doors to go by, a zero higher than this above the lowest storey is taken to be chance.
const DEEPEST_BASEMENT: f64 = 7.0;
/// Levels this close are the top and the underside of one floor.
const THICKEST_FLOOR: f64 = 0.6;

/// The storey at the source's height zero, `datum`, if there is one, and otherwise the lowest.
/// Storeys are where doors stand or, in a model with none, where the level faces are.
pub fn level(model: &Model, doors: &[FoundDoor], datum: f64) -> f64 {
    let mut by_centimetre = BTreeMap::<i64, (f64, f64)>::new();
    let mut count = |height: f64, weight: f64| {
        by_centimetre.entry((height * 100.0).round() as i64).or_insert((height, 0.0)).1 += weight;
    };
    if doors.is_empty() {
        let floors = model.all_triangles().filter(is_floor);
        floors.for_each(|floor| count(centroid(&floor).y, area_vector(&floor).length()));
        // Some models have ceilings and no floors, so the feet of the walls count too.
        for wall in model.all_triangles().filter(|triangle| !is_floor(triangle)) {
            count(wall[0].y.min(wall[1].y).min(wall[2].y), area_vector(&wall).length() / 4.0);
        }
    }
    doors.iter().for_each(|door| count(door.door.bounds.min.y.into(), 1.0));

    let busiest = by_centimetre.values().map(|level| level.1).fold(0.0, f64::max);
    let storeys: Vec<(f64, f64)> =
        by_centimetre.into_values().filter(|level| level.1 >= STOREY_SHARE * busiest).collect();
    let heights = storeys.iter().map(|level| level.0);
    let lowest = heights.clone().next().unwrap_or(datum);
    let is_plausible = !doors.is_empty() || datum - lowest <= DEEPEST_BASEMENT;
    let near_datum =
        heights.clone().filter(|height| is_plausible && (height - datum).abs() <= NEAR_DATUM);
    near_datum.min_by(|a, b| (a - datum).abs().total_cmp(&(b - datum).abs())).unwrap_or_else(|| {
        heights.filter(|height| height - lowest <= THICKEST_FLOOR).fold(lowest, f64::max)
    })
}
