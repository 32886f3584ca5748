//! Each cell's exposure, as an incident light meter would set it: by the light on the surfaces
//! around, and only partly by their colours, so that a white room looks white and a dark one dark.

use crate::cells::Cells;
use crate::colour::luminance;
use crate::context::Context;
use crate::gather::Field;
use crate::sequence::Sequence;
use crate::sources::{Kind, Source};
use glam::Vec3;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Bounds, CellId, Lighting};

/// White in the usual light of a place is shown at this, before the tone curve.
const KEY: f32 = 0.7;
/// A place that has less than this share of the building's usual light is left to look dark.
const DIMMEST: f32 = 0.02;
/// However dim a whole building is beside our own lamps, it is exposed as though it had this share.
const DIMMEST_BUILDING: f32 = 0.1;
/// A place is out of doors if this share of its view is sky.
const OPEN_AIR: f32 = 0.25;
/// Through how many portals a room hands its level on.
const FURTHEST_SPREAD: usize = 4;
/// For each cell, and then for each half of the sphere around a point.
const POINTS: usize = 6;
const RAYS: u32 = 12;

fn rays(points: &[Vec3]) -> impl Iterator<Item = (Vec3, Vec3)> {
    points.iter().zip(0..).flat_map(|(&point, number)| {
        (0..2 * RAYS).map(move |ray| {
            let side = Vec3::X * [1.0, -1.0][ray as usize % 2];
            (point, Sequence::of(number).direction(ray / 2, RAYS, side))
        })
    })
}

/// The usual light on what can be seen from some points. A patch of sun counts for less than its share.
pub fn level(context: &Context, field: &Field, points: &[Vec3]) -> f32 {
    let seen = rays(points).map(|(from, direction)| {
        let hit = context.scene.first(from, direction, false);
        let light = hit.face.map_or_else(
            || 1.5 * context.daylight.sky.radiance(direction),
            |face| field.light_at(context, face, from + direction * hit.distance, direction),
        );
        // A glowing wall must not burn out, though a lamp may.
        let glow = match hit.face.and_then(|face| context.sources.all.get(face.source as usize)) {
            Some(Source { kind: Kind::Glow(glow), radius: 1.0.., .. }) => glow.radiance,
            _ => Vec3::ZERO,
        };
        let paleness = hit.face.map_or(1.0, |face| 0.4 + 0.85 * f32::from(face.paleness) / 255.0);
        luminance((light * paleness).max(glow) * hit.filter).sqrt()
    });
    let (sum, count) = seen
        .filter(|&light| light > 0.0)
        .fold((0.0, 0.0), |(sum, count), light| (sum + light, count + 1.0_f32));
    (sum / count.max(1.0)).powi(2)
}

pub fn exposures(
    context: &Context,
    field: &Field,
    adaptation: f32,
    progress: &dyn Progress,
) -> Result<Vec<i16>, BakeError> {
    let (cells, count) = (&context.building.cells, context.building.cells.tree.cell_count());
    let metered = Stage::begin(progress, "Setting the exposure", count)?
        .map_numbers(count, |cell| meter(context, field, cell as CellId))?;
    let (mut levels, is_outdoors): (Vec<f32>, Vec<bool>) = metered.into_iter().unzip();
    let is_room = Vec::from_iter(
        (0..count as CellId).map(|cell| !cells.get(cell).is_thin() && levels[cell as usize] > 0.0),
    );
    let median = |takes_outdoors: bool| {
        let chosen =
            (0..count).filter(|&cell| is_room[cell] && (takes_outdoors || !is_outdoors[cell]));
        let mut chosen = Vec::from_iter(chosen.map(|cell| levels[cell]));
        chosen.sort_by(f32::total_cmp);
        chosen.get(chosen.len() / 2).copied()
    };
    let usual = median(false)
        .or_else(|| median(true))
        .unwrap_or(1.0)
        .max(DIMMEST_BUILDING * context.daylight.level);
    // Night is to look like night.
    for cell in (0..count).filter(|&cell| is_outdoors[cell]) {
        levels[cell] = levels[cell].max(usual / 3.0);
    }
    spread(cells, &mut levels, is_room);

    let exposure = |level: f32| {
        let stops = (KEY / usual).log2() - adaptation * (level / usual).max(DIMMEST).log2();
        (stops * Lighting::STEPS_PER_STOP).round() as i16
    };
    Ok(levels.into_iter().map(exposure).collect())
}

/// A cell's level, and whether it is out of doors.
fn meter(context: &Context, field: &Field, cell: CellId) -> (f32, bool) {
    let points = points_in(context, cell);
    let to_sky = rays(&points)
        .filter(|&(from, direction)| context.scene.first(from, direction, false).face.is_none());
    let is_outdoors = to_sky.count() as f32 > OPEN_AIR * rays(&points).count() as f32;
    (level(context, field, &points), is_outdoors)
}

/// A doorway, or the air just over a desk, takes after the rooms beside it. One with none keeps its own.
fn spread(cells: &Cells, levels: &mut [f32], mut is_settled: Vec<bool>) {
    for _ in 0..FURTHEST_SPREAD {
        let beside = |cell: usize| {
            let (mut sum, mut total) = (0.0, 0.0);
            let portals = cells.get(cell as CellId).portals.iter();
            for portal in portals.filter(|portal| is_settled[portal.neighbour as usize]) {
                let weight = portal.bounds.size().length_squared();
                sum += weight * levels[portal.neighbour as usize].ln();
                total += weight;
            }
            (total > 0.0).then(|| (cell, f32::exp(sum / total)))
        };
        let waiting = (0..levels.len()).filter(|&cell| !is_settled[cell]);
        for (cell, level) in Vec::from_iter(waiting.filter_map(beside)) {
            (levels[cell], is_settled[cell]) = (level, true);
        }
    }
}

/// Out of doors, they are those near the building.
fn points_in(context: &Context, cell: CellId) -> Vec<Vec3> {
    let (cells, whole) = (&context.building.cells, context.building.bounds);
    let own = cells.get(cell).bounds;
    let near = Bounds::new(whole.min - Vec3::new(8.0, 0.0, 8.0), whole.max + 8.0);
    let (min, max) = (own.nearest(near.min), own.nearest(near.max));
    let tried = (0..8 * POINTS as u32).map(|number| {
        let share = Sequence::of(7).point(0, number).extend(Sequence::of(7).point(1, number).x);
        min + (max - min) * (0.1 + 0.8 * share)
    });
    let inside =
        Vec::from_iter(tried.filter(|&point| cells.tree.cell_at(point) == cell).take(POINTS));
    if inside.is_empty() { vec![min.midpoint(max)] } else { inside }
}
