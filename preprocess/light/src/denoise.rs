//! Removes the noise from one pass of the final gather.
//!
//! Light from distant surfaces varies slowly, so it is smoothed over a wide area. Light from nearby
//! surfaces, and the fraction of the hemisphere that they block, are smoothed only slightly.
//! Contact shadows in corners and under tables therefore stay sharp with few rays.

use crate::colour::luminance;
use crate::neighbours::Neighbours;
use glam::{Vec3, Vec4};
use rayon::prelude::*;

/// The number of denoising iterations for the direct light from the lamps that are brightest at
/// each surface point. It is low so that their shadows stay sharp.
const LAMP_SMOOTHING: usize = 1;
/// A light sample that is darker than this fraction of its brightest neighbour, and whose rays
/// mostly hit very close by, is taken to be buried inside geometry. The denoiser ignores its value.
const HIDDEN_FRACTION: f32 = 0.01;

/// The sums over one sample's final gather rays. Each ray's light is divided between a near and a
/// far sum by the ray's length, so that distant light can be smoothed more widely.
#[derive(Default)]
pub struct GatherSums {
    /// The radiance that one light sample's rays bring from nearby surfaces, summed over the rays.
    pub near: Vec3,
    /// The radiance that one light sample's rays bring from distant surfaces and the sky, summed
    /// over the rays.
    pub far: Vec3,
    /// How many of a light sample's rays reached distant surfaces or the sky. A short ray counts as
    /// a fraction. Divided by the number of rays, it measures how unoccluded the sample is.
    pub far_weight: f32,
    /// The number of rays that were cast.
    pub rays: f32,
}

/// Returns the denoised irradiance of each light sample: the light that its hemisphere rays
/// `gathered`, plus direct light. `lamps` holds each sample's direct light from its strong lamps
/// and from its weak ones. The weak part is not added, since `gathered` already includes it.
pub fn denoise_samples(
    neighbours: &Neighbours,
    gathered: &[GatherSums],
    lamps: &[[Vec3; 2]],
    far_iterations: usize,
    near_iterations: usize,
) -> Vec<Vec3> {
    let is_valid = validity(neighbours, gathered, lamps);
    let smoothed = |iterations, value: &(dyn Fn(usize, &GatherSums) -> Vec4 + Sync)| {
        let values = gathered.par_iter().enumerate();
        let values = values.map(|(sample, sums)| value(sample, sums) * f32::from(is_valid[sample]));
        neighbours.smooth(values.collect(), iterations).into_par_iter().map(mean)
    };
    let far: Vec<Vec3> =
        smoothed(far_iterations, &|_, sums| sums.far.extend(sums.far_weight)).collect();
    // Smoothing flattens peaks, so smooth the residual too and restore it (Tukey's twicing).
    let residual = smoothed(far_iterations, &|sample, sums| {
        let floor = 0.05 * far[sample].max_element() + 1e-20;
        ((sums.far + floor * sums.far_weight) / (far[sample] + floor)).extend(sums.far_weight)
    });
    let far_weight =
        smoothed(near_iterations, &|_, sums| Vec3::splat(sums.far_weight).extend(sums.rays));
    let near = smoothed(near_iterations, &|_, sums| sums.near.extend(sums.rays));
    let lamps = smoothed(LAMP_SMOOTHING, &|sample, _| lamps[sample][0].extend(1.0));
    (residual, &far, far_weight, near, lamps)
        .into_par_iter()
        .map(|(residual, far, far_weight, near, lamps)| residual * far * far_weight + near + lamps)
        .collect()
}

/// Returns false for each sample that seems to be hidden inside other geometry, and true for the
/// others.
fn validity(neighbours: &Neighbours, gathered: &[GatherSums], lamps: &[[Vec3; 2]]) -> Vec<bool> {
    let brightness: Vec<f32> = (gathered, lamps)
        .into_par_iter()
        .map(|(sums, [main, _])| luminance((sums.near + sums.far) / sums.rays + main))
        .collect();
    let is_valid = |(sample, sums): (usize, &GatherSums)| {
        let neighbour_brightness =
            neighbours.of(sample).iter().map(|&(other, _)| brightness[other as usize]);
        brightness[sample] >= HIDDEN_FRACTION * neighbour_brightness.fold(0.0, f32::max)
            || sums.far_weight > 0.5 * sums.rays
    };
    gathered.par_iter().enumerate().map(is_valid).collect()
}

/// Divides a weighted sum in `xyz` by its weight in `w`. Returns zero if the weight is zero.
pub fn mean(sum: Vec4) -> Vec3 {
    if sum.w > 1e-30 { sum.truncate() / sum.w } else { Vec3::ZERO }
}
