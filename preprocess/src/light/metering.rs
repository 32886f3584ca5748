//! Each cell's exposure, as an incident light meter would set it: by the light on the surfaces
//! around, and only partly by their colours, so that a white room looks white and a dark one dark.

use super::gather::Field;
use super::sequence::Sequence;
use super::sources::{Kind, Source};
use super::{Setting, luminance};
use crate::{BakeError, Progress, Stage};
use glam::Vec3;
use promenade_world::{Bounds, CellId, Lighting};

/// White in the usual light of a place is shown at this, before the tone curve.
const KEY: f32 = 0.7;
/// A place that has less than this share of the building's usual light is left to look dark.
const DIMMEST: f32 = 0.02;
/// However dim a whole building is beside our own lamps, it is exposed as though it had this share.
const DIMMEST_BUILDING: f32 = 0.1;
/// A place is out of doors if this share of its view is sky.
const OPEN_AIR: f32 = 0.25;
const POINTS: usize = 6;
const RAYS: u32 = 12;

fn rays(points: &[Vec3]) -> impl Iterator<Item = (Vec3, Vec3)> {
    points.iter().zip(0..).flat_map(|(&point, number)| {
        (0..2 * RAYS).map(move |ray| {
            (
                point,
                Sequence::of(number).direction(
                    ray / 2,
                    RAYS,
                    Vec3::X * [1.0, -1.0][ray as usize % 2],
                ),
            )
        })
    })
}

/// The usual light on what can be seen from some points. A patch of sun counts for less than its share.
pub fn level(setting: &Setting, field: &Field, points: &[Vec3]) -> f32 {
    let seen = rays(points).map(|(from, direction)| {
        let hit = setting.scene.first(from, direction, false);
        let light = hit.face.map_or_else(
            || 1.5 * setting.daylight.sky.radiance(direction),
            |face| field.light_at(setting, face, from + direction * hit.distance, direction),
        );
        // A glowing wall must not burn out, though a lamp may.
        let glow = match hit.face.and_then(|face| setting.sources.all.get(face.source as usize)) {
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
    setting: &Setting,
    field: &Field,
    adaptation: f32,
    progress: &dyn Progress,
) -> Result<Vec<i16>, BakeError> {
    let (cells, count) = (&setting.building.cells, setting.building.cells.tree.cell_count());
    let metered = Stage::begin(progress, "Setting the exposure", count)?.map_with(
        count,
        || (),
        |(), cell| {
            let points = points_in(setting, cell as CellId);
            let to_sky = rays(&points).filter(|&(from, direction)| {
                setting.scene.first(from, direction, false).face.is_none()
            });
            (
                level(setting, field, &points),
                to_sky.count() as f32 > OPEN_AIR * rays(&points).count() as f32,
            )
        },
    )?;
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
        .max(DIMMEST_BUILDING * setting.daylight.level);
    // Night is to look like night.
    levels
        .iter_mut()
        .zip(&is_outdoors)
        .filter(|(_, is_outdoors)| **is_outdoors)
        .for_each(|(level, _)| *level = level.max(usual / 3.0));

    // A doorway, or the air just over a desk, takes after the rooms beside it. One with none keeps its own.
    let mut is_settled = is_room;
    for _ in 0..4 {
        let beside = |cell: usize| {
            let neighbours =
                cells.get(cell as CellId).portals.iter().map(|portal| {
                    (portal.neighbour as usize, portal.bounds.size().length_squared())
                });
            let (sum, weight) = neighbours
                .filter(|&(other, _)| is_settled[other])
                .fold((0.0, 0.0), |(sum, total), (other, weight)| {
                    (sum + weight * levels[other].ln(), total + weight)
                });
            (weight > 0.0).then(|| (cell, (sum / weight).exp()))
        };
        for (cell, level) in
            Vec::from_iter((0..count).filter(|&cell| !is_settled[cell]).filter_map(beside))
        {
            (levels[cell], is_settled[cell]) = (level, true);
        }
    }
    let stops =
        |level: f32| (KEY / usual).log2() - adaptation * (level / usual).max(DIMMEST).log2();
    Ok(levels
        .into_iter()
        .map(|level| (stops(level) * Lighting::STEPS_PER_STOP).round() as i16)
        .collect())
}

/// Out of doors, they are those near the building.
fn points_in(setting: &Setting, cell: CellId) -> Vec<Vec3> {
    let (cells, whole) = (&setting.building.cells, setting.building.bounds);
    let (own, near) = (
        cells.get(cell).bounds,
        Bounds::new(whole.min - Vec3::new(8.0, 0.0, 8.0), whole.max + 8.0),
    );
    let (min, max) = (own.nearest(near.min), own.nearest(near.max));
    let spread = (0..8 * POINTS as u32).map(|number| {
        let share = Sequence::of(7).point(0, number).extend(Sequence::of(7).point(1, number).x);
        min + (max - min) * (0.1 + 0.8 * share)
    });
    let inside =
        Vec::from_iter(spread.filter(|&point| cells.tree.cell_at(point) == cell).take(POINTS));
    if inside.is_empty() { vec![min.midpoint(max)] } else { inside }
}
