//! Finds which cells meet on each plane, and what the occluders leave open between them.

use super::Partition;
use super::bsp::Divider;
use super::hull::{ROUNDING, split_polygon};
use super::openings::{Cover, openings};
use glam::{DVec2, DVec3};
use promenade_model::planar::Sheet;
use promenade_world::{CellId, DBounds, Portal};
use rayon::prelude::*;

pub fn connect(partition: &mut Partition, dividers: &[Divider]) {
    let by_split = dividers.par_iter().enumerate();
    let found = by_split.flat_map_iter(|(split, divider)| through(partition, split, divider));
    for (cell, portal) in found.collect::<Vec<_>>() {
        let back = Portal { plane: portal.plane.flipped(), neighbour: cell, ..portal };
        partition.cells[portal.neighbour as usize].portals.push(back);
        partition.cells[cell as usize].portals.push(portal);
    }
}

/// The portals of one split, each with the cell behind it.
fn through(partition: &Partition, split: usize, divider: &Divider) -> Vec<(CellId, Portal)> {
    let sheet = &partition.planes[split];
    let flat =
        |polygon: &[DVec3]| polygon.iter().map(|&p| sheet.flatten(p)).collect::<Vec<DVec2>>();
    let covers: Vec<Cover> =
        divider.covers.iter().map(|c| Cover::new(flat(&c.polygon), c.gate)).collect();
    let [back, front] = partition.tree.splits[split].children;

    let mut portals = Vec::new();
    for (cell, side) in share_out(partition, back, divider.section.clone()) {
        for (neighbour, shared) in share_out(partition, front, side) {
            let limit = DBounds::around(shared.iter().copied());
            for opening in openings(flat(&shared), &covers, sheet.axis().is_some()) {
                let bounds =
                    lifted(sheet, opening.min, opening.max).intersection(&limit.grown(ROUNDING));
                let (bounds, gate) = (bounds.rounded_outward(), opening.gate);
                portals.push((cell, Portal { bounds, plane: sheet.plane(), neighbour, gate }));
            }
        }
    }
    portals
}

fn lifted(sheet: &Sheet, min: DVec2, max: DVec2) -> DBounds {
    DBounds::around(
        [min, min.with_x(max.x), max, max.with_x(min.x)].map(|corner| sheet.lift(corner)),
    )
}

/// The part of a polygon that each cell below `node` gets.
fn share_out(partition: &Partition, node: u32, polygon: Vec<DVec3>) -> Vec<(CellId, Vec<DVec3>)> {
    let (mut shares, mut waiting) = (Vec::new(), vec![(node as usize, polygon)]);
    while let Some((node, polygon)) = waiting.pop() {
        let Some(split) = partition.tree.splits.get(node) else {
            shares.push(((node - partition.planes.len()) as CellId, polygon));
            continue;
        };
        let parts = match split_polygon(&polygon, &partition.planes[node]) {
            // It lies in this plane too. When in doubt, both sides get it.
            [None, None] => [Some(polygon.clone()), Some(polygon)],
            parts => parts,
        };
        let parts = split.children.into_iter().zip(parts);
        waiting.extend(parts.filter_map(|(child, part)| Some((child as usize, part?))));
    }
    shares
}
