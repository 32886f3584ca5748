//! The light of faces that are too small or too curved for a lightmap, which is kept at their vertices.

use crate::building::NONE;
use crate::context::Context;
use crate::corners::{self, Corner};
use crate::gather::Field;
use crate::{metering, sunlight};
use glam::Vec3;
use promenade_model::clusters::Placed;
use promenade_world::Vertex;

/// The edge of a door sees only its frame while shut. It is given this share of the light beside the door.
const DOOR_EDGE: f32 = 0.7;

/// For the front and the back of each of a cluster's vertices that has light of its own.
pub fn light(context: &Context, field: &Field, cluster: usize) -> Vec<[Vec3; 2]> {
    let placed = &context.building.clusters.placed[cluster];
    let vertices = &context.building.clusters.pieces[placed.piece].geometry.vertices;
    let count = vertices.iter().take_while(|vertex| vertex.chart == 0).count();
    let corners = corners::of(context, cluster);
    let normals = normals(placed, &vertices[..count], &corners);

    let mut sums = vec![[(Vec3::ZERO, 0.0); 2]; count];
    for (number, (corner, samples)) in
        corners.iter().zip(&field.samples.of_corners[cluster]).enumerate()
    {
        let Some(corner) = corner else { continue };
        for side in [0, 1].into_iter().filter(|&side| samples[side] != NONE) {
            let mut spot = corner.spot(side, number);
            let sampled = field.samples.spots[samples[side] as usize].point;
            if !context.scene.joins(spot.point, corner.lifted_tip(side))
                && !context.scene.joins(spot.point, sampled)
            {
                spot.point = corner.lifted_tip(side);
            }
            spot.normal = normals[corner.vertex] * [1.0, -1.0][side];
            let position = Vec3::from(vertices[corner.vertex].position).as_dvec3();
            let position = placed.transform.transform_point3(position).as_vec3();
            if let Some(light) =
                field.around(samples[side], position, spot.normal, context.atlas.spacing)
            {
                let (sum, area) = &mut sums[corner.vertex][side];
                *sum += (light + sunlight::on(context, &spot, 1)) * corner.area;
                *area += corner.area;
            }
        }
    }
    let mut light = Vec::from_iter(
        sums.iter().map(|sides| sides.map(|(sum, area)| (area > 0.0).then(|| sum / area))),
    );
    fill_buried(&mut light, &corners);

    let least = placed.motion.map_or(Vec3::ZERO, |motion| {
        let door = &context.building.doors[motion.door as usize];
        let beside = [0.4, -0.4].map(|step| {
            metering::level(context, field, &[door.bounds.centre() + door.through * step])
        });
        Vec3::splat(DOOR_EDGE * beside[0].min(beside[1]))
    });
    light.into_iter().map(|sides| sides.map(|light| light.unwrap_or_default().max(least))).collect()
}

/// In the world: the model's own where they roughly agree with the faces, and otherwise the faces'.
fn normals(placed: &Placed, vertices: &[Vertex], corners: &[Option<Corner>]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; vertices.len()];
    for corner in corners.iter().flatten() {
        sums[corner.vertex] += corner.normal * corner.area;
    }
    let to_world = placed.transform.matrix3.as_mat3().inverse().transpose();
    let choose = |(sum, vertex): (Vec3, &Vertex)| {
        let given = (to_world * Vec3::from(vertex.normal.map(f32::from))).normalize_or_zero();
        let of_faces = sum.normalize_or_zero();
        let agreement = given.dot(of_faces);
        if agreement.abs() > 0.5 { given * agreement.signum() } else { of_faces }
    };
    sums.into_iter().zip(vertices).map(choose).collect()
}

/// A vertex with no light takes it from the others of its triangles.
fn fill_buried(light: &mut [[Option<Vec3>; 2]], corners: &[Option<Corner>]) {
    for (triangle, side) in corners.chunks(3).flat_map(|triangle| [(triangle, 0), (triangle, 1)]) {
        let vertices = || triangle.iter().flatten().map(|corner| corner.vertex);
        let dimmest = vertices().filter_map(|vertex| light[vertex][side]).reduce(Vec3::min);
        vertices().for_each(|vertex| light[vertex][side] = light[vertex][side].or(dimmest));
    }
}
