//! Which samples lie beside each other, for averaging. Samples are neighbours only where nothing
//! stands between them, so that never carries light through a wall.

use crate::context::Context;
use crate::samples::Samples;
use crate::spot::Spot;
use glam::{IVec3, Vec3, Vec4};
use promenade_model::{BakeError, Progress, Stage};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A sample off the lattices looks this many spacings around it, for this many neighbours.
const REACH: f32 = 1.7;
const MAX_FOUND: usize = 6;
/// In a crowd, no more than this many of a box's samples are considered.
const MAX_CONSIDERED: usize = 96;

/// The samples in each box of a grid.
type Boxes = FxHashMap<IVec3, Vec<u32>>;

pub struct Neighbours {
    starts: Vec<u32>,
    /// Each with its weight.
    all: Vec<(u32, f32)>,
}

impl Neighbours {
    pub fn new(
        context: &Context,
        samples: &mut Samples,
        progress: &dyn Progress,
    ) -> Result<Self, BakeError> {
        let (spots, reach) = (&samples.spots, REACH * context.atlas.spacing);
        let mut boxes = Boxes::default();
        for (spot, sample) in spots.iter().zip(0..) {
            boxes.entry(box_of(spot.point, reach)).or_default().push(sample);
        }
        let found = Stage::begin(progress, "Finding neighbours", samples.loose.len())?
            .map(&samples.loose, |&own| links_of(context, spots, &boxes, own, reach))?;
        let pairs =
            std::mem::take(&mut samples.pairs).into_iter().map(|[own, other]| (own, other, 1.0));
        let mut links = Vec::from_iter(pairs.chain(found.into_iter().flatten()));
        links.par_sort_by_key(|link| (link.0, link.1));
        links.dedup_by_key(|link| (link.0, link.1));
        let starts = (0..=spots.len() as u32)
            .into_par_iter()
            .map(|sample| links.partition_point(|link| link.0 < sample) as u32)
            .collect();
        Ok(Self {
            starts,
            all: links.into_iter().map(|(_, other, weight)| (other, weight)).collect(),
        })
    }

    pub fn of(&self, sample: usize) -> &[(u32, f32)] {
        &self.all[self.starts[sample] as usize..self.starts[sample + 1] as usize]
    }

    /// Each value is a sum and then its weight, so one with no weight is filled in from around it.
    pub fn smooth(&self, mut values: Vec<Vec4>, rounds: usize) -> Vec<Vec4> {
        let mut next = Vec::new();
        for _ in 0..rounds {
            let mean = |(sample, &own): (usize, &Vec4)| {
                let others = self.of(sample).iter();
                let (sum, weight) = others.fold((own, 1.0), |(sum, total), &(other, weight)| {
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

/// The boxes are so large that all within reach of a point is in eight of them.
fn box_of(point: Vec3, reach: f32) -> IVec3 {
    (point / (2.0 * reach)).floor().as_ivec3()
}

/// From a loose sample to those most like it, each with its weight.
fn links_of(
    context: &Context,
    spots: &[Spot],
    boxes: &Boxes,
    own: u32,
    reach: f32,
) -> Vec<(u32, u32, f32)> {
    let spot = &spots[own as usize];
    let first = box_of(spot.point - reach, reach);
    let steps = (0..8).map(|corner| IVec3::new(corner, corner >> 1, corner >> 2) & 1);
    let near = steps
        .filter_map(|step| boxes.get(&first.saturating_add(step)))
        .flat_map(|members| members.iter().step_by(members.len().div_ceil(MAX_CONSIDERED)))
        .filter(|&&other| other != own);
    let judged = |&other: &u32| Some((other, likeness(spot, &spots[other as usize], reach)?));
    let mut liked = Vec::from_iter(near.filter_map(judged));
    liked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    liked.truncate(MAX_FOUND);
    liked.retain(|&(other, _)| are_joined(context, spot, &spots[other as usize]));
    let weight = |other: u32| spot.normal.dot(spots[other as usize].normal).powi(24);
    liked.into_iter().map(|(other, _)| (own, other, weight(other))).collect()
}

/// None unless they could be parts of one smooth surface.
fn likeness(own: &Spot, other: &Spot, reach: f32) -> Option<f32> {
    let (offset, agreement) = (other.point - own.point, own.normal.dot(other.normal));
    let is_near = agreement > 0.6 && offset.length_squared() < reach * reach;
    let step = (own.normal + other.normal).dot(offset).abs() / 2.0;
    (is_near && step < 0.25 * offset.length() + 0.004)
        .then(|| agreement.powi(4) * other.area.sqrt() / (offset.length() + reach))
}

/// By way of a point a little above both, so that a curve between them is not in the way.
fn are_joined(context: &Context, own: &Spot, other: &Spot) -> bool {
    if own.cover(context) != other.cover(context) {
        return false;
    }
    let (scene, bend) = (&context.scene, own.normal.distance(other.normal));
    let between = own.point.midpoint(other.point)
        + own.normal.midpoint(other.normal) * own.point.distance(other.point) * bend / 2.0;
    if bend < 0.01 {
        scene.joins(own.point, other.point)
    } else {
        scene.joins(own.point, between) && scene.joins(between, other.point)
    }
}
