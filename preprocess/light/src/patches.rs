//! Radiosity on coarse patches. Each keeps the patches that its rays met, which samples its row of
//! form factors, and light goes back and forth along those links until it no longer changes.

use crate::building::NONE;
use crate::colour::luminance;
use crate::context::Context;
use crate::lamplight::{self, Lamplight};
use crate::scene::Face;
use crate::sequence::Sequence;
use crate::spot::Spot;
use crate::{corners, sunlight};
use glam::{UVec2, Vec2, Vec3, Vec3A};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;
use rayon::prelude::*;

/// In samples, to a patch's side.
const SIZE: f32 = 4.0;
/// How finely small faces are told apart by their normals: see [`corners::group`].
const FINENESS: f32 = 0.71;
/// It has converged when a round adds less than this share, on average over the patches.
const SETTLED: f32 = 2e-4;
/// White rooms settle in about seventy.
const MAX_ROUNDS: usize = 200;
/// What no light has reached in this many bounces is left out from then on.
const LAST_ARRIVAL: usize = 8;
/// What has less than this share of a bright patch's light is buried, or as good as black.
const DARK: f32 = 1e-5;

pub struct Patches {
    /// For each leaf: its first patch, and how many it has each way.
    grids: Vec<(u32, UVec2)>,
    /// For the front and the back of each face with no lightmap.
    of_faces: Vec<[u32; 2]>,
    pub light: Vec<Vec3>,
    dark: f32,
}

/// What some patches are given straight away, and whom they take from.
#[derive(Default)]
struct Rows {
    direct: Vec<Vec3>,
    ends: Vec<u32>,
    links: Vec<(u32, Rgb9e5)>,
}

impl Patches {
    /// The one that a ray in this direction meets at this point of a face.
    #[inline]
    pub fn find(
        &self,
        context: &Context,
        face: &Face,
        point: Vec3,
        direction: Vec3,
    ) -> Option<usize> {
        if face.sheet == NONE {
            let patch = self.of_faces[face.number as usize]
                [usize::from(face.facing().dot(direction) > 0.0)];
            return (patch != NONE).then_some(patch as usize);
        }
        let (leaf, place) = context.atlas.find(face.sheet, point, direction)?;
        let ((first, count), [min, max]) = (self.grids[leaf], context.atlas.leaves[leaf].rectangle);
        let UVec2 { x, y } =
            ((place - min) / (max - min) * count.as_vec2()).as_uvec2().min(count - 1);
        Some((first + y * count.x + x) as usize)
    }

    pub fn is_lit(&self, patch: usize) -> bool {
        luminance(self.light[patch]) > self.dark
    }

    pub fn is_leaf_lit(&self, leaf: usize) -> bool {
        let (first, count) = self.grids[leaf];
        (first..first + count.element_product()).any(|patch| self.is_lit(patch as usize))
    }
}

pub fn solve(context: &Context, progress: &dyn Progress) -> Result<Patches, BakeError> {
    let (mut patches, groups) = lay_out(context);
    let rows = Stage::begin(progress, "Linking the surfaces", groups.len())?
        .map(&groups, |spots| link(context, &patches, spots))?;
    drop(groups);

    patches.light = rows.iter().flat_map(|rows| rows.direct.iter().copied()).collect();
    let mut first = 0;
    let mut groups = Vec::from_iter(rows.into_iter().map(|rows| {
        first += rows.direct.len();
        (first - rows.direct.len()..first, rows)
    }));
    Stage::begin(progress, "Bouncing the light", 0)?;
    for round in 0..MAX_ROUNDS {
        if round == LAST_ARRIVAL {
            groups.retain(|(run, _)| {
                patches.light[run.clone()].iter().any(|&light| light != Vec3::ZERO)
            });
        }
        let next: Vec<Vec3> =
            groups.par_iter().flat_map_iter(|(_, rows)| bounce(rows, &patches.light)).collect();
        let solved = groups.iter().flat_map(|(run, _)| run.clone()).zip(next);
        let (mut change, mut count) = (0.0, 0.0);
        for (patch, new) in solved.filter(|(_, new)| *new != Vec3::ZERO) {
            let old = std::mem::replace(&mut patches.light[patch], new);
            let growth = ((new - old) / (new + 1e-3 * new.max_element())).max_element();
            // The light that seeps into a few cracks may take any time.
            change += f64::from(growth.min(20.0 * SETTLED));
            count += 1.0;
        }
        if progress.is_cancelled() {
            return Err(BakeError::Cancelled);
        } else if change <= f64::from(SETTLED) * count {
            break;
        }
    }
    let mut lit =
        Vec::from_iter(patches.light.iter().copied().map(luminance).filter(|&light| light > 0.0));
    lit.par_sort_unstable_by(f32::total_cmp);
    patches.dark = DARK * lit.get(lit.len() * 3 / 4).unwrap_or(&0.0);
    Ok(patches)
}

/// Also gives the patches of each leaf, and then of each cluster.
fn lay_out(context: &Context) -> (Patches, Vec<Vec<Spot>>) {
    let (mut grids, mut groups, mut total) = (Vec::new(), Vec::new(), 0);
    for (number, leaf) in context.atlas.leaves.iter().enumerate() {
        let [min, max] = leaf.rectangle;
        let count = ((max - min) / (SIZE * leaf.spacing)).round().max(Vec2::ONE).as_uvec2();
        let size = (max - min) / count.as_vec2();
        let middles = (0..count.y).flat_map(|y| {
            (0..count.x).map(move |x| min + size * (UVec2::new(x, y).as_vec2() + 0.5))
        });
        groups.push(Vec::from_iter(middles.zip(total..).map(|(middle, patch)| {
            Spot::in_leaf(context, number, middle, size / 2.0, Sequence::of(patch))
        })));
        grids.push((total, count));
        total += count.element_product();
    }
    let clusters = (0..context.building.clusters.placed.len()).into_par_iter();
    let mut of_faces = Vec::new();
    let grouped = clusters.map(|cluster| corners::group(context, cluster, SIZE, FINENESS));
    for corners::Groups { spots, of_corners, .. } in grouped.collect::<Vec<_>>() {
        of_faces.extend(
            of_corners.iter().step_by(3).map(|sides| sides.map(|spot| spot.saturating_add(total))),
        );
        total += spots.len() as u32;
        groups.extend((!spots.is_empty()).then_some(spots));
    }
    (Patches { grids, of_faces, light: Vec::new(), dark: 0.0 }, groups)
}

fn link(context: &Context, patches: &Patches, spots: &[Spot]) -> Rows {
    let (mut rows, mut lamplight) = (Rows::default(), None);
    for spot in spots {
        let count = spot.share(context.quality.links, SIZE * context.atlas.spacing);
        let passes_doors = spot.passes_doors(context);
        let mut direct = Vec3::ZERO;
        for ray in 0..count {
            let from = spot.origin(context, ray);
            let direction = spot.sequence.direction(ray, count, spot.normal);
            let hit = context.scene.first(from, direction, passes_doors);
            let share = hit.filter / count as f32;
            let Some(face) = hit.face else {
                direct += share * context.daylight.sky.radiance(direction);
                continue;
            };
            direct += share * lamplight::met(context, spot, face, direction, hit.distance);
            let patch = patches.find(context, face, from + direction * hit.distance, direction);
            rows.links.extend(patch.map(|patch| (patch as u32, Rgb9e5::of(share * face.colour()))));
        }
        let [main, minor] = lamplight
            .get_or_insert_with(|| Lamplight::new(context, spots, context.quality.lamp_rays / 3.0))
            .on(spot);
        rows.direct.push(direct + main + minor + sunlight::on(context, spot, count.div_ceil(3)));
        rows.ends.push(rows.links.len() as u32);
    }
    rows.links.shrink_to_fit();
    rows
}

fn bounce(rows: &Rows, light: &[Vec3]) -> impl Iterator<Item = Vec3> {
    let mut start = 0;
    let row = move |(&direct, &end): (&Vec3, &u32)| {
        let links = rows.links[std::mem::replace(&mut start, end as usize)..end as usize].iter();
        let taken = links.map(|&(patch, share)| {
            Vec3A::from(light[patch as usize]) * Vec3A::from(share.colour())
        });
        direct + Vec3::from(taken.sum::<Vec3A>())
    };
    rows.direct.iter().zip(&rows.ends).map(row)
}
