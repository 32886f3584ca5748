//! Finds the cells that a cluster touches, and the bounds of its part in each.

use crate::cells::Partition;
use glam::{DAffine3, DVec3};
use promenade_model::clusters::ClusterGeometry;
use promenade_world::{Bounds, CellId, ClusterRef, DBounds, Hinge, clip_polygon};
use std::collections::BTreeMap;

/// A triangle within this distance of a cell, in metres, is listed in that cell. Rasterisation lets
/// geometry just behind a surface show along the surface's edges, and culling must not change those
/// pixels.
const CELL_MARGIN: f64 = 0.004;
/// The number of angles sampled on each side of the closed position to bound a door's swing.
const SWING_SAMPLES: i32 = 16;

/// Returns each cell that the cluster `piece` touches, with the bounds of the cluster's part in it.
/// A cluster of a hinged door also gets an entry marked `swept` for each cell that it can swing
/// through. The caller fills in each entry's `cluster` ID.
pub fn find(
    partition: &Partition,
    piece: &ClusterGeometry,
    transform: DAffine3,
) -> Vec<(CellId, ClusterRef)> {
    let vertices = piece.geometry.vertices.iter().map(|vertex| glam::Vec3::from(vertex.position));
    let points: Vec<DVec3> = vertices.map(|p| transform.transform_point3(p.as_dvec3())).collect();
    let bounds = DBounds::around(points.iter().copied());
    let root = deepest_enclosing_node(partition, &bounds);

    let mut at_rest = BTreeMap::new();
    for corners in piece.geometry.indices.as_chunks::<3>().0 {
        clip_to_cells(
            partition,
            root,
            &corners.map(|corner| points[usize::from(corner)]),
            &mut at_rest,
        );
    }
    let reference = |bounds, swept| ClusterRef { cluster: 0, bounds, swept };
    let at_rest = at_rest
        .into_iter()
        .map(|(cell, clipped)| (cell, reference(clipped.rounded_outward(), false)));
    let mut references: Vec<_> = at_rest.collect();

    if let Some(hinge) = piece.motion.and_then(|motion| motion.hinge) {
        let swept_box = swing_bounds(&bounds.rounded_outward(), &hinge);
        partition.tree.cells_touching(&swept_box, &mut |cell| {
            let limit = partition.cells[cell as usize].bounds.grown(CELL_MARGIN).rounded_outward();
            let clipped =
                Some(swept_box.intersection(&limit)).filter(|clipped| !clipped.is_empty());
            references.extend(clipped.map(|clipped| (cell, reference(clipped, true))));
        });
    }
    references
}

/// Returns the deepest BSP node that contains all of `bounds`, with a margin.
fn deepest_enclosing_node(partition: &Partition, bounds: &DBounds) -> usize {
    let mut node = 0;
    while let Some(plane) = partition.planes.get(node) {
        let distance = plane.distance(bounds.centre());
        if distance.abs() <= plane.normal.abs().dot(bounds.size()) / 2.0 + CELL_MARGIN {
            break;
        }
        node = partition.tree.splits[node].children[usize::from(distance > 0.0)] as usize;
    }
    node
}

/// Clips a polygon to the cells under BSP node `node`, and grows each cell's bounding box in
/// `by_cell` to contain the part that falls in that cell.
fn clip_to_cells(
    partition: &Partition,
    node: usize,
    polygon: &[DVec3],
    by_cell: &mut BTreeMap<CellId, DBounds>,
) {
    let Some(plane) = partition.planes.get(node) else {
        let bounds =
            by_cell.entry((node - partition.planes.len()) as CellId).or_insert(DBounds::EMPTY);
        *bounds = bounds.union(&DBounds::around(polygon.iter().copied()));
        return;
    };
    for (child, side) in partition.tree.splits[node].children.into_iter().zip([-1.0, 1.0]) {
        let distance = |point: DVec3| side * plane.distance(point) + CELL_MARGIN;
        match polygon.iter().filter(|&&corner| distance(corner) >= 0.0).count() {
            0 => {}
            all if all == polygon.len() => {
                clip_to_cells(partition, child as usize, polygon, by_cell)
            }
            _ => {
                let mut kept = Vec::new();
                clip_polygon(polygon, distance, &mut kept);
                clip_to_cells(partition, child as usize, &kept, by_cell);
            }
        }
    }
}

/// Returns a box that contains `bounds` at every angle of a door's swing, in both directions.
fn swing_bounds(bounds: &Bounds, hinge: &Hinge) -> Bounds {
    let poses = (-SWING_SAMPLES..=SWING_SAMPLES)
        .map(|pose| hinge.swing(pose as f32 / SWING_SAMPLES as f32));
    let corners =
        poses.flat_map(|pose| bounds.corners().map(|corner| pose.transform_point3(corner)));
    let sampled = Bounds::around(corners);
    // Between two samples, a corner bulges outward by the sagitta of its arc.
    let half_step = std::f32::consts::FRAC_PI_4 / SWING_SAMPLES as f32;
    sampled.grown(sampled.size().length() * (1.0 - half_step.cos()) + CELL_MARGIN as f32)
}
