//! Takes the noise out of a round of the gather.
//!
//! What a sample gets from far away changes slowly, and is smoothed widely. How much of its view
//! is taken up by near things, and what those give, is smoothed only a little. That keeps the shade
//! in a corner or under a table crisp, with few rays.

use crate::colour::luminance;
use crate::neighbours::Neighbours;
use glam::{Vec3, Vec4};
use rayon::prelude::*;

const LAMP_SMOOTHING: usize = 1;
/// A sample with less than this share of its brightest neighbour's light is buried.
const BURIED: f32 = 0.01;

/// Sums over one sample's rays.
#[derive(Default)]
pub struct Gathered {
    pub near: Vec3,
    pub far: Vec3,
    /// How much of the view is far.
    pub openness: f32,
    pub rays: f32,
}

/// The light of each sample. Of its `lamps`, only the main ones are added here.
pub fn denoised(
    neighbours: &Neighbours,
    gathered: &[Gathered],
    lamps: &[[Vec3; 2]],
    far_rounds: usize,
    near_rounds: usize,
) -> Vec<Vec3> {
    let is_sound = soundness(neighbours, gathered, lamps);
    let smoothed = |rounds, value: &(dyn Fn(usize, &Gathered) -> Vec4 + Sync)| {
        let values = gathered.par_iter().enumerate();
        let values = values.map(|(sample, each)| value(sample, each) * f32::from(is_sound[sample]));
        neighbours.smooth(values.collect(), rounds).into_par_iter().map(mean)
    };
    let far: Vec<Vec3> = smoothed(far_rounds, &|_, each| each.far.extend(each.openness)).collect();
    // Smoothing flattens a peak, so what it took off is smoothed too and put back (Tukey's twicing).
    let left_over = smoothed(far_rounds, &|sample, each| {
        let floor = 0.05 * far[sample].max_element() + 1e-20;
        ((each.far + floor * each.openness) / (far[sample] + floor)).extend(each.openness)
    });
    let openness = smoothed(near_rounds, &|_, each| Vec3::splat(each.openness).extend(each.rays));
    let near = smoothed(near_rounds, &|_, each| each.near.extend(each.rays));
    let lamps = smoothed(LAMP_SMOOTHING, &|sample, _| lamps[sample][0].extend(1.0));
    (left_over, &far, openness, near, lamps)
        .into_par_iter()
        .map(|(left_over, far, openness, near, lamps)| left_over * far * openness + near + lamps)
        .collect()
}

/// False for each sample that is buried.
fn soundness(neighbours: &Neighbours, gathered: &[Gathered], lamps: &[[Vec3; 2]]) -> Vec<bool> {
    let brightness: Vec<f32> = (gathered, lamps)
        .into_par_iter()
        .map(|(each, [main, _])| luminance((each.near + each.far) / each.rays + main))
        .collect();
    let is_sound = |(sample, each): (usize, &Gathered)| {
        let around = neighbours.of(sample).iter().map(|&(other, _)| brightness[other as usize]);
        brightness[sample] >= BURIED * around.fold(0.0, f32::max) || each.openness > 0.5 * each.rays
    };
    gathered.par_iter().enumerate().map(is_sound).collect()
}

/// Of a sum and then its weight.
pub fn mean(sum: Vec4) -> Vec3 {
    if sum.w > 1e-30 { sum.truncate() / sum.w } else { Vec3::ZERO }
}
