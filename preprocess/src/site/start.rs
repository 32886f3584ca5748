//! A sensible spot to begin: on the entrance floor, under a roof, with room around and a long view.

use super::Rays;
use glam::{DVec3, Vec3};
use promenade_world::Start;
use rayon::prelude::*;
use std::f32::consts::TAU;

/// Spots are tried on a grid with this many to a side.
const SPOTS: usize = 60;
const DIRECTIONS: usize = 16;
/// Room is measured at the knee, at the height of a table's top, and at the eye.
const HEIGHTS: [f64; 3] = [0.4, 0.72, 1.6];
/// More room than this, or a longer view, is no better.
const AMPLE_ROOM: f64 = 1.0;
const AMPLE_VIEW: f64 = 25.0;
/// A floor is looked for from this far above the entrance level to as far below it.
const FLOOR_SEARCH: f64 = 0.5;
const HEADROOM: f64 = 1.9;

pub fn find(rays: &Rays, [min, max]: [DVec3; 2], entrance: f64, ground: f64) -> Start {
    let spots = (0..SPOTS * SPOTS).into_par_iter().filter_map(|spot| {
        let share =
            (DVec3::new((spot % SPOTS) as f64, 0.0, (spot / SPOTS) as f64) + 0.5) / SPOTS as f64;
        judge(rays, (min + (max - min) * share).with_y(entrance), ground)
    });
    let best = spots.collect::<Vec<_>>().into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    // Where nobody could stand, as in a model of one chair, look on from outside.
    let outside = DVec3::new(min.x.midpoint(max.x), ground, max.z + 3.0).as_vec3();
    best.map_or(Start { feet: outside, heading: 0.0 }, |(_, start)| start)
}

fn judge(rays: &Rays, spot: DVec3, ground: f64) -> Option<(f64, Start)> {
    let drop = rays.reach(spot + DVec3::Y * FLOOR_SEARCH, Vec3::NEG_Y);
    let has_floor = drop <= 2.0 * FLOOR_SEARCH;
    // Over a deeper floor there is a hole in our ground.
    if drop.is_finite() && !has_floor {
        return None;
    }
    let feet = spot.with_y(if has_floor { spot.y + FLOOR_SEARCH - drop } else { ground });
    let roof = rays.reach(feet + DVec3::Y * 0.01, Vec3::Y);

    let around = (0..DIRECTIONS).map(|turn| {
        let heading = turn as f32 * TAU / DIRECTIONS as f32;
        let ahead = Vec3::new(-heading.sin(), 0.0, -heading.cos());
        let reaches = HEIGHTS.map(|height| rays.reach(feet + DVec3::Y * height, ahead));
        (reaches.into_iter().fold(f64::INFINITY, f64::min), heading)
    });
    let around: Vec<(f64, f32)> = around.collect();
    let room = around.iter().map(|view| view.0).fold(AMPLE_ROOM, f64::min);
    let views = around.iter().filter(|view| view.0.is_finite());
    let enclosure = views.clone().count() as f64 / DIRECTIONS as f64;
    let &(view, heading) = views.max_by(|a, b| a.0.total_cmp(&b.0))?;

    let shelter = if roof.is_finite() { 1.0 } else { 0.2 };
    let footing = if has_floor { 1.0 } else { 0.5 };
    let score = room.powi(2) * view.min(AMPLE_VIEW) * enclosure.powi(4) * shelter * footing;
    (roof >= HEADROOM && room >= 0.3).then_some((score, Start { feet: feet.as_vec3(), heading }))
}
