//! Moves a building to the origin, and rotates it so that its main walls are axis-aligned.

use glam::DVec2;
use promenade_model::statistics::{quantiles, weighted_median};
use promenade_model::{Model, area_vector};
use promenade_world::Siting;
use std::f64::consts::FRAC_PI_2;

/// The number of bins in the histogram of wall directions, which spans 90°.
const BINS: usize = 900;
/// The smallest rotation that is applied, in radians. A smaller angle is rounding error in the
/// source, and correcting it would only add more.
const MIN_ROTATION: f64 = 1e-6;

/// Transforms the model from source to world coordinates, and returns the transform.
pub fn align_to_axes(model: &mut Model) -> Siting {
    // Use the median, so that a distant survey marker cannot pull the origin out of the building.
    let [median] = quantiles(model, [0.5]);
    let siting = Siting { origin: median.round(), yaw: dominant_wall_yaw(model) };
    model.transform(siting.source_to_world());
    siting
}

/// Returns the yaw that the most wall area faces, modulo 90°, in radians from −π/4 to π/4.
fn dominant_wall_yaw(model: &Model) -> f64 {
    let walls = model.all_triangles().map(|triangle| area_vector(&triangle));
    let walls = walls.filter(|area| area.y.abs() < 0.01 * area.length());
    let folded = |yaw: f64| yaw - (yaw / FRAC_PI_2).round() * FRAC_PI_2;
    let walls: Vec<(f64, f64)> =
        walls.map(|area| (folded(DVec2::new(area.z, area.x).to_angle()), area.length())).collect();

    let width = FRAC_PI_2 / BINS as f64;
    let mut areas = [0.0; BINS];
    for (yaw, area) in &walls {
        areas[(yaw / width).round().rem_euclid(BINS as f64) as usize] += area;
    }
    let commonest = (0..BINS).rev().max_by(|&a, &b| f64::total_cmp(&areas[a], &areas[b]));
    let peak = commonest.unwrap_or(0) as f64 * width;

    // Refine the peak with an area-weighted median. Slightly skewed walls would bias a mean.
    let mut near: Vec<(f64, f64)> =
        walls.iter().map(|&(yaw, area)| (folded(yaw - peak), area)).collect();
    near.retain(|(offset, _)| offset.abs() <= width);
    let yaw = folded(peak + weighted_median(near).unwrap_or(0.0));
    if yaw.abs() > MIN_ROTATION { yaw } else { 0.0 }
}
