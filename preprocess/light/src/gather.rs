//! The final gather, in two rounds: the first reads the patches, and the second reads the first.

use crate::building::NONE;
use crate::context::Context;
use crate::denoise::{Gathered, denoised, mean};
use crate::lamplight::{self, Lamplight};
use crate::neighbours::Neighbours;
use crate::patches::Patches;
use crate::samples::Samples;
use crate::scene::Face;
use crate::spot::Spot;
use crate::sunlight;
use glam::{Vec3, Vec4};
use promenade_model::{BakeError, Progress, Stage};

/// What is this many spacings away is far.
const FAR: f32 = 4.0;

pub struct Field {
    pub samples: Samples,
    patches: Patches,
    neighbours: Neighbours,
    /// For each sample: all but the sun, which is added at a finer grain.
    pub soft: Vec<Vec3>,
    /// With the sun. Empty before the first round.
    whole: Vec<Vec3>,
}

pub fn gather(
    context: &Context,
    patches: Patches,
    mut samples: Samples,
    progress: &dyn Progress,
) -> Result<Field, BakeError> {
    let neighbours = Neighbours::new(context, &mut samples, progress)?;
    let mut field = Field { samples, patches, neighbours, soft: Vec::new(), whole: Vec::new() };
    let (spots, batches) = (&field.samples.spots, &field.samples.batches);
    // Most of a bake's time goes here, so it is one stage, whose end can be foreseen.
    let [first, second] = context.quality.rays.map(|rays| rays as usize / 4);
    let weights = [context.quality.lamp_rays as usize / 2, first, second];
    let stage = Stage::begin(
        progress,
        "Gathering the light",
        batches.len() * weights.iter().sum::<usize>(),
    )?;
    let direct = stage.weighted(weights[0]).map(batches, |batch| {
        let (spots, rays) = (&spots[batch.clone()], context.quality.lamp_rays);
        let lamplight = Lamplight::new(context, spots, rays);
        Vec::from_iter(
            spots.iter().map(|spot| (lamplight.on(spot), sunlight::on(context, spot, 3))),
        )
    })?;
    let (lamps, sun): (Vec<[Vec3; 2]>, Vec<Vec3>) = direct.into_iter().flatten().unzip();

    for round in 0..2 {
        let (spots, batches) = (&field.samples.spots, &field.samples.batches);
        let gathered = stage.weighted(weights[1 + round]).map(batches, |batch| {
            Vec::from_iter(
                spots[batch.clone()].iter().map(|spot| field.gather(context, spot, round)),
            )
        })?;
        // The minor lamps are smoothed with what is far.
        let with_lamps = |(each, [_, minor]): (Gathered, &[Vec3; 2])| Gathered {
            far: each.far + minor * each.rays,
            ..each
        };
        let gathered = Vec::from_iter(gathered.into_iter().flatten().zip(&lamps).map(with_lamps));
        let (far, near) = (context.quality.smoothing[round], context.quality.near_smoothing);
        field.soft = denoised(&field.neighbours, &gathered, &lamps, far, near);
        field.whole = field.soft.iter().zip(&sun).map(|(soft, sun)| soft + sun).collect();
    }
    Ok(field)
}

impl Field {
    /// The light where a ray in this direction meets a face.
    #[inline]
    pub fn light_at(&self, context: &Context, face: &Face, point: Vec3, direction: Vec3) -> Vec3 {
        if face.sheet == NONE || self.whole.is_empty() {
            let patch = self.patches.find(context, face, point, direction);
            return patch.map_or(Vec3::ZERO, |patch| self.patches.light[patch]);
        }
        let found = context.atlas.find(face.sheet, point, direction);
        let light = found.and_then(|(leaf, place)| {
            let lattice = &self.samples.lattices[leaf];
            lattice.values.first()?;
            self.whole.get(*lattice.nearest(place) as usize).copied()
        });
        light.unwrap_or_default()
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

    fn gather(&self, context: &Context, spot: &Spot, round: usize) -> Gathered {
        let count = spot.share(context.quality.rays[round], context.atlas.spacing);
        let passes_doors = spot.passes_doors(context);
        // Only lightmaps are read by the next round.
        let count = if round == 0 && !spot.is_mapped() { 1 } else { count };
        let sequence = spot.sequence.shifted(round as u32 + 1);
        let mut sum = Gathered { rays: count as f32, ..Gathered::default() };
        for ray in 0..count {
            let from = spot.origin(context, ray);
            let direction = sequence.direction(ray, count, spot.normal);
            let hit = context.scene.first(from, direction, passes_doors);
            let radiance = match hit.face {
                None => context.daylight.sky.radiance(direction),
                Some(face) => {
                    let point = from + direction * hit.distance;
                    face.colour() * self.light_at(context, face, point, direction)
                        + lamplight::met(context, spot, face, direction, hit.distance)
                }
            };
            let farness = (hit.distance / (FAR * context.atlas.spacing)).min(1.0);
            sum.near += hit.filter * radiance * (1.0 - farness);
            sum.far += hit.filter * radiance * farness;
            sum.openness += farness;
        }
        sum
    }
}
