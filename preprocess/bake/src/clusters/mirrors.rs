//! Gathers the clusters that are faces of one mirror.

use glam::{Vec3, Vec4};
use promenade_model::clusters::{Clusters, Placed};
use promenade_model::planar::STEP;
use promenade_model::{Model, area_vector};
use promenade_world::{Mirror, Plane};
use std::collections::BTreeMap;

/// The front and the back of one mirror are no further apart than this, in metres.
const THICKEST: f32 = 0.1;

/// Also gives each face its mirror's number.
pub fn find(model: &Model, clusters: &mut Clusters) -> Vec<Mirror> {
    let (mut mirrors, mut numbers) = (Vec::<Mirror>::new(), BTreeMap::new());
    for cluster in 0..clusters.placed.len() {
        let placed @ &Placed { object, bounds, .. } = &clusters.placed[cluster];
        let piece = &clusters.pieces[placed.piece];
        let Some(face) = piece.mirror else { continue };
        let largest = clusters
            .triangles(placed)
            .max_by(|a, b| area_vector(a).length().total_cmp(&area_vector(b).length()));
        let Some(largest) = largest.filter(|triangle| area_vector(triangle).length() > STEP) else {
            continue;
        };
        let number = *numbers.entry((object, piece.part, face)).or_insert_with(|| {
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
        mirrors[number].bounds = mirrors[number].bounds.union(&bounds);
        clusters.placed[cluster].mirror = Some(number as u32);
    }
    let numbers = Vec::from_iter(numbers.into_iter().map(|((object, ..), own)| (object, own)));
    for faces in numbers.chunk_by(|a, b| a.0 == b.0) {
        for &(_, own) in faces {
            for &(_, other) in faces {
                let twin = mirrors[other];
                face_away_from(&mut mirrors[own], &twin);
            }
        }
    }
    mirrors
}

/// A face that has its twin just behind it is never seen from there.
fn face_away_from(mirror: &mut Mirror, twin: &Mirror) {
    let (gap, around) = (mirror.plane.distance(twin.bounds.centre()), twin.bounds.grown(THICKEST));
    let is_backed = mirror.plane.normal.dot(twin.plane.normal).abs() > 0.9999
        && around.union(&mirror.bounds) == around;
    if is_backed && mirror.is_two_sided && (0.001..THICKEST).contains(&gap.abs()) {
        mirror.plane = if gap > 0.0 { mirror.plane.flipped() } else { mirror.plane };
        mirror.is_two_sided = false;
    }
}
