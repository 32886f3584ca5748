//! Where light is gathered: at the points of each lit leaf's lattice, and on the small faces.
//!
//! A lattice point outside its leaf is sampled at the leaf's nearest point. Leaves share the sample
//! of a lattice point unless something stands between them.

use super::atlas::Side;
use super::patches::Patches;
use super::scene::NONE;
use super::sequence::Sequence;
use super::spot::Spot;
use super::{Setting, lamplight, luminance, vertices};
use crate::{BakeError, Progress, Stage};
use glam::{IVec2, UVec2, Vec2, Vec3};
use std::ops::Range;

/// A sample on a small face is buried if this many rays all meet darkness.
const TRIAL_RAYS: u32 = 4;
/// It moves to a tip of its faces that it is cut off from, if that has this many times the light.
const MUCH_BRIGHTER: f32 = 3.0;

/// Values at the whole multiples of a spacing, row by row.
#[derive(Clone, Default)]
pub struct Lattice<T> {
    pub first: IVec2,
    pub size: UVec2,
    pub spacing: f32,
    pub values: Vec<T>,
}

impl<T> Lattice<T> {
    /// The least that covers a rectangle.
    pub fn over([min, max]: [Vec2; 2], spacing: f32, value: impl FnMut(IVec2) -> T) -> Self {
        let first = (min / spacing + 0.002).floor().as_ivec2();
        let size = ((max / spacing - 0.002).ceil().as_ivec2().saturating_sub(first))
            .clamp(IVec2::ZERO, IVec2::splat(254))
            .as_uvec2()
            + 1;
        let mut lattice = Self { first, size, spacing, values: Vec::new() };
        lattice.values = lattice.points().map(value).collect();
        lattice
    }

    pub fn points(&self) -> impl Iterator<Item = IVec2> + use<T> {
        let (first, size) = (self.first, self.size.as_ivec2());
        (0..size.y)
            .flat_map(move |y| (0..size.x).map(move |x| first.saturating_add(IVec2::new(x, y))))
    }

    /// At its nearest point.
    #[inline]
    pub fn get(&self, point: IVec2) -> &T {
        let UVec2 { x, y } =
            point.saturating_sub(self.first).max(IVec2::ZERO).as_uvec2().min(self.size - 1);
        &self.values[(y * self.size.x + x) as usize]
    }

    #[inline]
    pub fn nearest(&self, place: Vec2) -> &T {
        self.get((place / self.spacing + 0.5).floor().as_ivec2())
    }
}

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
    /// For each cluster, as in [`vertices::Groups`].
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
        self.batches.extend(
            other
                .batches
                .into_iter()
                .filter(|batch| !batch.is_empty())
                .map(|batch| first + batch.start..first + batch.end),
        );
        self.spots.extend(other.spots);
        self.lattices.extend(other.lattices);
        self.pairs.extend(other.pairs);
        self.loose.extend(other.loose);
        self.of_corners.extend(other.of_corners);
    }
}

pub fn place(
    setting: &Setting,
    patches: &Patches,
    progress: &dyn Progress,
) -> Result<Samples, BakeError> {
    let sides = &setting.atlas.sides;
    let count = sides.len() + setting.building.clusters.placed.len();
    let parts = Stage::begin(progress, "Placing the samples", count)?.map_with(
        count,
        || (),
        |(), number| match sides.get(number) {
            Some(side) => of_side(setting, patches, side),
            None => of_cluster(setting, patches, number - sides.len()),
        },
    )?;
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

fn of_side(setting: &Setting, patches: &Patches, side: &Side) -> Samples {
    let (atlas, mut samples, mut claims) = (&setting.atlas, Samples::default(), Vec::new());
    for (leaf, number) in atlas.leaves[side.leaves.clone()].iter().zip(side.leaves.clone()) {
        let mut slot = 0;
        let claim = |point: IVec2| {
            let place = point.as_vec2() * leaf.spacing;
            let (distance, finest) = (
                leaf.shape.clamp(place).distance(place),
                (place / atlas.spacing).round().as_ivec2().to_array(),
            );
            let spot = Spot::in_leaf(
                setting,
                number,
                place,
                Vec2::splat(leaf.spacing / 2.0),
                Sequence::at_lattice(point.to_array()),
            );
            claims.extend((distance < 1.5 * leaf.spacing).then_some(Claim {
                point: finest,
                distance,
                leaf: number,
                slot,
                spot,
            }));
            slot += 1;
            NONE
        };
        samples.lattices.push(if patches.is_leaf_lit(number) {
            Lattice::over(leaf.rectangle, leaf.spacing, claim)
        } else {
            Lattice::default()
        });
    }
    claims.sort_by(|a, b| a.point.cmp(&b.point).then(a.distance.total_cmp(&b.distance)));

    // For each claim, the one whose sample it takes.
    let mut owners = Vec::<usize>::with_capacity(claims.len());
    for rivals in claims.chunk_by(|a, b| a.point == b.point) {
        let first = owners.len();
        for claim in rivals {
            let can_share = |&other: &usize| {
                owners[other] == other
                    && atlas.leaves[claims[other].leaf].cover == atlas.leaves[claim.leaf].cover
                    && setting.scene.joins(claim.spot.point, claims[other].spot.point)
            };
            owners.push((first..owners.len()).find(can_share).unwrap_or(owners.len()));
        }
    }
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
        samples
            .pairs
            .get(samples.pairs.partition_point(|pair| pair[0] < sample) + 3)
            .is_none_or(|pair| pair[0] != sample)
    };
    samples.loose =
        kept.into_iter().filter(is_narrow).map(|claim| numbers[claim]).filter(is_lonely).collect();
    samples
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

fn of_cluster(setting: &Setting, patches: &Patches, cluster: usize) -> Samples {
    let vertices::Groups { spots, tips, mut of_corners } =
        vertices::group(setting, cluster, 1.25, 1.2);
    // The light that a few rays meet from a place. None if they all meet darkness.
    let trial = |spot: &Spot, from: Vec3| {
        let met = (0..TRIAL_RAYS).filter_map(|ray| {
            let direction = spot.sequence.direction(ray, TRIAL_RAYS, spot.normal);
            let hit = setting.scene.first(from, direction, false);
            let Some(face) = hit.face else { return Some(f32::INFINITY) };
            let patch = patches.find(setting, face, from + direction * hit.distance, direction)?;
            let light =
                patches.light[patch] + lamplight::met(setting, spot, face, direction, hit.distance);
            // The patch of a small face that is partly buried seems lit from inside too.
            patches
                .is_lit(patch)
                .then_some(luminance(light) * if face.sheet == NONE { 0.05 } else { 1.0 })
        });
        met.reduce(|a, b| a + b).map(|light| (light, from))
    };
    let mut kept = Vec::new();
    let numbers = Vec::from_iter(spots.into_iter().zip(tips).map(|(mut spot, tips)| {
        let apart = tips.into_iter().filter(|&tip| !setting.scene.joins(spot.point, tip));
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
    of_corners
        .iter_mut()
        .flatten()
        .for_each(|sample| *sample = numbers.get(*sample as usize).copied().unwrap_or(NONE));
    Samples {
        batches: std::iter::once(0..kept.len()).collect(),
        loose: (0..kept.len() as u32).collect(),
        spots: kept,
        of_corners: vec![of_corners],
        ..Samples::default()
    }
}
