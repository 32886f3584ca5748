//! Finds the rooms that a lamp could hang in, from geometry alone: upright lines through the model
//! meet tall gaps under ceilings, and gaps that see each other just below the ceiling are one room.

use glam::{DVec2, DVec3, IVec2, Vec3, Vec3Swizzles};
use promenade_model::Model;
use promenade_model::connected::connected;
use promenade_model::rays::Rays;
use promenade_model::statistics::core;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::f32::consts::TAU;

/// In metres: between the lines, the least height of a room, and its least width.
const STEP: f64 = 0.5;
const HEADROOM: f64 = 1.9;
const NARROWEST: f64 = 0.45;
const CUPBOARD: f64 = 1.2;
/// How far below its ceiling a lamp hangs.
pub const DROP: f64 = 0.5;
/// On a larger site the lines are further apart.
const MAX_LINES: f64 = 4e6;
const MAX_FACES_ON_A_LINE: usize = 4096;
/// A place where more of the horizon than this is open is a porch.
const OPEN_AIR: f64 = 0.3;

pub struct Gap {
    line: IVec2,
    pub ceiling: DVec3,
    pub height: f64,
    /// To the nearest wall, where a lamp would hang.
    pub clearance: f64,
    /// Its share of the room's floor, ceiling and walls, in square metres.
    pub surface: f64,
}

impl Gap {
    pub fn at_eye_level(&self) -> DVec3 {
        self.ceiling - DVec3::Y * (self.height - 1.4).max(DROP)
    }
}

pub fn find(model: &Model, rays: &Rays) -> Vec<Vec<Gap>> {
    let [low, high] = core(model);
    let each = model.source_objects().map(|object| model.object_bounds(object));
    let bounds = each.reduce(|a, b| a.union(&b)).unwrap_or_else(|| model.bounds());
    let margin = ((high - low) * 0.1).max(DVec3::splat(50.0));
    let (min, max) = ((low - margin).max(bounds.min), (high + margin).min(bounds.max));
    let step = STEP
        .max(((max - min).xz().element_product() / MAX_LINES).sqrt())
        .max((max - min).max_element() / MAX_LINES);
    let count = ((max - min).xz() / step).ceil().as_ivec2();
    let lines = (0..count.element_product())
        .into_par_iter()
        .map(|number| IVec2::new(number % count.x, number / count.x));
    let gaps = lines.flat_map_iter(|line| {
        let DVec2 { x, y: z } = min.xz() + (line.as_dvec2() + DVec2::new(0.471, 0.529)) * step;
        gaps_below(rays, DVec3::new(x, max.y + 1.0, z), line, step)
    });
    let gaps: Vec<Gap> = gaps.collect();

    let mut by_line = FxHashMap::<IVec2, Vec<usize>>::default();
    gaps.iter()
        .enumerate()
        .for_each(|(number, gap)| by_line.entry(gap.line).or_default().push(number));
    let links = gaps.par_iter().enumerate().flat_map_iter(|(number, gap)| {
        let beside =
            IVec2::AXES.into_iter().filter_map(|axis| by_line.get(&(gap.line + axis))).flatten();
        beside
            .filter(|&&other| are_joined(rays, gap, &gaps[other]))
            .map(move |&other| (number, other))
    });
    let rooms = connected(gaps.len(), links.collect::<Vec<_>>());
    let mut gaps = Vec::from_iter(gaps.into_iter().map(Some));
    let rooms = Vec::from_iter(rooms.into_iter().map(|members| {
        Vec::from_iter(members.into_iter().filter_map(|member| gaps[member].take()))
    }));
    rooms.into_par_iter().filter(|room| is_indoors(rays, room)).collect()
}

fn compass(count: u8, rise: f32) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |turn| {
        glam::Vec2::from_angle(TAU * f32::from(turn) / f32::from(count))
            .extend(rise)
            .xzy()
            .normalize()
    })
}

fn gaps_below(rays: &Rays, mut point: DVec3, line: IVec2, step: f64) -> Vec<Gap> {
    let (mut gaps, mut is_under_ceiling) = (Vec::new(), false);
    for _ in 0..MAX_FACES_ON_A_LINE {
        let Some(met) = rays.first(point, Vec3::NEG_Y) else { break };
        if is_under_ceiling && met.distance >= HEADROOM {
            let look_around = |point: DVec3| {
                Vec::from_iter(compass(8, 0.0).map(|way| rays.reach(point - DVec3::Y * DROP, way)))
            };
            // In a cupboard, only the middle has room for a lamp.
            let first = look_around(point);
            let [x, z] = [0, 2].map(|way| {
                if first[way] + first[way + 4] < CUPBOARD {
                    (first[way] - first[way + 4]) / 2.0
                } else {
                    0.0
                }
            });
            let point = point + DVec3::new(x, 0.0, z);
            let around = if x == 0.0 && z == 0.0 { first } else { look_around(point) };
            let walls = around.iter().step_by(2).filter(|&&reach| reach < step).count() as f64;
            let clearance = around.iter().copied().fold(f64::MAX, f64::min);
            let surface = step * (2.0 * step + walls * met.distance);
            let is_wide = (0..4).all(|way| around[way] + around[way + 4] >= NARROWEST);
            gaps.extend(is_wide.then_some(Gap {
                line,
                ceiling: point,
                height: met.distance,
                clearance,
                surface,
            }));
        }
        (point.y, is_under_ceiling) = (point.y - met.distance - 0.002, met.is_opaque);
    }
    gaps
}

fn are_joined(rays: &Rays, a: &Gap, b: &Gap) -> bool {
    let height = a.ceiling.y.min(b.ceiling.y) - 0.12;
    let (from, way) = (a.ceiling.with_y(height), (b.ceiling - a.ceiling).with_y(0.0));
    (a.ceiling.y - b.ceiling.y).abs() < 0.8
        && rays.reach(from, way.normalize_or(DVec3::X).as_vec3()) > way.length()
}

/// Up to eight of its gaps, from all over it.
pub fn some_of(room: &[Gap]) -> impl Iterator<Item = &Gap> + Clone {
    room.iter().skip(room.len() / 16).step_by(room.len().div_ceil(8))
}

/// Under a porch it is open at eye level, and under the eaves just below them.
fn is_indoors(rays: &Rays, room: &[Gap]) -> bool {
    [Gap::at_eye_level, |gap: &Gap| gap.ceiling - DVec3::Y * 2.0 * DROP].into_iter().all(|place| {
        let reaches = Vec::from_iter(
            some_of(room)
                .flat_map(|gap| compass(12, 0.05).map(move |way| rays.reach(place(gap), way))),
        );
        (reaches.iter().filter(|reach| reach.is_infinite()).count() as f64)
            < OPEN_AIR * reaches.len() as f64
    })
}
