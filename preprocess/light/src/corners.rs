//! Where the faces with no lightmap are sampled.
//!
//! A vertex is often buried where a leg meets a seat, so light is never sampled there, but a little
//! way into each of its triangles.

use crate::building::NONE;
use crate::context::Context;
use crate::sequence::Sequence;
use crate::spot::Spot;
use glam::Vec3;
use promenade_model::{area_vector, centroid};
use rustc_hash::FxHashMap;

/// In metres.
const LIFT: f32 = 0.0012;
/// How far toward the middle of its triangle a corner is sampled. A round share would often lie exactly in another face.
const INWARD: f64 = 0.5317;
const MAX_TIPS: usize = 4;

/// A third of a triangle.
pub struct Corner {
    pub vertex: usize,
    point: Vec3,
    /// Almost at the vertex, for a face that only just stands out of something.
    tip: Vec3,
    pub normal: Vec3,
    pub area: f32,
}

impl Corner {
    pub fn lifted_tip(&self, side: usize) -> Vec3 {
        self.tip + self.normal * [LIFT, -LIFT][side]
    }

    pub fn spot(&self, side: usize, number: usize) -> Spot {
        let normal = self.normal * [1.0, -1.0][side];
        Spot::at(self.point + normal * LIFT, normal, self.area, Sequence::of(number as u32))
    }
}

/// Three for each triangle, which are none where it has a lightmap or no area.
pub fn of(context: &Context, cluster: usize) -> Vec<Option<Corner>> {
    let clusters = context.building.clusters;
    let placed = &context.building.clusters.placed[cluster];
    let geometry = &clusters.pieces[placed.piece].geometry;
    let thirds =
        clusters.triangles(placed).zip(geometry.indices.chunks(3)).flat_map(|(points, indices)| {
            let (normal, area) = area_vector(&points).as_vec3().normalize_and_length();
            let is_wanted = area > 0.0
                && placed.role.is_lit()
                && geometry.vertices[usize::from(indices[0])].chart == 0;
            let middle = centroid(&points);
            [0, 1, 2].map(|n| {
                is_wanted.then(|| Corner {
                    vertex: indices[n].into(),
                    point: points[n].lerp(middle, INWARD).as_vec3(),
                    tip: points[n].lerp(middle, 0.04).as_vec3(),
                    normal,
                    area: area / 3.0,
                })
            })
        });
    thirds.collect()
}

pub struct Groups {
    pub spots: Vec<Spot>,
    /// For each, a few other places to try should it be buried.
    pub tips: Vec<Vec<Vec3>>,
    /// For the front and the back of each corner of each triangle.
    pub of_corners: Vec<[u32; 2]>,
}

/// Corners share a spot if they are within about `size` samples, and their normals, times
/// `fineness`, round alike. The spot is the largest of them.
pub fn group(context: &Context, cluster: usize, size: f32, fineness: f32) -> Groups {
    let (mut spots, mut known) = (Vec::<(Spot, f32)>::new(), FxHashMap::default());
    let mut tips = Vec::<Vec<Vec3>>::new();
    let size = size * context.atlas.spacing;
    let origin = context.building.clusters.placed[cluster].bounds.min - 0.01;
    let of_corners = of(context, cluster).into_iter().map(|corner| {
        [0, 1].map(|side| {
            let Some(corner) = &corner else { return NONE };
            let key = (
                ((corner.point - origin) / size).as_ivec3(),
                (corner.normal * fineness + corner.normal.signum() * 0.1).round().as_ivec3(),
                side,
            );
            let slot = *known.entry(key).or_insert(spots.len());
            let own = corner.spot(side, 61 * cluster + slot);
            match spots.get_mut(slot) {
                Some((spot, sum)) => {
                    *spot = if own.area > 1.001 * spot.area { own } else { *spot };
                    *sum += own.area;
                }
                None => spots.push((own, own.area)),
            }
            tips.resize_with(spots.len(), Vec::new);
            let (tip, others) = (corner.lifted_tip(side), &mut tips[slot]);
            if others.len() < MAX_TIPS && others.iter().all(|other| other.distance(tip) > 0.03) {
                others.push(tip);
            }
            slot as u32
        })
    });
    let of_corners = of_corners.collect();
    let spots = spots.into_iter().map(|(mut spot, area)| {
        spot.area = area;
        spot
    });
    Groups { spots: spots.collect(), tips, of_corners }
}
