//! Chooses the sample points on faces that have no lightmap and are lit at their vertices.
//!
//! A vertex is often hidden inside other geometry, as where a chair's leg meets its seat. Light is
//! therefore sampled a short distance into each triangle that uses the vertex.

use crate::building::NONE;
use crate::context::BakeContext;
use crate::receiver::Receiver;
use crate::sequence::SampleSequence;
use glam::Vec3;
use promenade_model::{area_vector, centroid};
use rustc_hash::FxHashMap;

/// Rays that sample the light on a triangle start this far above it, in metres, so that they do not
/// hit the triangle itself.
const RAY_OFFSET: f32 = 0.0012;
/// Where the light for a triangle's corner is sampled, as a fraction of the distance from the
/// vertex to the centroid. A round fraction would often put the sample exactly in another face.
const INSET: f64 = 0.5317;
/// A light sample on a vertex-lit face may turn out to be hidden inside other geometry. Up to this
/// many other positions are kept for it to move to.
const MAX_FALLBACK_POINTS: usize = 4;

/// A place where light is sampled for one corner of a vertex-lit triangle. It stands for a third of
/// the triangle's area.
pub struct Corner {
    /// The index of the corner's vertex in its cluster.
    pub vertex: usize,
    /// Where the light for this corner of a triangle is sampled, in world coordinates. It is about
    /// halfway from the vertex to the centroid.
    point: Vec3,
    /// A spare place to sample the light for a triangle's corner, very close to the vertex. It is
    /// used when the usual place, nearer the centroid, is hidden inside other geometry.
    near_vertex: Vec3,
    /// The triangle's unit front normal.
    pub normal: Vec3,
    /// A third of the triangle's area, in square metres.
    pub area: f32,
}

impl Corner {
    /// Returns a ray origin close to a triangle's vertex, on the front (side 0) or back (side 1).
    /// Light is sampled there when the middle of the triangle is hidden inside other geometry.
    pub fn near_vertex_origin(&self, side: usize) -> Vec3 {
        self.near_vertex + self.normal * [RAY_OFFSET, -RAY_OFFSET][side]
    }

    /// Returns the piece of surface at which this corner's light is sampled, on the triangle's
    /// front (side 0) or back (side 1). `seed` selects the quasirandom sequence of its rays.
    pub fn receiver(&self, side: usize, seed: usize) -> Receiver {
        let normal = self.normal * [1.0, -1.0][side];
        Receiver::at(
            self.point + normal * RAY_OFFSET,
            normal,
            self.area,
            SampleSequence::new(seed as u32),
        )
    }
}

/// Returns the light sampling points of a cluster's vertex-lit triangles, one for each corner. The
/// three entries of a triangle are `None` if it has a lightmap, has no area, or takes no part in
/// the light bake.
pub fn of_cluster(context: &BakeContext, cluster: usize) -> Vec<Option<Corner>> {
    let clusters = context.building.clusters;
    let placed = &context.building.clusters.instances[cluster];
    let geometry = &clusters.pieces[placed.piece].geometry;
    let corners =
        clusters.triangles(placed).zip(geometry.indices.chunks(3)).flat_map(|(points, indices)| {
            let (normal, area) = area_vector(&points).as_vec3().normalize_and_length();
            let is_vertex_lit = area > 0.0
                && placed.role.is_lit()
                && geometry.vertices[usize::from(indices[0])].chart == 0;
            let centre = centroid(&points);
            [0, 1, 2].map(|n| {
                is_vertex_lit.then(|| Corner {
                    vertex: indices[n].into(),
                    point: points[n].lerp(centre, INSET).as_vec3(),
                    near_vertex: points[n].lerp(centre, 0.04).as_vec3(),
                    normal,
                    area: area / 3.0,
                })
            })
        });
    corners.collect()
}

/// The corners of one cluster's vertex-lit triangles, merged into groups that each share one light
/// sample.
pub struct CornerGroups {
    /// For each group of triangle corners, the piece of surface at which its light is sampled.
    pub receivers: Vec<Receiver>,
    /// For each group of triangle corners, a few other ray origins to try in case its sample point
    /// is hidden inside other geometry.
    pub fallback_points: Vec<Vec<Vec3>>,
    /// For each triangle corner, the indices in `self.receivers` of the light samples for its front
    /// and back, or [`NONE`] if it is not vertex-lit.
    pub of_corners: Vec<[u32; 2]>,
}

/// Merges the corners of a cluster's vertex-lit triangles into groups that each share one light
/// sample, so that dense meshes need fewer rays.
///
/// Corners are merged if they lie in the same cube of a grid and face a similar way. `size` is the
/// cube's side, in lightmap sample spacings. Normals are scaled by `normal_resolution` and rounded
/// before they are compared. A group is sampled on its largest triangle.
pub fn group(
    context: &BakeContext,
    cluster: usize,
    size: f32,
    normal_resolution: f32,
) -> CornerGroups {
    let (mut receivers, mut slots) = (Vec::<(Receiver, f32)>::new(), FxHashMap::default());
    let mut fallback_points = Vec::<Vec<Vec3>>::new();
    let size = size * context.atlas.spacing;
    let origin = context.building.clusters.instances[cluster].bounds.min - 0.01;
    let of_corners = of_cluster(context, cluster).into_iter().map(|corner| {
        [0, 1].map(|side| {
            let Some(corner) = &corner else { return NONE };
            let key = (
                ((corner.point - origin) / size).as_ivec3(),
                (corner.normal * normal_resolution + corner.normal.signum() * 0.1)
                    .round()
                    .as_ivec3(),
                side,
            );
            let slot = *slots.entry(key).or_insert(receivers.len());
            let candidate = corner.receiver(side, 61 * cluster + slot);
            match receivers.get_mut(slot) {
                Some((receiver, total_area)) => {
                    *receiver =
                        if candidate.area > 1.001 * receiver.area { candidate } else { *receiver };
                    *total_area += candidate.area;
                }
                None => receivers.push((candidate, candidate.area)),
            }
            fallback_points.resize_with(receivers.len(), Vec::new);
            let (near_vertex, fallbacks) =
                (corner.near_vertex_origin(side), &mut fallback_points[slot]);
            if fallbacks.len() < MAX_FALLBACK_POINTS
                && fallbacks.iter().all(|other| other.distance(near_vertex) > 0.03)
            {
                fallbacks.push(near_vertex);
            }
            slot as u32
        })
    });
    let of_corners = of_corners.collect();
    let receivers = receivers.into_iter().map(|(mut receiver, area)| {
        receiver.area = area;
        receiver
    });
    CornerGroups { receivers: receivers.collect(), fallback_points, of_corners }
}
