//! Places the samples of the final gather: one at each texel of every lit lightmap region (BSP
//! leaf), and one for each group of nearby triangle corners on vertex-lit faces.
//!
//! A texel that lies outside its region is sampled at the nearest point of the region. Adjacent
//! regions share the sample of a common texel unless geometry lies between them.

use crate::atlas::PlaneSide;
use crate::building::NONE;
use crate::colour::luminance;
use crate::context::BakeContext;
use crate::grid::TexelGrid;
use crate::patches::Patches;
use crate::receiver::Receiver;
use crate::sequence::SampleSequence;
use crate::{corners, direct_light};
use glam::{Vec2, Vec3};
use promenade_model::{BakeError, Progress, Stage};
use std::ops::Range;

/// Corners of vertex-lit triangles share one light sample if they lie in the same cube of a grid
/// and face a similar way. This is the cube's side, as a multiple of the lightmap sample spacing.
const GROUP_SIZE: f32 = 1.25;
/// Corners of vertex-lit triangles share a light sample only if they face a similar way. Their
/// normals must round to the same integer vector after scaling by this factor. See
/// [`corners::group`].
const NORMAL_RESOLUTION: f32 = 1.2;
/// The number of rays that test whether a light sample on a vertex-lit face is buried inside other
/// geometry. The sample counts as buried if they all hit surfaces that radiosity left dark.
const PROBE_RAYS: u32 = 4;
/// A light sample on a vertex-lit face may be buried inside other geometry. It is moved to a spare
/// position near a vertex if that position is more than this many times as bright.
const RELOCATION_RATIO: f32 = 3.0;

/// The samples of the final gather, with the tables that map lightmap texels and the corners of
/// vertex-lit triangles to them.
#[derive(Default)]
pub struct Samples {
    /// The small piece of surface from which each sample casts its rays.
    pub receivers: Vec<Receiver>,
    /// Index ranges of light samples that lie close together. The light sources are ranked by
    /// brightness once for each range, and not for each sample.
    pub batches: Vec<Range<usize>>,
    /// For each lightmap region (BSP leaf), the sample index of each texel. The grid of a region
    /// that receives no light is empty.
    pub grids: Vec<TexelGrid<u32>>,
    /// The sorted pairs of light samples that are adjacent in a texel grid, which the denoiser
    /// averages together. Each pair appears in both orders.
    pub pairs: Vec<[u32; 2]>,
    /// The light samples that have too few neighbours in a texel grid, so that the denoiser must
    /// search for some. They are those on vertex-lit faces, and some in narrow lightmap regions.
    pub isolated: Vec<u32>,
    /// For each triangle corner of each cluster, the indices of the samples that light its front
    /// and back, or [`NONE`] where it has no sample.
    pub of_corners: Vec<Vec<[u32; 2]>>,
}

impl Samples {
    /// Appends another set of light samples, and renumbers them to follow those already in `self`.
    fn append(&mut self, mut other: Self) {
        let first = self.receivers.len();
        let in_grids = other.grids.iter_mut().flat_map(|grid| &mut grid.values);
        let all = in_grids
            .chain(other.pairs.iter_mut().chain(other.of_corners.iter_mut().flatten()).flatten())
            .chain(&mut other.isolated);
        all.for_each(|sample| *sample = sample.saturating_add(first as u32));
        let batches = other.batches.into_iter().filter(|batch| !batch.is_empty());
        self.batches.extend(batches.map(|batch| first + batch.start..first + batch.end));
        self.receivers.extend(other.receivers);
        self.grids.extend(other.grids);
        self.pairs.extend(other.pairs);
        self.isolated.extend(other.isolated);
        self.of_corners.extend(other.of_corners);
    }
}

/// Places samples on all the surfaces that the radiosity pass found to be lit.
pub fn generate(
    context: &BakeContext,
    patches: &Patches,
    progress: &dyn Progress,
) -> Result<Samples, BakeError> {
    let sides = &context.atlas.sides;
    let count = sides.len() + context.building.clusters.instances.len();
    let parts = Stage::begin(progress, "Placing the light samples", count)?.map_indices(
        count,
        |index| match sides.get(index) {
            Some(side) => of_side(context, patches, side),
            None => of_cluster(context, patches, index - sides.len()),
        },
    )?;
    let mut all = Samples::default();
    parts.into_iter().for_each(|part| all.append(part));
    Ok(all)
}

/// A texel of one lightmap region (BSP leaf) that needs a light sample. Adjacent regions that need
/// the same texel may share one sample.
struct SampleRequest {
    /// The texel's coordinates in the finest texel grid of its plane, which all the lightmap
    /// regions on that plane have in common.
    point: [i32; 2],
    /// The distance from the texel to the outline of the lightmap region that needs it, in metres.
    /// It is 0 inside the region.
    distance: f32,
    leaf: usize,
    /// The texel's index in the grid of the lightmap region that needs it.
    slot: usize,
    receiver: Receiver,
}

/// Returns the light samples of all the lightmap regions on the front or the back of one plane.
fn of_side(context: &BakeContext, patches: &Patches, side: &PlaneSide) -> Samples {
    let (atlas, mut samples, mut requests) = (&context.atlas, Samples::default(), Vec::new());
    for index in side.leaves.clone() {
        let leaf = &atlas.leaves[index];
        let grid = match patches.is_leaf_lit(index) {
            true => TexelGrid::covering(leaf.rectangle, leaf.spacing, |_| NONE),
            false => TexelGrid::default(),
        };
        requests.extend(requests_of(context, index, &grid));
        samples.grids.push(grid);
    }
    requests.sort_by(|a, b| a.point.cmp(&b.point).then(a.distance.total_cmp(&b.distance)));

    let owners = owners(context, &requests);
    let mut kept =
        Vec::from_iter((0..requests.len()).filter(|&request| owners[request] == request));
    kept.sort_by_key(|&request| (requests[request].leaf, requests[request].slot));
    let mut sample_indices = vec![NONE; requests.len()];
    for batch in kept.chunk_by(|&a, &b| requests[a].leaf == requests[b].leaf) {
        samples.batches.push(samples.receivers.len()..samples.receivers.len() + batch.len());
        for &request in batch {
            sample_indices[request] = samples.receivers.len() as u32;
            samples.receivers.push(requests[request].receiver);
        }
    }
    for (request, owner) in requests.iter().zip(owners) {
        samples.grids[request.leaf - side.leaves.start].values[request.slot] =
            sample_indices[owner];
    }
    link_adjacent(&mut samples);
    let is_narrow =
        |&request: &usize| atlas.leaves[requests[request].leaf].shape.width() < 0.4 * atlas.spacing;
    let has_few_neighbours = |&sample: &u32| {
        let first = samples.pairs.partition_point(|pair| pair[0] < sample);
        samples.pairs.get(first + 3).is_none_or(|fourth| fourth[0] != sample)
    };
    samples.isolated = kept
        .into_iter()
        .filter(is_narrow)
        .map(|request| sample_indices[request])
        .filter(has_few_neighbours)
        .collect();
    samples
}

/// Lists the texels of the lightmap region (BSP leaf) `index` that need a light sample. The
/// region's rectangular `grid` overhangs its outline, and texels too far outside to affect
/// interpolation are left out.
fn requests_of(context: &BakeContext, index: usize, grid: &TexelGrid<u32>) -> Vec<SampleRequest> {
    let leaf = &context.atlas.leaves[index];
    let requests = grid.points().enumerate().filter_map(|(slot, point)| {
        let position = point.as_vec2() * leaf.spacing;
        let distance = leaf.shape.clamp(position).distance(position);
        let half_size = Vec2::splat(leaf.spacing / 2.0);
        let sequence = SampleSequence::for_texel(point.to_array());
        (distance < 1.5 * leaf.spacing).then(|| SampleRequest {
            point: (position / context.atlas.spacing).round().as_ivec2().to_array(),
            distance,
            leaf: index,
            slot,
            receiver: Receiver::in_leaf(context, index, position, half_size, sequence),
        })
    });
    requests.collect()
}

/// Lets adjacent lightmap regions share one light sample at a texel that they have in common,
/// unless geometry separates them. Each request is one region's need for one texel, and they must
/// be sorted by texel. Returns, for each, the index of the request whose sample it uses.
fn owners(context: &BakeContext, requests: &[SampleRequest]) -> Vec<usize> {
    let cover = |request: &SampleRequest| context.atlas.leaves[request.leaf].cover;
    let mut owners = Vec::<usize>::with_capacity(requests.len());
    for same_texel in requests.chunk_by(|a, b| a.point == b.point) {
        let first = owners.len();
        for request in same_texel {
            let can_share = |&other: &usize| {
                owners[other] == other
                    && cover(&requests[other]) == cover(request)
                    && context
                        .scene
                        .is_unoccluded(request.receiver.point, requests[other].receiver.point)
            };
            owners.push((first..owners.len()).find(can_share).unwrap_or(owners.len()));
        }
    }
    owners
}

/// Records the pairs of light samples that are adjacent in each texel grid, for the denoiser.
/// Texels far outside their lightmap region's outline were given no sample, so each of those then
/// takes a neighbour's.
fn link_adjacent(Samples { grids, pairs, .. }: &mut Samples) {
    for TexelGrid { size, values, .. } in grids {
        let (width, count) = (size.x as usize, values.len());
        let horizontal = (1..count).filter(|slot| slot % width > 0).map(|slot| (slot - 1, slot));
        let slots =
            Vec::from_iter(horizontal.chain((width..count).map(|slot| (slot - width, slot))));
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

/// Returns the light samples of a cluster's vertex-lit faces. A sample that is hidden inside other
/// geometry is moved close to one of its vertices, or is dropped if those places are hidden too.
fn of_cluster(context: &BakeContext, patches: &Patches, cluster: usize) -> Samples {
    let corners::CornerGroups { receivers, fallback_points, mut of_corners } =
        corners::group(context, cluster, GROUP_SIZE, NORMAL_RESOLUTION);
    // Sums the luminance that a few rays find from a point, or gives `None` if all is dark.
    let probe = |receiver: &Receiver, from: Vec3| {
        let hits = (0..PROBE_RAYS).filter_map(|ray| {
            let direction = receiver.sequence.cosine_direction(ray, PROBE_RAYS, receiver.normal);
            let hit = context.scene.closest_hit(from, direction, false);
            let Some(face) = hit.face else { return Some(f32::INFINITY) };
            let patch =
                patches.patch_at(context, face, from + direction * hit.distance, direction)?;
            let light = patches.irradiance[patch]
                + direct_light::emission_at_hit(context, receiver, face, direction, hit.distance);
            // A partly hidden vertex-lit face also looks lit from inside, so it counts for little.
            patches
                .is_lit(patch)
                .then_some(luminance(light) * if face.plane == NONE { 0.05 } else { 1.0 })
        });
        hits.reduce(|a, b| a + b).map(|light| (light, from))
    };
    let mut kept = Vec::new();
    let sample_indices = Vec::from_iter(receivers.into_iter().zip(fallback_points).map(
        |(mut receiver, fallback_points)| {
            let occluded = fallback_points
                .into_iter()
                .filter(|&fallback| !context.scene.is_unoccluded(receiver.point, fallback));
            let probed = [receiver.point]
                .into_iter()
                .chain(occluded)
                .filter_map(|position| probe(&receiver, position));
            let Some((_, point)) =
                probed.reduce(
                    |best, other| if other.0 > RELOCATION_RATIO * best.0 { other } else { best },
                )
            else {
                return NONE;
            };
            receiver.point = point;
            kept.push(receiver);
            kept.len() as u32 - 1
        },
    ));
    for sample in of_corners.as_flattened_mut() {
        *sample = sample_indices.get(*sample as usize).copied().unwrap_or(NONE);
    }
    Samples {
        batches: std::iter::once(0..kept.len()).collect(),
        isolated: (0..kept.len() as u32).collect(),
        receivers: kept,
        of_corners: vec![of_corners],
        ..Samples::default()
    }
}
