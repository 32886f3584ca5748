//! Robust statistics, which a few stray triangles or samples do not change.

use crate::{Model, centroid};
use glam::DVec3;
use rayon::prelude::*;

/// The corners of the building, less the outskirts of its site.
pub fn core(model: &Model) -> [DVec3; 2] {
    quantiles(model, [0.02, 0.98])
}

/// The value, of pairs of value and weight, with half of all the weight on either side.
pub fn weighted_median(mut samples: Vec<(f64, f64)>) -> Option<f64> {
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = samples.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let median = samples.into_iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    median.map(|(value, _)| value)
}

/// For each share, the point that has that share of the model's triangles below it on each axis.
pub fn quantiles<const N: usize>(model: &Model, shares: [f64; N]) -> [DVec3; N] {
    let all = model.objects.par_iter().flat_map_iter(|object| model.triangles(object));
    let mut centres: Vec<DVec3> = all.map(|triangle| centroid(&triangle)).collect();
    shares.map(|share| {
        let rank = (share * (centres.len() - 1) as f64).round() as usize;
        DVec3::from_array([0, 1, 2].map(|axis| {
            centres.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
        }))
    })
}
