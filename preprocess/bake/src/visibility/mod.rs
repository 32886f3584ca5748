//! The potentially visible sets, cell to cell and cell to cluster (Teller, 1992).
//!
//! Teller searches every sequence of portals, which is exponential in an open hall. We sweep
//! outward from the source once for each octant of directions, and merge the bounds on sightlines
//! wherever sequences meet. That can only add sightlines, and visits a cell about once an octant.

mod sightlines;
mod sweep;

use promenade_model::connected::connected;
use promenade_model::ranges::merged;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Cell, CellId, ClusterId, ClusterRef, Pvs, Sector, Tree};
use rayon::prelude::*;
use std::ops::Range;
use sweep::Sweep;

/// Thin cells that are joined in a larger group than this get sets of their own all the same.
const MAX_BORROWERS: usize = 32;

/// None for each cell that borrows its neighbours' sets.
pub fn visible_sets(
    tree: &Tree,
    sectors: &[Sector],
    cluster_count: usize,
    progress: &dyn Progress,
) -> Result<Vec<Option<Pvs>>, BakeError> {
    let cells: Vec<&Cell> = sectors.iter().flat_map(Sector::cells).collect();
    let borrows = borrowers(&cells);
    Stage::begin(progress, "Finding what each cell sees", cells.len())?.map_with(
        cells.len(),
        || Sweep::new(tree, sectors, cluster_count),
        |sweep, cell| (!borrows[cell]).then(|| sweep.seen_from(cell as CellId)),
    )
}

/// Adds to each set the movable clusters that its cells list, as one run for each run of cells. Those
/// clusters are in the order of the cells, so the run has few others. They are numbered from `first`.
pub fn admit(sets: &mut [Option<Pvs>], contents: &[Vec<ClusterRef>], first: ClusterId) {
    let listed = contents.iter().zip(0..).filter_map(|(references, cell)| {
        Some((cell, references.first()?.cluster..references.last()?.cluster + 1))
    });
    let listed: Vec<(CellId, Range<ClusterId>)> = listed.collect();
    let before = |cell: CellId| listed.partition_point(|each| each.0 < cell);
    sets.par_iter_mut().flatten().for_each(|pvs| {
        let runs = pvs.cells.runs().filter_map(|cells| {
            let own =
                listed[before(cells.start)..before(cells.end)].iter().map(|each| each.1.clone());
            own.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        });
        for run in merged(runs.collect()) {
            pvs.clusters.push(first + run.start..first + run.end);
        }
    });
}

/// A sightline leaves a cell through a neighbour, so it is always safe to borrow their sets. Most
/// cells are thin, and those in a façade would have the largest sets of all.
fn borrowers(cells: &[&Cell]) -> Vec<bool> {
    let mut borrows: Vec<bool> = cells.iter().map(|cell| cell.is_thin()).collect();
    let links = cells.iter().enumerate().flat_map(|(id, cell)| {
        cell.portals.iter().map(move |portal| (id, portal.neighbour as usize))
    });
    let groups = connected(cells.len(), links.filter(|&(a, b)| borrows[a] && borrows[b]));
    let too_large = groups.into_iter().filter(|group| group.len() > MAX_BORROWERS);
    too_large.flatten().for_each(|cell| borrows[cell] = false);
    borrows
}
