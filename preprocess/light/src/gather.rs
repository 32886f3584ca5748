//! The final gather, which estimates the irradiance of every sample by casting rays over its
//! hemisphere.
//!
//! It runs in two passes. In the first, a ray takes the light at its hit from the coarse radiosity
//! solution. In the second, a ray that hits a lightmap takes the denoised result of the first pass.

use crate::building::NONE;
use crate::context::BakeContext;
use crate::denoise::{GatherSums, denoise_samples, mean};
use crate::direct_light::{self, LightSampler};
use crate::neighbours::Neighbours;
use crate::patches::Patches;
use crate::ray_scene::SceneTriangle;
use crate::receiver::Receiver;
use crate::samples::Samples;
use crate::sunlight;
use glam::{Vec3, Vec4};
use promenade_model::{BakeError, Progress, Stage};

/// The light from a ray at least this long counts as entirely distant, and the denoiser smooths it
/// over a wide area. The unit is the distance between lightmap samples.
const FAR_DISTANCE: f32 = 4.0;

/// The irradiance of every sample, with the data that is needed to look it up at any surface point.
pub struct IrradianceField {
    pub samples: Samples,
    patches: Patches,
    neighbours: Neighbours,
    /// The irradiance of each sample without direct sunlight, which is added later at a higher
    /// resolution.
    pub without_sun: Vec<Vec3>,
    /// The irradiance of each sample including direct sunlight. It is empty until the first of the
    /// final gather's two passes ends.
    total: Vec<Vec3>,
}

/// Computes the irradiance of every sample: first its direct lighting, and then two passes of final
/// gathering, each of which is denoised.
pub fn gather(
    context: &BakeContext,
    patches: Patches,
    mut samples: Samples,
    progress: &dyn Progress,
) -> Result<IrradianceField, BakeError> {
    let neighbours = Neighbours::new(context, &mut samples, progress)?;
    let mut field = IrradianceField {
        samples,
        patches,
        neighbours,
        without_sun: Vec::new(),
        total: Vec::new(),
    };
    let (receivers, batches) = (&field.samples.receivers, &field.samples.batches);
    // Most of a bake's time is spent here. One weighted stage gives a useful time estimate.
    let [first, second] = context.quality.gather_rays.map(|rays| rays as usize / 4);
    let weights = [context.quality.lamp_rays as usize / 2, first, second];
    let stage = Stage::begin(
        progress,
        "Calculating the light at each sample",
        batches.len() * weights.iter().sum::<usize>(),
    )?;
    let direct = stage.weighted(weights[0]).map(batches, |batch| {
        let (receivers, rays) = (&receivers[batch.clone()], context.quality.lamp_rays);
        let sampler = LightSampler::new(context, receivers, rays);
        Vec::from_iter(receivers.iter().map(|receiver| {
            (sampler.irradiance(receiver), sunlight::mean_irradiance(context, receiver, 3))
        }))
    })?;
    let (lamps, sun): (Vec<[Vec3; 2]>, Vec<Vec3>) = direct.into_iter().flatten().unzip();

    for pass in 0..2 {
        let (receivers, batches) = (&field.samples.receivers, &field.samples.batches);
        let gathered = stage.weighted(weights[1 + pass]).map(batches, |batch| {
            Vec::from_iter(
                receivers[batch.clone()]
                    .iter()
                    .map(|receiver| field.gather(context, receiver, pass)),
            )
        })?;
        // The light of the minor sources is noisy, so smooth it with the distant light.
        let with_minor_lights = |(sums, [_, minor]): (GatherSums, &[Vec3; 2])| GatherSums {
            far: sums.far + minor * sums.rays,
            ..sums
        };
        let gathered =
            Vec::from_iter(gathered.into_iter().flatten().zip(&lamps).map(with_minor_lights));
        let (far, near) = (context.quality.far_smoothing[pass], context.quality.near_smoothing);
        field.without_sun = denoise_samples(&field.neighbours, &gathered, &lamps, far, near);
        field.total = field
            .without_sun
            .iter()
            .zip(&sun)
            .map(|(without_sun, sun)| without_sun + sun)
            .collect();
    }
    Ok(field)
}

impl IrradianceField {
    /// Returns the irradiance where a ray hits `face` at `point`. The ray's `direction` selects the
    /// side of the face.
    #[inline]
    pub fn irradiance_at(
        &self,
        context: &BakeContext,
        face: &SceneTriangle,
        point: Vec3,
        direction: Vec3,
    ) -> Vec3 {
        if face.plane == NONE || self.total.is_empty() {
            let patch = self.patches.patch_at(context, face, point, direction);
            return patch.map_or(Vec3::ZERO, |patch| self.patches.irradiance[patch]);
        }
        let found = context.atlas.leaf_at(face.plane, point, direction);
        let irradiance = found.and_then(|(leaf, position)| {
            let grid = &self.samples.grids[leaf];
            grid.values.first()?;
            self.total.get(*grid.nearest(position) as usize).copied()
        });
        irradiance.unwrap_or_default()
    }

    /// Interpolates the irradiance without direct sunlight at a point, from the nearby light sample
    /// `sample` and its neighbours. Returns `None` if all of those samples are black.
    pub fn interpolate(
        &self,
        sample: u32,
        point: Vec3,
        normal: Vec3,
        spacing: f32,
    ) -> Option<Vec3> {
        let near =
            self.neighbours.of(sample as usize).iter().map(|neighbour| neighbour.0).chain([sample]);
        let lit = near
            .map(|sample| {
                (&self.samples.receivers[sample as usize], self.without_sun[sample as usize])
            })
            .filter(|(_, irradiance)| *irradiance != Vec3::ZERO);
        let sum = lit.map(|(receiver, irradiance)| {
            irradiance.extend(1.0) * receiver.normal.dot(normal).max(0.05).powi(10)
                / (receiver.point.distance_squared(point) / (spacing * spacing) + 0.3).powi(2)
        });
        Some(sum.sum::<Vec4>()).filter(|sum| sum.w > 0.0).map(mean)
    }

    /// Casts the hemisphere rays of one sample, and sums the radiance that they find. `pass` is 0
    /// or 1, for the first or the second pass of the final gather.
    fn gather(&self, context: &BakeContext, receiver: &Receiver, pass: usize) -> GatherSums {
        let count = receiver.ray_count(context.quality.gather_rays[pass], context.atlas.spacing);
        let ignores_doors = receiver.ignores_doors(context);
        // The second pass reads only lightmap samples, so the others need just one ray at first.
        let count = if pass == 0 && !receiver.has_lightmap() { 1 } else { count };
        let sequence = receiver.sequence.decorrelated(pass as u32 + 1);
        let mut sum = GatherSums { rays: count as f32, ..GatherSums::default() };
        for ray in 0..count {
            let from = receiver.origin(context, ray);
            let direction = sequence.cosine_direction(ray, count, receiver.normal);
            let hit = context.scene.closest_hit(from, direction, ignores_doors);
            let radiance = match hit.face {
                None => context.daylight.sky.radiance(direction),
                Some(face) => {
                    let point = from + direction * hit.distance;
                    face.colour() * self.irradiance_at(context, face, point, direction)
                        + direct_light::emission_at_hit(
                            context,
                            receiver,
                            face,
                            direction,
                            hit.distance,
                        )
                }
            };
            let far_fraction = (hit.distance / (FAR_DISTANCE * context.atlas.spacing)).min(1.0);
            sum.near += hit.transmittance * radiance * (1.0 - far_fraction);
            sum.far += hit.transmittance * radiance * far_fraction;
            sum.far_weight += far_fraction;
        }
        sum
    }
}
