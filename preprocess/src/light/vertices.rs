//! The light of faces that are too small or too curved for a lightmap, which is kept at their vertices.
//!
//! A vertex is often buried where a leg meets a seat, so light is never sampled there, but a little
//! way into each of its triangles.

use super::gather::Field;
use super::scene::NONE;
use super::sequence::Sequence;
use super::spot::Spot;
use super::{Setting, metering, sunlight};
use crate::model::area_vector;
use glam::Vec3;
use rustc_hash::FxHashMap;

/// In metres.
const LIFT: f32 = 0.0012;
/// How far toward the middle of its triangle a corner is sampled. A round share would often lie exactly in another face.
const INWARD: f64 = 0.5317;
const MOST_TIPS: usize = 4;
/// The edge of a door sees only its frame while shut. It is given this share of the light beside the door.
const DOOR_EDGE: f32 = 0.7;

/// A third of a triangle.
struct Corner {
    vertex: usize,
    point: Vec3,
    /// Almost at the vertex, for a face that only just stands out of something.
    tip: Vec3,
    normal: Vec3,
    area: f32,
}

impl Corner {
    fn lifted_tip(&self, side: usize) -> Vec3 {
        self.tip + self.normal * [LIFT, -LIFT][side]
    }

    fn spot(&self, side: usize, number: usize) -> Spot {
        let normal = self.normal * [1.0, -1.0][side];
        Spot::at(self.point + normal * LIFT, normal, self.area, Sequence::of(number as u32))
    }
}

/// Three for each triangle, which are none where it has a lightmap or no area.
fn corners(setting: &Setting, cluster: usize) -> Vec<Option<Corner>> {
    let (clusters, placed) =
        (setting.building.clusters, &setting.building.clusters.placed[cluster]);
    let geometry = &clusters.pieces[placed.piece].geometry;
    let thirds =
        clusters.triangles(placed).zip(geometry.indices.chunks(3)).flat_map(|(points, indices)| {
            let (normal, area) = area_vector(&points).as_vec3().normalize_and_length();
            let is_wanted = area > 0.0
                && placed.role.is_lit()
                && geometry.vertices[usize::from(indices[0])].chart == 0;
            let middle = crate::model::centroid(&points);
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
pub fn group(setting: &Setting, cluster: usize, size: f32, fineness: f32) -> Groups {
    let (mut spots, mut known) = (Vec::<(Spot, f32)>::new(), FxHashMap::default());
    let mut tips = Vec::<Vec<Vec3>>::new();
    let (size, origin) =
        (size * setting.atlas.spacing, setting.building.clusters.placed[cluster].bounds.min - 0.01);
    let of_corners = corners(setting, cluster).into_iter().map(|corner| {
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
                    (*spot, *sum) =
                        (if own.area > 1.001 * spot.area { own } else { *spot }, *sum + own.area)
                }
                None => spots.push((own, own.area)),
            }
            tips.resize_with(spots.len(), Vec::new);
            let (tip, others) = (corner.lifted_tip(side), &mut tips[slot]);
            if others.len() < MOST_TIPS && others.iter().all(|other| other.distance(tip) > 0.03) {
                others.push(tip);
            }
            slot as u32
        })
    });
    let of_corners = of_corners.collect();
    Groups {
        spots: spots
            .into_iter()
            .map(|(mut spot, area)| {
                spot.area = area;
                spot
            })
            .collect(),
        tips,
        of_corners,
    }
}

/// For the front and the back of each of a cluster's vertices that has light of its own.
pub fn light(setting: &Setting, field: &Field, cluster: usize) -> Vec<[Vec3; 2]> {
    let (corners, placed) = (corners(setting, cluster), &setting.building.clusters.placed[cluster]);
    let vertices = &setting.building.clusters.pieces[placed.piece].geometry.vertices;
    let count = vertices.iter().take_while(|vertex| vertex.chart == 0).count();
    let mut normals = vec![Vec3::ZERO; count];
    corners
        .iter()
        .flatten()
        .for_each(|corner| normals[corner.vertex] += corner.normal * corner.area);
    let to_world = placed.transform.matrix3.as_mat3().inverse().transpose();
    for (normal, vertex) in normals.iter_mut().zip(vertices) {
        let given = (to_world * Vec3::from(vertex.normal.map(f32::from))).normalize_or_zero();
        let agreement = given.dot(normal.normalize_or_zero());
        *normal = if agreement.abs() > 0.5 {
            given * agreement.signum()
        } else {
            normal.normalize_or_zero()
        };
    }

    let mut sums = vec![[(Vec3::ZERO, 0.0); 2]; count];
    for (number, (corner, samples)) in
        corners.iter().zip(&field.samples.of_corners[cluster]).enumerate()
    {
        let Some(corner) = corner else { continue };
        for side in [0, 1].into_iter().filter(|&side| samples[side] != NONE) {
            let mut spot = corner.spot(side, number);
            let sampled = field.samples.spots[samples[side] as usize].point;
            if !setting.scene.joins(spot.point, corner.lifted_tip(side))
                && !setting.scene.joins(spot.point, sampled)
            {
                spot.point = corner.lifted_tip(side);
            }
            spot.normal = normals[corner.vertex] * [1.0, -1.0][side];
            let position = placed
                .transform
                .transform_point3(Vec3::from(vertices[corner.vertex].position).as_dvec3())
                .as_vec3();
            if let Some(light) =
                field.around(samples[side], position, spot.normal, setting.atlas.spacing)
            {
                let sum = &mut sums[corner.vertex][side];
                *sum = (
                    sum.0 + (light + sunlight::on(setting, &spot, 1)) * corner.area,
                    sum.1 + corner.area,
                );
            }
        }
    }
    let mut light = Vec::from_iter(
        sums.iter().map(|sides| sides.map(|(sum, area)| (area > 0.0).then(|| sum / area))),
    );
    fill_buried(&mut light, &corners);

    let least = placed.motion.map_or(Vec3::ZERO, |motion| {
        let door = &setting.building.doors[motion.door as usize];
        let beside = [0.4, -0.4].map(|step| {
            metering::level(setting, field, &[door.bounds.centre() + door.through * step])
        });
        Vec3::splat(DOOR_EDGE * beside[0].min(beside[1]))
    });
    light.into_iter().map(|sides| sides.map(|light| light.unwrap_or_default().max(least))).collect()
}

/// A vertex with no light takes it from the others of its triangles.
fn fill_buried(light: &mut [[Option<Vec3>; 2]], corners: &[Option<Corner>]) {
    for (triangle, side) in corners.chunks(3).flat_map(|triangle| [(triangle, 0), (triangle, 1)]) {
        let vertices = || triangle.iter().flatten().map(|corner| corner.vertex);
        let dimmest = vertices().filter_map(|vertex| light[vertex][side]).reduce(Vec3::min);
        vertices().for_each(|vertex| light[vertex][side] = light[vertex][side].or(dimmest));
    }
}
