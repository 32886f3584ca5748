//! The final gather, in two rounds: the first reads the patches, and the second reads the first.
//!
//! What a sample gets from far away changes slowly, and is smoothed widely. How much of its view
//! is taken up by near things, and what those give, is smoothed only a little. That keeps the shade
//! in a corner or under a table crisp, with few rays.

use super::denoise::Neighbours;
use super::lamplight::{self, Lamplight};
use super::patches::Patches;
use super::samples::Samples;
use super::scene::{Face, NONE};
use super::spot::Spot;
use super::{Setting, luminance, sunlight};
use crate::{BakeError, Progress, Stage};
use glam::{Vec3, Vec4};
use rayon::prelude::*;

/// What is this many spacings away is far.
const FAR: f32 = 4.0;
const LAMP_SMOOTHING: usize = 1;
/// A sample with less than this share of its brightest neighbour's light is buried.
const BURIED: f32 = 0.01;

pub struct Field {
    pub samples: Samples,
    patches: Patches,
    neighbours: Neighbours,
    /// For each sample: all but the sun, which is added at a finer grain.
    pub soft: Vec<Vec3>,
    /// With the sun. Empty before the first round.
    whole: Vec<Vec3>,
}

#[derive(Default)]
struct Gathered {
    near: Vec3,
    far: Vec3,
    /// The share of the view that is far.
    openness: f32,
    rays: f32,
}

pub fn gather(
    setting: &Setting,
    patches: Patches,
    mut samples: Samples,
    progress: &dyn Progress,
) -> Result<Field, BakeError> {
    let neighbours = Neighbours::new(setting, &mut samples, progress)?;
    let mut field = Field { samples, patches, neighbours, soft: Vec::new(), whole: Vec::new() };
    let (spots, batches) = (&field.samples.spots, &field.samples.batches);
    // Most of a bake's time goes here, so it is one stage, whose end can be foreseen.
    let [first, second] = setting.quality.rays.map(|rays| rays as usize / 4);
    let weights = [setting.quality.lamp_rays as usize / 2, first, second];
    let stage = Stage::begin(
        progress,
        "Gathering the light",
        batches.len() * weights.iter().sum::<usize>(),
    )?;
    let direct = stage.weighted(weights[0]).map(batches, |batch| {
        let (spots, rays) = (&spots[batch.clone()], setting.quality.lamp_rays);
        let lamplight = Lamplight::new(setting, spots, rays);
        Vec::from_iter(
            spots.iter().map(|spot| (lamplight.on(spot), sunlight::on(setting, spot, 3))),
        )
    })?;
    let (lamps, sun): (Vec<[Vec3; 2]>, Vec<Vec3>) = direct.into_iter().flatten().unzip();

    for round in 0..2 {
        let (spots, batches) = (&field.samples.spots, &field.samples.batches);
        let gathered = stage.weighted(weights[1 + round]).map(batches, |batch| {
            Vec::from_iter(
                spots[batch.clone()].iter().map(|spot| field.gather(setting, spot, round)),
            )
        })?;
        // The minor lamps are smoothed with what is far.
        let with_lamps = |(each, [_, minor]): (Gathered, &[Vec3; 2])| Gathered {
            far: each.far + minor * each.rays,
            ..each
        };
        let gathered = Vec::from_iter(gathered.into_iter().flatten().zip(&lamps).map(with_lamps));
        field.soft = field.denoised(
            &gathered,
            &lamps,
            [setting.quality.smoothing[round], setting.quality.near_smoothing],
        );
        field.whole = field.soft.iter().zip(&sun).map(|(soft, sun)| soft + sun).collect();
    }
    Ok(field)
}

impl Field {
    /// The light where a ray in this direction meets a face.
    #[inline]
    pub fn light_at(&self, setting: &Setting, face: &Face, point: Vec3, direction: Vec3) -> Vec3 {
        if face.sheet == NONE || self.whole.is_empty() {
            return self
                .patches
                .find(setting, face, point, direction)
                .map_or(Vec3::ZERO, |patch| self.patches.light[patch]);
        }
        let found = setting
            .atlas
            .find(face.sheet, point, direction)
            .map(|(leaf, place)| (&self.samples.lattices[leaf], place));
        let sample = found
            .filter(|(lattice, _)| !lattice.values.is_empty())
            .map(|(lattice, place)| *lattice.nearest(place));
        sample.and_then(|sample| self.whole.get(sample as usize).copied()).unwrap_or_default()
    }

    /// The soft light at a point near a sample, from it and its neighbours. None if they are all dark.
    pub fn around(&self, sample: u32, point: Vec3, normal: Vec3, spacing: f32) -> Option<Vec3> {
        let near =
            self.neighbours.of(sample as usize).iter().map(|neighbour| neighbour.0).chain([sample]);
        let weighed = near
            .map(|sample| (&self.samples.spots[sample as usize], self.soft[sample as usize]))
            .filter(|(_, light)| *light != Vec3::ZERO);
        let sum = weighed.map(|(spot, light)| {
            light.extend(1.0) * spot.normal.dot(normal).max(0.05).powi(10)
                / (spot.point.distance_squared(point) / (spacing * spacing) + 0.3).powi(2)
        });
        Some(sum.sum::<Vec4>()).filter(|sum| sum.w > 0.0).map(mean)
    }

    fn gather(&self, setting: &Setting, spot: &Spot, round: usize) -> Gathered {
        let (count, passes_doors) = (
            spot.share(setting.quality.rays[round], setting.atlas.spacing),
            spot.passes_doors(setting),
        );
        // Only lightmaps are read by the next round.
        let count = if round == 0 && !spot.is_mapped() { 1 } else { count };
        let (sequence, mut sum) = (
            spot.sequence.shifted(round as u32 + 1),
            Gathered { rays: count as f32, ..Gathered::default() },
        );
        for ray in 0..count {
            let (from, direction) =
                (spot.origin(setting, ray), sequence.direction(ray, count, spot.normal));
            let hit = setting.scene.first(from, direction, passes_doors);
            let radiance = hit.filter
                * hit.face.map_or_else(
                    || setting.daylight.sky.radiance(direction),
                    |face| {
                        face.colour()
                            * self.light_at(
                                setting,
                                face,
                                from + direction * hit.distance,
                                direction,
                            )
                            + lamplight::met(setting, spot, face, direction, hit.distance)
                    },
                );
            let farness = (hit.distance / (FAR * setting.atlas.spacing)).min(1.0);
            (sum.near, sum.far, sum.openness) = (
                sum.near + radiance * (1.0 - farness),
                sum.far + radiance * farness,
                sum.openness + farness,
            );
        }
        sum
    }

    fn denoised(
        &self,
        gathered: &[Gathered],
        lamps: &[[Vec3; 2]],
        [rounds, near_rounds]: [usize; 2],
    ) -> Vec<Vec3> {
        let brightness: Vec<f32> = gathered
            .par_iter()
            .zip(lamps)
            .map(|(each, &lamps)| luminance((each.near + each.far) / each.rays + lamps[0]))
            .collect();
        let is_sound = |sample: usize| {
            let brightest = self
                .neighbours
                .of(sample)
                .iter()
                .map(|neighbour| brightness[neighbour.0 as usize])
                .fold(0.0, f32::max);
            brightness[sample] >= BURIED * brightest
                || gathered[sample].openness > 0.5 * gathered[sample].rays
        };
        let is_sound: Vec<bool> = (0..gathered.len()).into_par_iter().map(is_sound).collect();
        let smoothed = |rounds, value: &(dyn Fn(&Gathered, Vec3) -> Vec4 + Sync)| {
            let values = (gathered, lamps, &is_sound)
                .into_par_iter()
                .map(|(each, &[lamps, _], &is_sound)| value(each, lamps) * f32::from(is_sound));
            self.neighbours.smooth(values.collect(), rounds).into_par_iter().map(mean)
        };
        let far: Vec<Vec3> = smoothed(rounds, &|each, _| each.far.extend(each.openness)).collect();
        // Smoothing flattens a peak, so what it took off is smoothed too and put back (Tukey's twicing).
        let left_over =
            (gathered, &far, &is_sound).into_par_iter().map(|(each, &smooth, &is_sound)| {
                let floor = 0.05 * smooth.max_element() + 1e-20;
                ((each.far + floor * each.openness) / (smooth + floor)).extend(each.openness)
                    * f32::from(is_sound)
            });
        let far = self
            .neighbours
            .smooth(left_over.collect(), rounds)
            .into_par_iter()
            .zip(&far)
            .map(|(share, smooth)| mean(share) * smooth);
        let openness =
            smoothed(near_rounds, &|each, _| Vec3::splat(each.openness).extend(each.rays));
        let near = smoothed(near_rounds, &|each, _| each.near.extend(each.rays));
        let lamps = smoothed(LAMP_SMOOTHING, &|_, lamps| lamps.extend(1.0));
        far.zip(openness)
            .zip(near)
            .zip(lamps)
            .map(|(((far, openness), near), lamps)| far * openness + near + lamps)
            .collect()
    }
}

fn mean(sum: Vec4) -> Vec3 {
    if sum.w > 1e-30 { sum.truncate() / sum.w } else { Vec3::ZERO }
}
