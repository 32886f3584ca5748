//! Moves a building to the origin, and turns it so that its main walls lie along the axes.

use glam::DVec2;
use promenade_model::statistics::{quantiles, weighted_median};
use promenade_model::{Model, area_vector};
use promenade_world::Siting;
use std::f64::consts::FRAC_PI_2;

/// The quarter turn is divided into this many bins to find the commonest direction of walls.
const BINS: usize = 900;
/// A smaller turn is rounding in the source, and undoing it would only add more.
const MIN_TURN: f64 = 1e-6;

pub fn square_up(model: &mut Model) -> Siting {
    // The median, so that a survey marker far away does not drag the origin out of the building.
    let [middle] = quantiles(model, [0.5]);
    let siting = Siting { origin: middle.round(), yaw: main_direction(model) };
    model.transform(siting.source_to_world());
    siting
}

/// The yaw, within an eighth of a turn of zero, that the most wall area faces.
fn main_direction(model: &Model) -> f64 {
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

    // Within that bin, the median by area: a mean would be pulled by walls drawn slightly askew.
    let mut near: Vec<(f64, f64)> =
        walls.iter().map(|&(yaw, area)| (folded(yaw - peak), area)).collect();
    near.retain(|(off, _)| off.abs() <= width);
    let yaw = folded(peak + weighted_median(near).unwrap_or(0.0));
    if yaw.abs() > MIN_TURN { yaw } else { 0.0 }
}
