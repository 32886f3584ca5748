//! The graph of neighbouring samples over which the denoiser averages. Two samples are neighbours
//! only if no geometry lies between them, so averaging never carries light through a wall.

use crate::context::BakeContext;
use crate::receiver::Receiver;
use crate::samples::Samples;
use glam::{IVec3, Vec3, Vec4};
use promenade_model::{BakeError, Progress, Stage};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The denoiser averages each light sample with its neighbours. A sample that has too few in a
/// texel grid, as on a vertex-lit face, searches for some within this radius. The unit is the
/// distance between lightmap samples.
const SEARCH_RADIUS: f32 = 1.7;
/// The denoiser averages each light sample with its neighbours. A sample that has too few in a
/// texel grid, as on a vertex-lit face, gets up to this many from a spatial search.
const MAX_NEIGHBOURS: usize = 6;
/// The search for a light sample's neighbours examines at most this many samples in each bin of a
/// uniform 3D grid. A fuller bin is subsampled.
const MAX_CANDIDATES_PER_BIN: usize = 96;

/// The indices of the light samples in each bin of a uniform 3D grid, for finding nearby samples.
type SpatialHash = FxHashMap<IVec3, Vec<u32>>;

/// For every light sample, the nearby samples that the denoiser averages it with, and their
/// weights. They are stored in compressed sparse row form.
pub struct Neighbours {
    /// The index in `self.entries` of each light sample's first neighbour, followed by the total
    /// count.
    starts: Vec<u32>,
    /// The sample index and the denoising weight of each neighbour, for one light sample after
    /// another.
    entries: Vec<(u32, f32)>,
}

impl Neighbours {
    /// Builds the graph of light samples that the denoiser averages together. Samples that are
    /// adjacent in a texel grid are linked, which empties `samples.pairs`. Samples that lack such
    /// neighbours, as on vertex-lit faces, get them from a spatial search.
    pub fn new(
        context: &BakeContext,
        samples: &mut Samples,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let (receivers, radius) = (&samples.receivers, SEARCH_RADIUS * context.atlas.spacing);
        let mut bins = SpatialHash::default();
        for (receiver, sample) in receivers.iter().zip(0..) {
            bins.entry(bin_of(receiver.point, radius)).or_default().push(sample);
        }
        let found =
            Stage::begin(progress, "Finding neighbouring light samples", samples.isolated.len())?
                .map(&samples.isolated, |&source| {
                find_neighbours(context, receivers, &bins, source, radius)
            })?;
        let pairs = std::mem::take(&mut samples.pairs)
            .into_iter()
            .map(|[source, other]| (source, other, 1.0));
        let mut links = Vec::from_iter(pairs.chain(found.into_iter().flatten()));
        links.par_sort_by_key(|link| (link.0, link.1));
        links.dedup_by_key(|link| (link.0, link.1));
        let starts = (0..=receivers.len() as u32)
            .into_par_iter()
            .map(|sample| links.partition_point(|link| link.0 < sample) as u32)
            .collect();
        Ok(Self {
            starts,
            entries: links.into_iter().map(|(_, other, weight)| (other, weight)).collect(),
        })
    }

    /// Returns the sample index and the weight of each of a sample's neighbours.
    pub fn of(&self, sample: usize) -> &[(u32, f32)] {
        &self.entries[self.starts[sample] as usize..self.starts[sample + 1] as usize]
    }

    /// Replaces each value by the weighted mean of itself and its neighbours, `iterations` times. A
    /// value holds a weighted sum in `xyz` and its weight in `w`, so a sample with zero weight is
    /// filled in from its neighbours.
    pub fn smooth(&self, mut values: Vec<Vec4>, iterations: usize) -> Vec<Vec4> {
        let mut next = Vec::new();
        for _ in 0..iterations {
            let mean = |(sample, &value): (usize, &Vec4)| {
                let others = self.of(sample).iter();
                let (sum, weight) = others.fold((value, 1.0), |(sum, total), &(other, weight)| {
                    (sum + values[other as usize] * weight, total + weight)
                });
                sum / weight
            };
            values.par_iter().enumerate().with_min_len(4096).map(mean).collect_into_vec(&mut next);
            std::mem::swap(&mut values, &mut next);
        }
        values
    }
}

/// Returns the bin of the spatial hash that holds a point. Bins are twice as wide as the search
/// radius, so a search covers at most eight of them.
fn bin_of(point: Vec3, radius: f32) -> IVec3 {
    (point / (2.0 * radius)).floor().as_ivec3()
}

/// Finds the denoising neighbours of a light sample by a spatial search. Returns
/// `(sample, neighbour, weight)` for the most similar nearby samples that it can see.
fn find_neighbours(
    context: &BakeContext,
    receivers: &[Receiver],
    bins: &SpatialHash,
    sample: u32,
    radius: f32,
) -> Vec<(u32, u32, f32)> {
    let receiver = &receivers[sample as usize];
    let first = bin_of(receiver.point - radius, radius);
    let steps = (0..8).map(|corner| IVec3::new(corner, corner >> 1, corner >> 2) & 1);
    let near = steps
        .filter_map(|step| bins.get(&first.saturating_add(step)))
        .flat_map(|members| members.iter().step_by(members.len().div_ceil(MAX_CANDIDATES_PER_BIN)))
        .filter(|&&other| other != sample);
    let scored =
        |&other: &u32| Some((other, similarity(receiver, &receivers[other as usize], radius)?));
    let mut best = Vec::from_iter(near.filter_map(scored));
    best.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    best.truncate(MAX_NEIGHBOURS);
    best.retain(|&(other, _)| are_connected(context, receiver, &receivers[other as usize]));
    let weight = |other: u32| receiver.normal.dot(receivers[other as usize].normal).powi(24);
    best.into_iter().map(|(other, _)| (sample, other, weight(other))).collect()
}

/// Scores `other` as a denoising neighbour of the light sample `receiver`: higher if it is closer,
/// larger and more nearly parallel. Returns `None` if the two are too far apart or cannot lie on
/// one smooth surface.
fn similarity(receiver: &Receiver, other: &Receiver, radius: f32) -> Option<f32> {
    let (offset, cosine) = (other.point - receiver.point, receiver.normal.dot(other.normal));
    let is_near = cosine > 0.6 && offset.length_squared() < radius * radius;
    let height_difference = (receiver.normal + other.normal).dot(offset).abs() / 2.0;
    (is_near && height_difference < 0.25 * offset.length() + 0.004)
        .then(|| cosine.powi(4) * other.area.sqrt() / (offset.length() + radius))
}

/// Returns whether the denoiser may average two light samples. No geometry may lie between them,
/// and if one is under a rug or a door, the other must be too. On a curved surface the test ray
/// goes through a raised midpoint, so that the surface itself does not block it.
fn are_connected(context: &BakeContext, receiver: &Receiver, other: &Receiver) -> bool {
    if receiver.cover(context) != other.cover(context) {
        return false;
    }
    let (scene, bend) = (&context.scene, receiver.normal.distance(other.normal));
    let midpoint = receiver.point.midpoint(other.point)
        + receiver.normal.midpoint(other.normal) * receiver.point.distance(other.point) * bend
            / 2.0;
    if bend < 0.01 {
        scene.is_unoccluded(receiver.point, other.point)
    } else {
        scene.is_unoccluded(receiver.point, midpoint) && scene.is_unoccluded(midpoint, other.point)
    }
}
