//! A sensible spot to begin: on the entrance floor, under a roof, with room around and a wide, deep view.

use glam::{DVec3, Vec3};
use promenade_model::rays::Rays;
use promenade_world::Start;
use rayon::prelude::*;
use std::f32::consts::TAU;

/// Spots are tried on a grid with this many to a side.
const SPOTS: usize = 60;
const DIRECTIONS: usize = 16;
/// Room is measured from these points across and up: beside each knee, at a table's top, at the eye.
const PROBES: [[f64; 2]; 4] = [[-0.5, 0.4], [0.5, 0.4], [0.0, 0.72], [0.0, 1.6]];
/// More room than this, or a longer view, is no better.
const AMPLE_ROOM: f64 = 1.5;
const AMPLE_VIEW: f64 = 25.0;
/// A floor is looked for from this far above the entrance level to as far below it.
const FLOOR_SEARCH: f64 = 0.5;
/// What is much more than this above the entrance is a bed or a table, however fine its view.
const FURNITURE_HEIGHT: f64 = 0.15;
const HEADROOM: f64 = 1.9;
/// The directions in view to either side of straight ahead.
const IN_VIEW: usize = DIRECTIONS / 8;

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
        let side = ahead.cross(Vec3::Y).as_dvec3();
        let reaches =
            PROBES.map(|[across, up]| rays.reach(feet + side * across + DVec3::Y * up, ahead));
        (reaches.into_iter().fold(f64::INFINITY, f64::min), heading)
    });
    let around: Vec<(f64, f32)> = around.collect();
    let room = around.iter().map(|view| view.0).fold(AMPLE_ROOM, f64::min);
    let enclosure =
        around.iter().filter(|view| view.0.is_finite()).count() as f64 / DIRECTIONS as f64;
    // The way ahead counts once for the walk, and the geometric mean of all in view for the picture.
    let depth = |turn: usize| match around[turn % DIRECTIONS].0 {
        f64::INFINITY => AMPLE_ROOM,
        reach => reach.min(AMPLE_VIEW),
    };
    let views = (0..DIRECTIONS).map(|turn| {
        let fan = (turn + DIRECTIONS - IN_VIEW..=turn + DIRECTIONS + IN_VIEW).map(depth);
        let breadth = fan.product::<f64>().powf(1.0 / (2 * IN_VIEW + 1) as f64);
        (depth(turn) * breadth, around[turn].1)
    });
    let (view, heading) = views.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| enclosure > 0.0)?;

    let shelter = if roof.is_finite() { 1.0 } else { 0.2 };
    let raised = (feet.y - spot.y).max(0.0) / FURNITURE_HEIGHT;
    let footing = if has_floor { 1.0 / (1.0 + raised.powi(4)) } else { 0.5 };
    let score = room * view * enclosure.powi(4) * shelter * footing;
    (roof >= HEADROOM && room >= 0.3).then_some((score, Start { feet: feet.as_vec3(), heading }))
}
