//! Chooses an exposure for each cell.
//!
//! Like an incident light meter, it measures mainly the irradiance of the surrounding surfaces and
//! gives little weight to their colours. A white room therefore looks white, and a dark room looks
//! dark.

use crate::cells::CellVisibility;
use crate::colour::luminance;
use crate::context::BakeContext;
use crate::gather::IrradianceField;
use crate::sequence::SampleSequence;
use crate::sources::{LightSource, SourceKind};
use glam::Vec3;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Bounds, CellId, Lighting};

/// The exposure is chosen so that a white surface under the building's typical light has this value
/// before tone mapping.
const KEY_VALUE: f32 = 0.7;
/// The fraction of the building's typical brightness below which the exposure stops adapting, so
/// that a very dark place looks dark.
const MIN_RELATIVE_BRIGHTNESS: f32 = 0.02;
/// The exposure assumes that a building is at least this bright, as a fraction of a normally lit
/// room. Otherwise a building with no lights would be exposed until it looked bright.
const MIN_BUILDING_BRIGHTNESS: f32 = 0.1;
/// A cell counts as outdoors if more than this fraction of the rays that are cast from it in all
/// directions reach the sky.
const OUTDOOR_SKY_FRACTION: f32 = 0.25;
/// A cell that is too thin to measure reliably, such as a doorway, takes its brightness from rooms
/// up to this many portals away.
const MAX_PROPAGATION_STEPS: usize = 4;
/// The maximum number of points at which a cell's brightness is measured to choose its exposure.
const POINTS_PER_CELL: usize = 6;
/// The number of rays in each of the two hemispheres around a point at which brightness is
/// measured.
const RAYS_PER_HEMISPHERE: u32 = 12;

/// Returns the origins and directions of the rays that measure brightness for choosing an exposure.
/// They cover the whole sphere around each point.
fn metering_rays(points: &[Vec3]) -> impl Iterator<Item = (Vec3, Vec3)> {
    points.iter().zip(0..).flat_map(|(&point, index)| {
        (0..2 * RAYS_PER_HEMISPHERE).map(move |ray| {
            let side = Vec3::X * [1.0, -1.0][ray as usize % 2];
            (point, SampleSequence::new(index).cosine_direction(ray / 2, RAYS_PER_HEMISPHERE, side))
        })
    })
}

/// Returns the typical luminance of the irradiance on the surfaces that are visible from `points`.
/// The average is taken over square roots, so that a small patch of sunlight does not dominate it.
pub fn brightness(context: &BakeContext, field: &IrradianceField, points: &[Vec3]) -> f32 {
    let readings = metering_rays(points).map(|(from, direction)| {
        let hit = context.scene.closest_hit(from, direction, false);
        let light = hit.face.map_or_else(
            || 1.5 * context.daylight.sky.radiance(direction),
            |face| field.irradiance_at(context, face, from + direction * hit.distance, direction),
        );
        // Meter large emissive surfaces, so that only small lamps can be overexposed.
        let emission = match hit.face.and_then(|face| context.sources.all.get(face.source as usize))
        {
            Some(LightSource { kind: SourceKind::Area(source), radius: 1.0.., .. }) => {
                source.radiance
            }
            _ => Vec3::ZERO,
        };
        let albedo_weight =
            hit.face.map_or(1.0, |face| 0.4 + 0.85 * f32::from(face.albedo_luminance) / 255.0);
        luminance((light * albedo_weight).max(emission) * hit.transmittance).sqrt()
    });
    let (sum, count) = readings
        .filter(|&light| light > 0.0)
        .fold((0.0, 0.0), |(sum, count), light| (sum + light, count + 1.0_f32));
    (sum / count.max(1.0)).powi(2)
}

/// Returns the exposure of each cell, in eighths of a stop. `adaptation` runs from 0, for one
/// exposure everywhere, to 1, for every cell looking equally bright.
pub fn exposures(
    context: &BakeContext,
    field: &IrradianceField,
    adaptation: f32,
    progress: &dyn Progress,
) -> Result<Vec<i16>, BakeError> {
    let (cells, count) = (&context.building.cells, context.building.cells.tree.cell_count());
    let metered = Stage::begin(progress, "Setting the exposure", count)?
        .map_indices(count, |cell| meter(context, field, cell as CellId))?;
    let (mut brightnesses, is_outdoors): (Vec<f32>, Vec<bool>) = metered.into_iter().unzip();
    let is_room = Vec::from_iter(
        (0..count as CellId)
            .map(|cell| !cells.get(cell).is_thin() && brightnesses[cell as usize] > 0.0),
    );
    let median = |includes_outdoors: bool| {
        let chosen =
            (0..count).filter(|&cell| is_room[cell] && (includes_outdoors || !is_outdoors[cell]));
        let mut chosen = Vec::from_iter(chosen.map(|cell| brightnesses[cell]));
        chosen.sort_by(f32::total_cmp);
        chosen.get(chosen.len() / 2).copied()
    };
    let typical = median(false)
        .or_else(|| median(true))
        .unwrap_or(1.0)
        .max(MIN_BUILDING_BRIGHTNESS * context.daylight.light_level);
    // Limit how far the exposure rises outdoors, so that night looks dark.
    for cell in (0..count).filter(|&cell| is_outdoors[cell]) {
        brightnesses[cell] = brightnesses[cell].max(typical / 3.0);
    }
    propagate(cells, &mut brightnesses, is_room);

    let exposure = |brightness: f32| {
        let stops = (KEY_VALUE / typical).log2()
            - adaptation * (brightness / typical).max(MIN_RELATIVE_BRIGHTNESS).log2();
        (stops * Lighting::STEPS_PER_STOP).round() as i16
    };
    Ok(brightnesses.into_iter().map(exposure).collect())
}

/// Returns a cell's brightness, and whether the cell is outdoors.
fn meter(context: &BakeContext, field: &IrradianceField, cell: CellId) -> (f32, bool) {
    let points = points_in(context, cell);
    let to_sky = metering_rays(&points).filter(|&(from, direction)| {
        context.scene.closest_hit(from, direction, false).face.is_none()
    });
    let is_outdoors =
        to_sky.count() as f32 > OUTDOOR_SKY_FRACTION * metering_rays(&points).count() as f32;
    (brightness(context, field, &points), is_outdoors)
}

/// Gives each cell that is too thin to measure reliably, such as a doorway, the brightness of the
/// rooms next to it: their geometric mean, weighted by portal size. A cell that is too far from any
/// room keeps its own measurement.
fn propagate(cells: &CellVisibility, brightnesses: &mut [f32], mut is_known: Vec<bool>) {
    for _ in 0..MAX_PROPAGATION_STEPS {
        let from_neighbours = |cell: usize| {
            let (mut sum, mut total) = (0.0, 0.0);
            let portals = cells.get(cell as CellId).portals.iter();
            for portal in portals.filter(|portal| is_known[portal.neighbour as usize]) {
                let weight = portal.bounds.size().length_squared();
                sum += weight * brightnesses[portal.neighbour as usize].ln();
                total += weight;
            }
            (total > 0.0).then(|| (cell, f32::exp(sum / total)))
        };
        let pending = (0..brightnesses.len()).filter(|&cell| !is_known[cell]);
        for (cell, brightness) in Vec::from_iter(pending.filter_map(from_neighbours)) {
            (brightnesses[cell], is_known[cell]) = (brightness, true);
        }
    }
}

/// Returns the points at which a cell's brightness is measured. In a large outdoor cell they are
/// kept near the building.
fn points_in(context: &BakeContext, cell: CellId) -> Vec<Vec3> {
    let (cells, building_bounds) = (&context.building.cells, context.building.bounds);
    let cell_bounds = cells.get(cell).bounds;
    let near =
        Bounds::new(building_bounds.min - Vec3::new(8.0, 0.0, 8.0), building_bounds.max + 8.0);
    let (min, max) = (cell_bounds.nearest(near.min), cell_bounds.nearest(near.max));
    let candidates = (0..8 * POINTS_PER_CELL as u32).map(|index| {
        let fraction =
            SampleSequence::new(7).point(0, index).extend(SampleSequence::new(7).point(1, index).x);
        min + (max - min) * (0.1 + 0.8 * fraction)
    });
    let inside = Vec::from_iter(
        candidates.filter(|&point| cells.tree.cell_at(point) == cell).take(POINTS_PER_CELL),
    );
    if inside.is_empty() { vec![min.midpoint(max)] } else { inside }
}
