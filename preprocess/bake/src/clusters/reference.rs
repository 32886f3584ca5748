//! Which cells a cluster touches, and the bounds of its share in each.

use crate::cells::Partition;
use glam::{DAffine3, DVec3};
use promenade_model::clusters::Piece;
use promenade_world::{Bounds, CellId, ClusterRef, DBounds, Hinge, clip_polygon};
use std::collections::BTreeMap;

/// A face this near a cell is listed by it. A rasteriser lets a little of what lies just behind a
/// surface show along its edges, and the picture must not depend on whether that was culled.
const TOUCHING: f64 = 0.004;
/// A swing is bounded by this many poses to either side of shut.
const POSES: i32 = 16;

pub fn shares(
    partition: &Partition,
    piece: &Piece,
    transform: DAffine3,
) -> Vec<(CellId, ClusterRef)> {
    let vertices = piece.geometry.vertices.iter().map(|vertex| glam::Vec3::from(vertex.position));
    let points: Vec<DVec3> = vertices.map(|p| transform.transform_point3(p.as_dvec3())).collect();
    let bounds = DBounds::around(points.iter().copied());
    let top = lowest_node_around(partition, &bounds);

    let mut at_rest = BTreeMap::new();
    for corners in piece.geometry.indices.as_chunks::<3>().0 {
        descend(partition, top, &corners.map(|corner| points[usize::from(corner)]), &mut at_rest);
    }
    let content = |bounds, swept| ClusterRef { cluster: 0, bounds, swept };
    let at_rest =
        at_rest.into_iter().map(|(cell, share)| (cell, content(share.rounded_outward(), false)));
    let mut shares: Vec<_> = at_rest.collect();

    if let Some(hinge) = piece.motion.and_then(|motion| motion.hinge) {
        let sweep = sweep(&bounds.rounded_outward(), &hinge);
        partition.tree.cells_touching(&sweep, &mut |cell| {
            let limit = partition.cells[cell as usize].bounds.grown(TOUCHING).rounded_outward();
            let share = Some(sweep.intersection(&limit)).filter(|share| !share.is_empty());
            shares.extend(share.map(|share| (cell, content(share, true))));
        });
    }
    shares
}

fn lowest_node_around(partition: &Partition, bounds: &DBounds) -> usize {
    let mut node = 0;
    while let Some(plane) = partition.planes.get(node) {
        let distance = plane.distance(bounds.centre());
        if distance.abs() <= plane.normal.abs().dot(bounds.size()) / 2.0 + TOUCHING {
            break;
        }
        node = partition.tree.splits[node].children[usize::from(distance > 0.0)] as usize;
    }
    node
}

fn descend(
    partition: &Partition,
    node: usize,
    polygon: &[DVec3],
    shares: &mut BTreeMap<CellId, DBounds>,
) {
    let Some(plane) = partition.planes.get(node) else {
        let share =
            shares.entry((node - partition.planes.len()) as CellId).or_insert(DBounds::EMPTY);
        *share = share.union(&DBounds::around(polygon.iter().copied()));
        return;
    };
    for (child, side) in partition.tree.splits[node].children.into_iter().zip([-1.0, 1.0]) {
        let height = |point: DVec3| side * plane.distance(point) + TOUCHING;
        match polygon.iter().filter(|&&corner| height(corner) >= 0.0).count() {
            0 => {}
            all if all == polygon.len() => descend(partition, child as usize, polygon, shares),
            _ => {
                let mut kept = Vec::new();
                clip_polygon(polygon, height, &mut kept);
                descend(partition, child as usize, &kept, shares);
            }
        }
    }
}

/// Contains a box at every angle of its swing, either way.
fn sweep(bounds: &Bounds, hinge: &Hinge) -> Bounds {
    let poses = (-POSES..=POSES).map(|pose| hinge.swing(pose as f32 / POSES as f32));
    let corners =
        poses.flat_map(|pose| bounds.corners().map(|corner| pose.transform_point3(corner)));
    let sampled = Bounds::around(corners);
    // Between two poses a corner bulges out by the sagitta of its arc.
    let half_step = std::f32::consts::FRAC_PI_4 / POSES as f32;
    sampled.grown(sampled.size().length() * (1.0 - half_step.cos()) + TOUCHING as f32)
}
