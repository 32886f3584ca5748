//! Chooses the default start of a walk by scoring candidate positions with ray casts.
//!
//! A good start is on the entrance floor and under a roof, with space around it and a wide, deep
//! view.

use glam::{DVec3, Vec3};
use promenade_model::rays::RayCaster;
use promenade_world::Start;
use rayon::prelude::*;
use std::f32::consts::TAU;

/// The position where a walk starts is chosen from a horizontal grid with this many points on each
/// side.
const GRID_SIZE: usize = 60;
/// The number of evenly spaced view directions that are tested at each candidate start position.
const DIRECTIONS: usize = 16;
/// The origins of the horizontal rays that measure the free space around a candidate start
/// position. Each is a sideways and an upward offset from the feet, in metres: beside each knee, at
/// table height and at eye height.
const RAY_ORIGINS: [[f64; 2]; 4] = [[-0.5, 0.4], [0.5, 0.4], [0.0, 0.72], [0.0, 1.6]];
/// A position scores better as the start of a walk the further it is from the nearest obstacle, up
/// to this many metres.
const MAX_CLEARANCE: f64 = 1.5;
/// A position scores better as the start of a walk the further one can see from it, up to this many
/// metres.
const MAX_VIEW_DISTANCE: f64 = 25.0;
/// A walk starts on a floor within this many metres above or below the building's entrance floor.
const FLOOR_SEARCH: f64 = 0.5;
/// A surface this many metres above the entrance floor scores half as well as a place to start a
/// walk. Higher ones score less still, because they are probably beds or tables.
const FURNITURE_HEIGHT: f64 = 0.15;
/// The minimum clear height above the position where a walk starts, in metres.
const HEADROOM: f64 = 1.9;
/// The view from a possible start position is scored by rays cast in evenly spaced directions. This
/// many on each side of straight ahead count as in view, which covers 45° each way.
const HALF_VIEW_DIRECTIONS: usize = DIRECTIONS / 8;

/// Returns the best position and heading for starting a walk, within the box from `min` to `max`.
/// `entrance` is the height of the entrance floor, and `ground` that of the ground plane that the
/// bake adds around the model.
pub fn find(rays: &RayCaster, [min, max]: [DVec3; 2], entrance: f64, ground: f64) -> Start {
    let candidates = (0..GRID_SIZE * GRID_SIZE).into_par_iter().filter_map(|index| {
        let fraction = (DVec3::new((index % GRID_SIZE) as f64, 0.0, (index / GRID_SIZE) as f64)
            + 0.5)
            / GRID_SIZE as f64;
        score_position(rays, (min + (max - min) * fraction).with_y(entrance), ground)
    });
    let best = candidates.collect::<Vec<_>>().into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    // If there is nowhere to stand, as in a model of one chair, start outside and face the model.
    let outside = DVec3::new(min.x.midpoint(max.x), ground, max.z + 3.0).as_vec3();
    best.map_or(Start { feet: outside, heading: 0.0 }, |(_, start)| start)
}

/// Scores a position on the entrance floor as a place to start a walk, and picks the heading with
/// the best view. Returns `None` if a person cannot stand there, or if no ray hits the model.
fn score_position(rays: &RayCaster, position: DVec3, ground: f64) -> Option<(f64, Start)> {
    let drop = rays.hit_distance(position + DVec3::Y * FLOOR_SEARCH, Vec3::NEG_Y);
    let has_floor = drop <= 2.0 * FLOOR_SEARCH;
    // The added ground has a hole above a deeper floor, so there is nothing to stand on.
    if drop.is_finite() && !has_floor {
        return None;
    }
    let feet = position.with_y(if has_floor { position.y + FLOOR_SEARCH - drop } else { ground });
    let headroom = rays.hit_distance(feet + DVec3::Y * 0.01, Vec3::Y);

    let around = (0..DIRECTIONS).map(|direction| {
        let heading = direction as f32 * TAU / DIRECTIONS as f32;
        let ahead = Vec3::new(-heading.sin(), 0.0, -heading.cos());
        let side = ahead.cross(Vec3::Y).as_dvec3();
        let distances = RAY_ORIGINS
            .map(|[across, up]| rays.hit_distance(feet + side * across + DVec3::Y * up, ahead));
        (distances.into_iter().fold(f64::INFINITY, f64::min), heading)
    });
    let around: Vec<(f64, f32)> = around.collect();
    let clearance = around.iter().map(|view| view.0).fold(MAX_CLEARANCE, f64::min);
    let enclosure =
        around.iter().filter(|view| view.0.is_finite()).count() as f64 / DIRECTIONS as f64;
    // A view scores the free distance ahead times the geometric mean of the distances in view.
    let depth = |direction: usize| match around[direction % DIRECTIONS].0 {
        f64::INFINITY => MAX_CLEARANCE,
        distance => distance.min(MAX_VIEW_DISTANCE),
    };
    let views = (0..DIRECTIONS).map(|direction| {
        let fan = (direction + DIRECTIONS - HALF_VIEW_DIRECTIONS
            ..=direction + DIRECTIONS + HALF_VIEW_DIRECTIONS)
            .map(depth);
        let breadth = fan.product::<f64>().powf(1.0 / (2 * HALF_VIEW_DIRECTIONS + 1) as f64);
        (depth(direction) * breadth, around[direction].1)
    });
    let (view, heading) = views.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| enclosure > 0.0)?;

    let roof_factor = if headroom.is_finite() { 1.0 } else { 0.2 };
    let raised = (feet.y - position.y).max(0.0) / FURNITURE_HEIGHT;
    let floor_factor = if has_floor { 1.0 / (1.0 + raised.powi(4)) } else { 0.5 };
    let score = clearance * view * enclosure.powi(4) * roof_factor * floor_factor;
    (headroom >= HEADROOM && clearance >= 0.3)
        .then_some((score, Start { feet: feet.as_vec3(), heading }))
}
