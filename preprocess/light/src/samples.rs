//! Where light is gathered: at the points of each lit leaf's lattice, and on the small faces.
//!
//! A lattice point outside its leaf is sampled at the leaf's nearest point. Leaves share the sample
//! of a lattice point unless something stands between them.

use crate::atlas::Side;
use crate::building::NONE;
use crate::colour::luminance;
use crate::context::Context;
use crate::lattice::Lattice;
use crate::patches::Patches;
use crate::sequence::Sequence;
use crate::spot::Spot;
use crate::{corners, lamplight};
use glam::{Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};
use std::ops::Range;

/// How corners are grouped: see [`corners::group`].
const GROUP_SIZE: f32 = 1.25;
const FINENESS: f32 = 1.2;
/// A sample on a small face is buried if this many rays all meet darkness.
const TRIAL_RAYS: u32 = 4;
/// It moves to a tip of its faces that it is cut off from, if that has this many times the light.
const MUCH_BRIGHTER: f32 = 3.0;

#[derive(Default)]
pub struct Samples {
    pub spots: Vec<Spot>,
    /// Runs of spots that lie close together.
    pub batches: Vec<Range<usize>>,
    /// For each leaf. A dark one's is empty.
    pub lattices: Vec<Lattice<u32>>,
    /// Samples that are next to each other in a lattice, each way round, in order.
    pub pairs: Vec<[u32; 2]>,
    /// Samples with too few such neighbours.
    pub loose: Vec<u32>,
    /// For each cluster, as in [`corners::Groups`].
    pub of_corners: Vec<Vec<[u32; 2]>>,
}

impl Samples {
    fn append(&mut self, mut other: Self) {
        let first = self.spots.len();
        let in_lattices = other.lattices.iter_mut().flat_map(|lattice| &mut lattice.values);
        let all = in_lattices
            .chain(other.pairs.iter_mut().chain(other.of_corners.iter_mut().flatten()).flatten())
            .chain(&mut other.loose);
        all.for_each(|sample| *sample = sample.saturating_add(first as u32));
        let batches = other.batches.into_iter().filter(|batch| !batch.is_empty());
        self.batches.extend(batches.map(|batch| first + batch.start..first + batch.end));
        self.spots.extend(other.spots);
        self.lattices.extend(other.lattices);
        self.pairs.extend(other.pairs);
        self.loose.extend(other.loose);
        self.of_corners.extend(other.of_corners);
    }
}

pub fn place(
    context: &Context,
    patches: &Patches,
    progress: &dyn Progress,
) -> Result<Samples, BakeError> {
    let sides = &context.atlas.sides;
    let count = sides.len() + context.building.clusters.placed.len();
    let parts =
        Stage::begin(progress, "Placing the samples", count)?.map_numbers(count, |number| {
            match sides.get(number) {
                Some(side) => of_side(context, patches, side),
                None => of_cluster(context, patches, number - sides.len()),
            }
        })?;
    let mut all = Samples::default();
    parts.into_iter().for_each(|part| all.append(part));
    Ok(all)
}

/// A leaf's wish for a sample at a lattice point.
struct Claim {
    /// In the finest lattice.
    point: [i32; 2],
    /// How far that is outside the leaf.
    distance: f32,
    leaf: usize,
    slot: usize,
    spot: Spot,
}

fn of_side(context: &Context, patches: &Patches, side: &Side) -> Samples {
    let (atlas, mut samples, mut claims) = (&context.atlas, Samples::default(), Vec::new());
    for number in side.leaves.clone() {
        let leaf = &atlas.leaves[number];
        let lattice = match patches.is_leaf_lit(number) {
            true => Lattice::over(leaf.rectangle, leaf.spacing, |_| NONE),
            false => Lattice::default(),
        };
        claims.extend(claims_of(context, number, &lattice));
        samples.lattices.push(lattice);
    }
    claims.sort_by(|a, b| a.point.cmp(&b.point).then(a.distance.total_cmp(&b.distance)));

    let owners = owners(context, &claims);
    let mut kept = Vec::from_iter((0..claims.len()).filter(|&claim| owners[claim] == claim));
    kept.sort_by_key(|&claim| (claims[claim].leaf, claims[claim].slot));
    let mut numbers = vec![NONE; claims.len()];
    for batch in kept.chunk_by(|&a, &b| claims[a].leaf == claims[b].leaf) {
        samples.batches.push(samples.spots.len()..samples.spots.len() + batch.len());
        for &claim in batch {
            numbers[claim] = samples.spots.len() as u32;
            samples.spots.push(claims[claim].spot);
        }
    }
    for (claim, owner) in claims.iter().zip(owners) {
        samples.lattices[claim.leaf - side.leaves.start].values[claim.slot] = numbers[owner];
    }
    pair(&mut samples);
    let is_narrow =
        |&claim: &usize| atlas.leaves[claims[claim].leaf].shape.width() < 0.4 * atlas.spacing;
    let is_lonely = |&sample: &u32| {
        let first = samples.pairs.partition_point(|pair| pair[0] < sample);
        samples.pairs.get(first + 3).is_none_or(|fourth| fourth[0] != sample)
    };
    samples.loose =
        kept.into_iter().filter(is_narrow).map(|claim| numbers[claim]).filter(is_lonely).collect();
    samples
}

/// For those points of a leaf's lattice that are near enough to be blended into it.
fn claims_of(context: &Context, number: usize, lattice: &Lattice<u32>) -> Vec<Claim> {
    let leaf = &context.atlas.leaves[number];
    let claims = lattice.points().enumerate().filter_map(|(slot, point)| {
        let place = point.as_vec2() * leaf.spacing;
        let distance = leaf.shape.clamp(place).distance(place);
        let reach = Vec2::splat(leaf.spacing / 2.0);
        let sequence = Sequence::at_lattice(point.to_array());
        (distance < 1.5 * leaf.spacing).then(|| Claim {
            point: (place / context.atlas.spacing).round().as_ivec2().to_array(),
            distance,
            leaf: number,
            slot,
            spot: Spot::in_leaf(context, number, place, reach, sequence),
        })
    });
    claims.collect()
}

/// For each claim, the one whose sample it takes. They must be in the order of their points.
fn owners(context: &Context, claims: &[Claim]) -> Vec<usize> {
    let cover = |claim: &Claim| context.atlas.leaves[claim.leaf].cover;
    let mut owners = Vec::<usize>::with_capacity(claims.len());
    for rivals in claims.chunk_by(|a, b| a.point == b.point) {
        let first = owners.len();
        for claim in rivals {
            let can_share = |&other: &usize| {
                owners[other] == other
                    && cover(&claims[other]) == cover(claim)
                    && context.scene.joins(claim.spot.point, claims[other].spot.point)
            };
            owners.push((first..owners.len()).find(can_share).unwrap_or(owners.len()));
        }
    }
    owners
}

/// Also gives the far corners of each lattice, which have no sample, that of a neighbour.
fn pair(Samples { lattices, pairs, .. }: &mut Samples) {
    for Lattice { size, values, .. } in lattices {
        let (width, count) = (size.x as usize, values.len());
        let across = (1..count).filter(|slot| slot % width > 0).map(|slot| (slot - 1, slot));
        let slots = Vec::from_iter(across.chain((width..count).map(|slot| (slot - width, slot))));
        let sampled =
            slots.iter().map(|&(a, b)| [values[a], values[b]]).filter(|pair| !pair.contains(&NONE));
        pairs.extend(sampled.flat_map(|[a, b]| [[a, b], [b, a]]));
        while values.contains(&NONE) && values.iter().any(|&sample| sample != NONE) {
            for (from, to) in slots.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
                values[to] = if values[to] == NONE { values[from] } else { values[to] };
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
}

fn of_cluster(context: &Context, patches: &Patches, cluster: usize) -> Samples {
    let corners::Groups { spots, tips, mut of_corners } =
        corners::group(context, cluster, GROUP_SIZE, FINENESS);
    // The light that a few rays meet from a place. None if they all meet darkness.
    let trial = |spot: &Spot, from: Vec3| {
        let met = (0..TRIAL_RAYS).filter_map(|ray| {
            let direction = spot.sequence.direction(ray, TRIAL_RAYS, spot.normal);
            let hit = context.scene.first(from, direction, false);
            let Some(face) = hit.face else { return Some(f32::INFINITY) };
            let patch = patches.find(context, face, from + direction * hit.distance, direction)?;
            let light =
                patches.light[patch] + lamplight::met(context, spot, face, direction, hit.distance);
            // The patch of a small face that is partly buried seems lit from inside too.
            patches
                .is_lit(patch)
                .then_some(luminance(light) * if face.sheet == NONE { 0.05 } else { 1.0 })
        });
        met.reduce(|a, b| a + b).map(|light| (light, from))
    };
    let mut kept = Vec::new();
    let numbers = Vec::from_iter(spots.into_iter().zip(tips).map(|(mut spot, tips)| {
        let apart = tips.into_iter().filter(|&tip| !context.scene.joins(spot.point, tip));
        let tried = [spot.point].into_iter().chain(apart).filter_map(|place| trial(&spot, place));
        let Some((_, point)) =
            tried.reduce(|best, other| if other.0 > MUCH_BRIGHTER * best.0 { other } else { best })
        else {
            return NONE;
        };
        spot.point = point;
        kept.push(spot);
        kept.len() as u32 - 1
    }));
    for sample in of_corners.as_flattened_mut() {
        *sample = numbers.get(*sample as usize).copied().unwrap_or(NONE);
    }
    Samples {
        batches: std::iter::once(0..kept.len()).collect(),
        loose: (0..kept.len() as u32).collect(),
        spots: kept,
        of_corners: vec![of_corners],
        ..Samples::default()
    }
}
