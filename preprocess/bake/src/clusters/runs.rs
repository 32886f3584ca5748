//! Sorts triangles into small runs that lie close together, and so are seen or hidden together.
//!
//! Triangles that are joined stay together for as long as they can. That finds the objects again in
//! a model that was exported as one mesh.

use super::Corners;
use promenade_model::connected::connected;
use promenade_model::planar::{edges, grid_key};
use promenade_model::{Part, centroid};
use promenade_world::DBounds;

const MAX_TRIANGLES: usize = 128;
/// A run longer than a room is split further, until it is cheaper to draw than to test.
const LONGEST: f64 = 6.0;
const FEW_TRIANGLES: usize = 32;
/// Separate things share a run only within this distance, unless they are trifles.
const FURTHEST_APART: f64 = 1.5;
const TRIFLE: usize = 16;

pub fn compact(part: &Part, triangles: Vec<Corners>) -> Vec<Vec<Corners>> {
    let mut runs = Vec::new();
    separate(part, &mut things(part, &triangles), &mut runs);
    runs
}

/// Triangles that are joined by their edges.
pub struct Thing {
    pub triangles: Vec<Corners>,
    bounds: DBounds,
}

/// An edge of more than two triangles is where two things touch, and joins nothing.
pub fn things(part: &Part, triangles: &[Corners]) -> Vec<Thing> {
    let mut by_edge = Vec::with_capacity(3 * triangles.len());
    for (index, &corners) in triangles.iter().enumerate() {
        let keys = part.triangle(corners).map(grid_key);
        by_edge.extend(edges(&keys).map(|(a, b)| ([a.min(b), a.max(b)], index)));
    }
    by_edge.sort_unstable();
    let pairs = by_edge.chunk_by(|a, b| a.0 == b.0).filter(|sharers| sharers.len() == 2);
    let groups = connected(triangles.len(), pairs.map(|pair| (pair[0].1, pair[1].1)));
    let thing = |members: Vec<usize>| {
        let triangles: Vec<Corners> = members.into_iter().map(|member| triangles[member]).collect();
        let bounds = DBounds::around(triangles.iter().flat_map(|&corners| part.triangle(corners)));
        Thing { triangles, bounds }
    };
    groups.into_iter().map(thing).collect()
}

fn separate(part: &Part, things: &mut [Thing], runs: &mut Vec<Vec<Corners>>) {
    if let [thing] = things {
        return halve(part, &mut thing.triangles, runs);
    }
    let count: usize = things.iter().map(|thing| thing.triangles.len()).sum();
    let spread = DBounds::around(things.iter().map(|thing| thing.bounds.centre())).size();
    if count <= TRIFLE || count <= MAX_TRIANGLES && spread.max_element() <= FURTHEST_APART {
        return runs.push(things.iter().flat_map(|thing| thing.triangles.clone()).collect());
    }
    let axis = spread.max_position();
    let place = |thing: &Thing| thing.bounds.centre()[axis];
    things.sort_by(|a, b| place(a).total_cmp(&place(b)));
    // At the widest gap that is not near either end.
    let gap = |&at: &usize| place(&things[at]) - place(&things[at - 1]);
    let (least, middle) = (things.len().div_ceil(4), things.len() / 2);
    let cut = (least..=things.len() - least)
        .max_by(|a, b| gap(a).total_cmp(&gap(b)).then(b.abs_diff(middle).cmp(&a.abs_diff(middle))));
    let (first, second) = things.split_at_mut(cut.unwrap_or(middle));
    separate(part, first, runs);
    separate(part, second, runs);
}

fn halve(part: &Part, triangles: &mut [Corners], runs: &mut Vec<Vec<Corners>>) {
    let centre = |&corners: &Corners| centroid(&part.triangle(corners));
    let spread = DBounds::around(triangles.iter().map(centre)).size();
    let limit = if spread.max_element() > LONGEST { FEW_TRIANGLES } else { MAX_TRIANGLES };
    if triangles.len() <= limit {
        return runs.push(triangles.to_vec());
    }
    let (axis, middle) = (spread.max_position(), triangles.len() / 2);
    triangles.select_nth_unstable_by(middle, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    let (first, second) = triangles.split_at_mut(middle);
    halve(part, first, runs);
    halve(part, second, runs);
}
