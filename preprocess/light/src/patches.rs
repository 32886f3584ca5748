//! The first pass of the light bake: radiosity on coarse patches of surface.
//!
//! Each patch casts rays once and records the patches that they hit. These links are a Monte Carlo
//! estimate of the patch's row of the form factor matrix. Jacobi iteration then propagates light
//! along the links until it converges.

use crate::building::NONE;
use crate::colour::luminance;
use crate::context::BakeContext;
use crate::direct_light::{self, LightSampler};
use crate::ray_scene::SceneTriangle;
use crate::receiver::Receiver;
use crate::sequence::SampleSequence;
use crate::{corners, sunlight};
use glam::{UVec2, Vec2, Vec3, Vec3A};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;
use rayon::prelude::*;

/// The width of a radiosity patch, as a multiple of the distance between lightmap samples.
const PATCH_SIZE: f32 = 4.0;
/// Vertex-lit faces share a radiosity patch only if they face a similar way. Their normals must
/// round to the same integer vector after scaling by this factor. See [`corners::group`].
const NORMAL_RESOLUTION: f32 = 0.71;
/// The radiosity solver stops once an iteration raises the irradiance by no more than this
/// fraction, on average.
const CONVERGENCE_THRESHOLD: f32 = 2e-4;
/// The maximum number of radiosity iterations. White rooms converge in about 70.
const MAX_ITERATIONS: usize = 200;
/// The radiosity iteration at which surfaces that are still entirely black are dropped from the
/// solver, to save time.
const PRUNE_ITERATION: usize = 8;
/// A radiosity patch counts as unlit if its luminance is below this fraction of a bright patch's
/// (the upper quartile of those that are not black). Such a patch is usually hidden inside other
/// geometry.
const DARK_FRACTION: f32 = 1e-5;

/// The radiosity solution, with the tables that map a surface point to its patch.
pub struct Patches {
    /// For each lightmap region (BSP leaf), the index of its first radiosity patch, and the number
    /// of columns and rows in its grid of patches.
    grids: Vec<(u32, UVec2)>,
    /// For each triangle, the indices of the radiosity patches on its front and back. They are
    /// [`NONE`] if the triangle has a lightmap.
    face_patches: Vec<[u32; 2]>,
    /// The irradiance of each radiosity patch.
    pub irradiance: Vec<Vec3>,
    /// The luminance at or below which a radiosity patch counts as receiving no light.
    dark_threshold: f32,
}

/// The rows of the radiosity equation for one group of patches, in compressed sparse row form.
#[derive(Default)]
struct FormFactorRows {
    /// The irradiance that each radiosity patch receives directly from the lights, the sun and the
    /// sky.
    direct: Vec<Vec3>,
    /// For each radiosity patch, the index in `self.links` at which its row of form factors ends.
    ends: Vec<u32>,
    /// One entry for each ray that a radiosity patch cast at another: the index of the patch that
    /// was hit, and the weight of its light (form factor times albedo and transmittance).
    links: Vec<(u32, Rgb9e5)>,
}

impl Patches {
    /// Returns the index of the radiosity patch that a ray hits at `point` on `face`, or `None` if
    /// there is no patch there. The ray's `direction` selects the side of the face.
    #[inline]
    pub fn patch_at(
        &self,
        context: &BakeContext,
        face: &SceneTriangle,
        point: Vec3,
        direction: Vec3,
    ) -> Option<usize> {
        if face.plane == NONE {
            let patch = self.face_patches[face.index as usize]
                [usize::from(face.scaled_normal().dot(direction) > 0.0)];
            return (patch != NONE).then_some(patch as usize);
        }
        let (leaf, position) = context.atlas.leaf_at(face.plane, point, direction)?;
        let ((first, count), [min, max]) = (self.grids[leaf], context.atlas.leaves[leaf].rectangle);
        let UVec2 { x, y } =
            ((position - min) / (max - min) * count.as_vec2()).as_uvec2().min(count - 1);
        Some((first + y * count.x + x) as usize)
    }

    /// Returns whether a radiosity patch receives more than a negligible amount of light.
    pub fn is_lit(&self, patch: usize) -> bool {
        luminance(self.irradiance[patch]) > self.dark_threshold
    }

    /// Returns whether any radiosity patch of a lightmap region (BSP leaf) is lit.
    pub fn is_leaf_lit(&self, leaf: usize) -> bool {
        let (first, count) = self.grids[leaf];
        (first..first + count.element_product()).any(|patch| self.is_lit(patch as usize))
    }
}

/// Divides every surface into radiosity patches, and solves for their irradiance.
pub fn solve(context: &BakeContext, progress: &dyn Progress) -> Result<Patches, BakeError> {
    let (mut patches, groups) = lay_out(context);
    let rows = Stage::begin(progress, "Tracing light between surfaces", groups.len())?
        .map(&groups, |receivers| compute_rows(context, &patches, receivers))?;
    drop(groups);

    patches.irradiance = rows.iter().flat_map(|rows| rows.direct.iter().copied()).collect();
    let mut first = 0;
    let mut groups = Vec::from_iter(rows.into_iter().map(|rows| {
        first += rows.direct.len();
        (first - rows.direct.len()..first, rows)
    }));
    Stage::begin(progress, "Solving the radiosity", 0)?;
    for iteration in 0..MAX_ITERATIONS {
        if iteration == PRUNE_ITERATION {
            groups.retain(|(range, _)| {
                patches.irradiance[range.clone()].iter().any(|&irradiance| irradiance != Vec3::ZERO)
            });
        }
        let next: Vec<Vec3> = groups
            .par_iter()
            .flat_map_iter(|(_, rows)| bounce(rows, &patches.irradiance))
            .collect();
        let solved = groups.iter().flat_map(|(range, _)| range.clone()).zip(next);
        let (mut change, mut count) = (0.0, 0.0);
        for (patch, new) in solved.filter(|(_, new)| *new != Vec3::ZERO) {
            let old = std::mem::replace(&mut patches.irradiance[patch], new);
            let growth = ((new - old) / (new + 1e-3 * new.max_element())).max_element();
            // Cap each patch's change, since light can take very long to converge in a few cracks.
            change += f64::from(growth.min(20.0 * CONVERGENCE_THRESHOLD));
            count += 1.0;
        }
        if progress.is_cancelled() {
            return Err(BakeError::Cancelled);
        } else if change <= f64::from(CONVERGENCE_THRESHOLD) * count {
            break;
        }
    }
    let mut lit = Vec::from_iter(
        patches.irradiance.iter().copied().map(luminance).filter(|&irradiance| irradiance > 0.0),
    );
    lit.par_sort_unstable_by(f32::total_cmp);
    patches.dark_threshold = DARK_FRACTION * lit.get(lit.len() * 3 / 4).unwrap_or(&0.0);
    Ok(patches)
}

/// Divides the lit surfaces into radiosity patches, with no irradiance yet. Also returns each
/// patch's position, normal and area, in lists of patches that lie together on one surface.
fn lay_out(context: &BakeContext) -> (Patches, Vec<Vec<Receiver>>) {
    let (mut grids, mut groups, mut total) = (Vec::new(), Vec::new(), 0);
    for (index, leaf) in context.atlas.leaves.iter().enumerate() {
        let [min, max] = leaf.rectangle;
        let count = ((max - min) / (PATCH_SIZE * leaf.spacing)).round().max(Vec2::ONE).as_uvec2();
        let size = (max - min) / count.as_vec2();
        let centres = (0..count.y).flat_map(|y| {
            (0..count.x).map(move |x| min + size * (UVec2::new(x, y).as_vec2() + 0.5))
        });
        groups.push(Vec::from_iter(centres.zip(total..).map(|(centre, patch)| {
            Receiver::in_leaf(context, index, centre, size / 2.0, SampleSequence::new(patch))
        })));
        grids.push((total, count));
        total += count.element_product();
    }
    let clusters = (0..context.building.clusters.instances.len()).into_par_iter();
    let mut face_patches = Vec::new();
    let grouped =
        clusters.map(|cluster| corners::group(context, cluster, PATCH_SIZE, NORMAL_RESOLUTION));
    for corners::CornerGroups { receivers, of_corners, .. } in grouped.collect::<Vec<_>>() {
        face_patches.extend(
            of_corners
                .iter()
                .step_by(3)
                .map(|sides| sides.map(|receiver| receiver.saturating_add(total))),
        );
        total += receivers.len() as u32;
        groups.extend((!receivers.is_empty()).then_some(receivers));
    }
    (Patches { grids, face_patches, irradiance: Vec::new(), dark_threshold: 0.0 }, groups)
}

/// Casts the rays of a group of radiosity patches, and returns their direct irradiance and form
/// factors.
fn compute_rows(
    context: &BakeContext,
    patches: &Patches,
    receivers: &[Receiver],
) -> FormFactorRows {
    let (mut rows, mut sampler) = (FormFactorRows::default(), None);
    for receiver in receivers {
        let count =
            receiver.ray_count(context.quality.patch_rays, PATCH_SIZE * context.atlas.spacing);
        let ignores_doors = receiver.ignores_doors(context);
        let mut direct = Vec3::ZERO;
        for ray in 0..count {
            let from = receiver.origin(context, ray);
            let direction = receiver.sequence.cosine_direction(ray, count, receiver.normal);
            let hit = context.scene.closest_hit(from, direction, ignores_doors);
            let weight = hit.transmittance / count as f32;
            let Some(face) = hit.face else {
                direct += weight * context.daylight.sky.radiance(direction);
                continue;
            };
            direct += weight
                * direct_light::emission_at_hit(context, receiver, face, direction, hit.distance);
            let patch = patches.patch_at(context, face, from + direction * hit.distance, direction);
            rows.links
                .extend(patch.map(|patch| (patch as u32, Rgb9e5::of(weight * face.colour()))));
        }
        let [main, minor] = sampler
            .get_or_insert_with(|| {
                LightSampler::new(context, receivers, context.quality.lamp_rays / 3.0)
            })
            .irradiance(receiver);
        rows.direct.push(
            direct + main + minor + sunlight::mean_irradiance(context, receiver, count.div_ceil(3)),
        );
        rows.ends.push(rows.links.len() as u32);
    }
    rows.links.shrink_to_fit();
    rows
}

/// Does one Jacobi iteration for a group of radiosity patches, and returns their new irradiance.
fn bounce(rows: &FormFactorRows, irradiance: &[Vec3]) -> impl Iterator<Item = Vec3> {
    let mut start = 0;
    let row = move |(&direct, &end): (&Vec3, &u32)| {
        let links = rows.links[std::mem::replace(&mut start, end as usize)..end as usize].iter();
        let reflected = links.map(|&(patch, weight)| {
            Vec3A::from(irradiance[patch as usize]) * Vec3A::from(weight.colour())
        });
        direct + Vec3::from(reflected.sum::<Vec3A>())
    };
    rows.direct.iter().zip(&rows.ends).map(row)
}
