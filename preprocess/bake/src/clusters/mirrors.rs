//! Groups the clusters that have a mirror material into planar mirrors.

use glam::{Vec3, Vec4};
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_model::planar::STEP;
use promenade_model::{Model, area_vector};
use promenade_world::{Mirror, Plane};
use std::collections::BTreeMap;

/// The maximum distance between the front and back faces of one mirror, in metres.
const MAX_THICKNESS: f32 = 0.1;

/// Returns the model's planar mirrors, and stores the mirror's index in each cluster that is part
/// of one.
pub fn find(model: &Model, clusters: &mut Clusters) -> Vec<Mirror> {
    let (mut mirrors, mut indices) = (Vec::<Mirror>::new(), BTreeMap::new());
    for cluster in 0..clusters.instances.len() {
        let placed @ &ClusterInstance { object, bounds, .. } = &clusters.instances[cluster];
        let piece = &clusters.pieces[placed.piece];
        let Some(face) = piece.mirror else { continue };
        let largest = clusters
            .triangles(placed)
            .max_by(|a, b| area_vector(a).length().total_cmp(&area_vector(b).length()));
        let Some(largest) = largest.filter(|triangle| area_vector(triangle).length() > STEP) else {
            continue;
        };
        let index = *indices.entry((object, piece.part, face)).or_insert_with(|| {
            let normal = area_vector(&largest).normalize();
            let material = &model.materials[piece.material];
            let plane = Plane { normal: normal.as_vec3(), offset: normal.dot(largest[0]) as f32 };
            mirrors.push(Mirror {
                plane,
                bounds,
                is_two_sided: true,
                tint: Vec4::from(material.colour).truncate().min(Vec3::ONE),
            });
            mirrors.len() - 1
        });
        mirrors[index].bounds = mirrors[index].bounds.union(&bounds);
        clusters.instances[cluster].mirror = Some(index as u32);
    }
    let indices = Vec::from_iter(indices.into_iter().map(|((object, ..), own)| (object, own)));
    for faces in indices.chunk_by(|a, b| a.0 == b.0) {
        for &(_, own) in faces {
            for &(_, other) in faces {
                let other_face = mirrors[other];
                make_one_sided_if_backed(&mut mirrors[own], &other_face);
            }
        }
    }
    mirrors
}

/// Makes `mirror` one-sided, facing away from `other`, if `other` is the opposite face of the same
/// thin panel.
fn make_one_sided_if_backed(mirror: &mut Mirror, other: &Mirror) {
    let (gap, padded) =
        (mirror.plane.distance(other.bounds.centre()), other.bounds.grown(MAX_THICKNESS));
    let is_backed = mirror.plane.normal.dot(other.plane.normal).abs() > 0.9999
        && padded.union(&mirror.bounds) == padded;
    if is_backed && mirror.is_two_sided && (0.001..MAX_THICKNESS).contains(&gap.abs()) {
        mirror.plane = if gap > 0.0 { mirror.plane.flipped() } else { mirror.plane };
        mirror.is_two_sided = false;
    }
}
