//! Per-vertex lighting, for faces that are too small or too curved to have a lightmap.

use crate::building::NONE;
use crate::context::BakeContext;
use crate::corners::{self, Corner};
use crate::gather::IrradianceField;
use crate::{exposure, sunlight};
use glam::Vec3;
use promenade_model::clusters::ClusterInstance;
use promenade_world::Vertex;

/// The edge of a door is baked while shut against its frame, and would look black once it opens. A
/// door's vertices therefore get at least this fraction of the light on the door's darker side.
const DOOR_EDGE_FRACTION: f32 = 0.7;

/// Returns the front and back irradiance of each of a cluster's vertices that has no lightmap.
/// Those vertices come first in the cluster's vertex list.
pub fn irradiance(
    context: &BakeContext,
    field: &IrradianceField,
    cluster: usize,
) -> Vec<[Vec3; 2]> {
    let placed = &context.building.clusters.instances[cluster];
    let vertices = &context.building.clusters.pieces[placed.piece].geometry.vertices;
    let count = vertices.iter().take_while(|vertex| vertex.chart == 0).count();
    let corners = corners::of_cluster(context, cluster);
    let normals = normals(placed, &vertices[..count], &corners);

    let mut sums = vec![[(Vec3::ZERO, 0.0); 2]; count];
    for (index, (corner, samples)) in
        corners.iter().zip(&field.samples.of_corners[cluster]).enumerate()
    {
        let Some(corner) = corner else { continue };
        for side in [0, 1].into_iter().filter(|&side| samples[side] != NONE) {
            let mut receiver = corner.receiver(side, index);
            let sampled = field.samples.receivers[samples[side] as usize].point;
            if !context.scene.is_unoccluded(receiver.point, corner.near_vertex_origin(side))
                && !context.scene.is_unoccluded(receiver.point, sampled)
            {
                receiver.point = corner.near_vertex_origin(side);
            }
            receiver.normal = normals[corner.vertex] * [1.0, -1.0][side];
            let position = Vec3::from(vertices[corner.vertex].position).as_dvec3();
            let position = placed.transform.transform_point3(position).as_vec3();
            if let Some(irradiance) =
                field.interpolate(samples[side], position, receiver.normal, context.atlas.spacing)
            {
                let (sum, area) = &mut sums[corner.vertex][side];
                *sum +=
                    (irradiance + sunlight::mean_irradiance(context, &receiver, 1)) * corner.area;
                *area += corner.area;
            }
        }
    }
    let mut irradiance = Vec::from_iter(
        sums.iter().map(|sides| sides.map(|(sum, area)| (area > 0.0).then(|| sum / area))),
    );
    fill_hidden(&mut irradiance, &corners);

    let minimum = placed.motion.map_or(Vec3::ZERO, |motion| {
        let door = &context.building.doors[motion.door as usize];
        let beside = [0.4, -0.4].map(|step| {
            exposure::brightness(context, field, &[door.bounds.centre() + door.through * step])
        });
        Vec3::splat(DOOR_EDGE_FRACTION * beside[0].min(beside[1]))
    });
    irradiance
        .into_iter()
        .map(|sides| sides.map(|irradiance| irradiance.unwrap_or_default().max(minimum)))
        .collect()
}

/// Returns a world-space normal for each vertex. It is the model's own normal if that is within 60°
/// of the triangles' mean normal or its opposite, and the mean normal otherwise.
fn normals(placed: &ClusterInstance, vertices: &[Vertex], corners: &[Option<Corner>]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; vertices.len()];
    for corner in corners.iter().flatten() {
        sums[corner.vertex] += corner.normal * corner.area;
    }
    let to_world = placed.transform.matrix3.as_mat3().inverse().transpose();
    let choose = |(sum, vertex): (Vec3, &Vertex)| {
        let authored = (to_world * Vec3::from(vertex.normal.map(f32::from))).normalize_or_zero();
        let geometric = sum.normalize_or_zero();
        let cosine = authored.dot(geometric);
        if cosine.abs() > 0.5 { authored * cosine.signum() } else { geometric }
    };
    sums.into_iter().zip(vertices).map(choose).collect()
}

/// Fills in the irradiance of vertices that are buried inside other geometry, and so have none.
/// Each takes the lowest irradiance among the other vertices of one of its triangles.
fn fill_hidden(irradiance: &mut [[Option<Vec3>; 2]], corners: &[Option<Corner>]) {
    for (triangle, side) in corners.chunks(3).flat_map(|triangle| [(triangle, 0), (triangle, 1)]) {
        let vertices = || triangle.iter().flatten().map(|corner| corner.vertex);
        let dimmest = vertices().filter_map(|vertex| irradiance[vertex][side]).reduce(Vec3::min);
        vertices()
            .for_each(|vertex| irradiance[vertex][side] = irradiance[vertex][side].or(dimmest));
    }
}
