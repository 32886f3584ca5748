//! Robust statistics, which ignore outliers such as a few stray triangles.

use crate::{Model, centroid};
use glam::DVec3;
use rayon::prelude::*;

/// Returns the minimum and maximum corners of the box around the building itself. On each axis it
/// leaves out the outermost 2% of the triangles at either end, which removes distant site geometry.
pub fn building_bounds(model: &Model) -> [DVec3; 2] {
    quantiles(model, [0.02, 0.98])
}

/// Returns the weighted median of `(value, weight)` pairs, or `None` if there are none.
pub fn weighted_median(mut samples: Vec<(f64, f64)>) -> Option<f64> {
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut remaining = samples.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let median = samples.into_iter().find(|(_, weight)| {
        remaining -= weight;
        remaining <= 0.0
    });
    median.map(|(value, _)| value)
}

/// Returns the given quantiles of the model's triangle centroids, computed separately on each axis.
/// It panics if the model has no triangles.
pub fn quantiles<const N: usize>(model: &Model, fractions: [f64; N]) -> [DVec3; N] {
    let all = model.objects.par_iter().flat_map_iter(|object| model.triangles(object));
    let mut centres: Vec<DVec3> = all.map(|triangle| centroid(&triangle)).collect();
    fractions.map(|fraction| {
        let rank = (fraction * (centres.len() - 1) as f64).round() as usize;
        DVec3::from_array([0, 1, 2].map(|axis| {
            centres.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
        }))
    })
}
