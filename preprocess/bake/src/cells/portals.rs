//! Creates the portals: the parts of the faces between neighbouring cells that no occluder covers.

use super::Partition;
use super::bsp::SplitFace;
use super::openings::{ConvexPolygon, openings};
use super::polyhedron::{EPSILON, split_polygon};
use glam::{DVec2, DVec3};
use promenade_model::planar::CoordinatePlane;
use promenade_world::{CellId, DBounds, Portal};
use rayon::prelude::*;

/// Adds every portal to both of the cells that it joins.
pub fn connect(partition: &mut Partition, split_faces: &[SplitFace]) {
    let by_split = split_faces.par_iter().enumerate();
    let found = by_split
        .flat_map_iter(|(split, split_face)| portals_of_split(partition, split, split_face));
    for (cell, portal) in found.collect::<Vec<_>>() {
        let back = Portal { plane: portal.plane.flipped(), neighbour: cell, ..portal };
        partition.cells[portal.neighbour as usize].portals.push(back);
        partition.cells[cell as usize].portals.push(portal);
    }
}

/// Returns the portals on one splitting plane, each with the cell behind the plane.
fn portals_of_split(
    partition: &Partition,
    split: usize,
    split_face: &SplitFace,
) -> Vec<(CellId, Portal)> {
    let plane = &partition.planes[split];
    let to_2d =
        |polygon: &[DVec3]| polygon.iter().map(|&p| plane.project(p)).collect::<Vec<DVec2>>();
    let occluders: Vec<ConvexPolygon> =
        split_face.coplanar.iter().map(|c| ConvexPolygon::new(to_2d(&c.polygon), c.gate)).collect();
    let [back, front] = partition.tree.splits[split].children;

    let mut portals = Vec::new();
    for (cell, side) in clip_to_cells(partition, back, split_face.section.clone()) {
        for (neighbour, shared) in clip_to_cells(partition, front, side) {
            let limit = DBounds::around(shared.iter().copied());
            for opening in openings(to_2d(&shared), &occluders, plane.axis().is_some()) {
                let bounds = rectangle_bounds(plane, opening.min, opening.max)
                    .intersection(&limit.grown(EPSILON));
                let (bounds, gate) = (bounds.rounded_outward(), opening.gate);
                portals.push((cell, Portal { bounds, plane: plane.to_stored(), neighbour, gate }));
            }
        }
    }
    portals
}

/// Returns the 3D bounding box of a rectangle that is given in a plane's 2D coordinates.
fn rectangle_bounds(plane: &CoordinatePlane, min: DVec2, max: DVec2) -> DBounds {
    DBounds::around(
        [min, min.with_x(max.x), max, max.with_x(min.x)].map(|corner| plane.unproject(corner)),
    )
}

/// Pushes a polygon down the subtree at `node`, and returns the part that falls in each cell.
fn clip_to_cells(
    partition: &Partition,
    node: u32,
    polygon: Vec<DVec3>,
) -> Vec<(CellId, Vec<DVec3>)> {
    let (mut clipped, mut stack) = (Vec::new(), vec![(node as usize, polygon)]);
    while let Some((node, polygon)) = stack.pop() {
        let Some(split) = partition.tree.splits.get(node) else {
            clipped.push(((node - partition.planes.len()) as CellId, polygon));
            continue;
        };
        let parts = match split_polygon(&polygon, &partition.planes[node]) {
            // The polygon lies in this plane too, so conservatively give it to both sides.
            [None, None] => [Some(polygon.clone()), Some(polygon)],
            parts => parts,
        };
        let parts = split.children.into_iter().zip(parts);
        stack.extend(parts.filter_map(|(child, part)| Some((child as usize, part?))));
    }
    clipped
}
