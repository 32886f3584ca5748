//! Builds the final texels of each lightmap region (a leaf of a plane's BSP tree), by adding direct
//! sunlight to the irradiance from the final gather.
//!
//! The sun's shadows are too sharp for the spacing of the gather samples, so a region that the edge
//! of a shadow crosses gets a finer texel grid.

use crate::context::BakeContext;
use crate::gather::IrradianceField;
use crate::grid::TexelGrid;
use crate::receiver::Receiver;
use crate::sequence::SampleSequence;
use crate::sunlight;
use glam::{IVec2, Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::Rgb9e5;

/// A lightmap with sun shadows is computed on a fine texel grid. It is stored on a coarser grid if
/// that changes no irradiance by more than this fraction.
const MAX_RELATIVE_ERROR: f32 = 0.04;

/// Returns the final texels of every lightmap region (BSP leaf). The grid of a region that receives
/// no light is empty.
pub fn build(
    context: &BakeContext,
    field: &IrradianceField,
    progress: &dyn Progress,
) -> Result<Vec<TexelGrid<Rgb9e5>>, BakeError> {
    let count = context.atlas.leaves.len();
    Stage::begin(progress, "Adding direct sunlight", count)?
        .map_indices(count, |leaf| leaf_lightmap(context, field, leaf).map(Rgb9e5::of))
}

/// Returns the final texels of a lightmap region (BSP leaf), with direct sunlight added. It tries
/// three resolutions, and keeps the coarsest that reproduces the sun's shadows.
fn leaf_lightmap(context: &BakeContext, field: &IrradianceField, leaf: usize) -> TexelGrid<Vec3> {
    let samples = &field.samples.grids[leaf];
    if samples.values.is_empty() {
        return TexelGrid::default();
    }
    let rectangle = context.atlas.leaves[leaf].rectangle;
    let without_sun = TexelGrid::covering(rectangle, samples.spacing, |point| {
        field.without_sun.get(*samples.get(point) as usize).copied().unwrap_or_default()
    });
    let sun = leaf_sunlight(context, leaf);
    let irradiance_at = |position: Vec2| without_sun.bilinear(position) + sun.nearest(position);
    let resample = |spacing: f32| {
        TexelGrid::covering(rectangle, spacing, |point| irradiance_at(point.as_vec2() * spacing))
    };
    let is_accurate = |coarse: &TexelGrid<Vec3>| {
        sun.points().map(|point| point.as_vec2() * sun.spacing).all(|position| {
            let exact = irradiance_at(position);
            coarse.bilinear(position).abs_diff_eq(exact, MAX_RELATIVE_ERROR * exact.max_element())
        })
    };
    let mut candidates =
        [1.0, 2.0].into_iter().map(|subdivision| resample(without_sun.spacing / subdivision));
    candidates
        .find(|coarse| sun.values.len() == 1 || is_accurate(coarse))
        .unwrap_or_else(|| resample(sun.spacing))
}

/// Returns the direct sunlight over the lightmap region (BSP leaf) `index`, on a fine grid. The
/// grid has a single texel if the sunlight is uniform.
fn leaf_sunlight(context: &BakeContext, index: usize) -> TexelGrid<Vec3> {
    let leaf = &context.atlas.leaves[index];
    let step = leaf.spacing / context.quality.sun_subdivision;
    // A sun with a disc casts soft shadows anyway, and more blur hides the grid's aliasing.
    let blur = if context.daylight.suns.iter().any(|sun| sun.radius > 0.0) { 0.9 } else { 0.6 };
    let receiver = |position: Vec2, sequence| {
        Receiver::in_leaf(context, index, position, Vec2::splat(blur * step), sequence)
    };
    let single_ray = |position: Vec2| {
        let receiver = receiver(position, SampleSequence::new(0));
        sunlight::irradiance(context, &receiver, || receiver.point, None)
    };
    let normal = context.atlas.frame_of(leaf).normal;
    let faces_sun = context.daylight.suns.iter().any(|sun| sun.direction.dot(normal) > 0.0);
    // Jitter the probes, so that the shadow of a thin bar cannot fall between two rows.
    let jitter = |point: IVec2| SampleSequence::for_texel(point.to_array()).point(0, 0) - 0.5;
    let probes = TexelGrid::covering(
        if faces_sun { leaf.rectangle } else { [Vec2::ZERO; 2] },
        2.0 * step,
        |point| single_ray((point.as_vec2() + jitter(point)) * 2.0 * step),
    );
    if probes.values.iter().all(|&irradiance| irradiance == probes.values[0]) {
        return TexelGrid::covering([Vec2::ZERO; 2], step, |_| probes.values[0]);
    }
    TexelGrid::covering(leaf.rectangle, step, |point| {
        let (position, centre) =
            (point.as_vec2() * step, (point.as_vec2() / 2.0).round().as_ivec2());
        let nearest_probe = *probes.get(centre);
        let mut offsets = (0..25).map(|cell| IVec2::new(cell % 5, cell / 5) - 2);
        if offsets.all(|step| *probes.get(centre.saturating_add(step)) == nearest_probe) {
            return nearest_probe;
        }
        // Use the same ray pattern at every texel, so that a straight edge stays straight.
        let (receiver, rays) =
            (receiver(position, SampleSequence::new(1)), context.quality.sun_rays);
        let cast = |ray: u32| {
            sunlight::irradiance(
                context,
                &receiver,
                || receiver.unclamped_origin(context, ray),
                Some(receiver.sequence.point(1, ray)),
            )
        };
        (0..rays).map(cast).sum::<Vec3>() / rays as f32
    })
}
