//! Computes each cell's potentially visible set (PVS) of cells and clusters (Teller, 1992).
//!
//! Teller searches every portal sequence for a stabbing line, which takes exponential time in an
//! open hall. We instead sweep outward from the source cell once for each octant of directions, and
//! merge the sets of stabbing lines wherever portal sequences meet. Merging is conservative,
//! because it can only add lines, and each cell is visited about once per octant.

mod stabbing_lines;
mod sweep;

use promenade_model::connected::connected;
use promenade_model::ranges::merged;
use promenade_model::{BakeError, Progress, Stage};
use promenade_world::{Cell, CellId, ClusterId, ClusterRef, Pvs, Sector, Tree};
use rayon::prelude::*;
use std::ops::Range;
use sweep::PvsSweep;

/// A thin cell, such as a doorway, normally has no PVS and uses those of its neighbours. If more
/// than this many thin cells form one connected group, each gets a PVS of its own.
const MAX_THIN_GROUP: usize = 32;

/// Returns the PVS of each cell, or `None` for a thin cell, such as a doorway, that uses its
/// neighbours' sets.
pub fn compute_pvs(
    tree: &Tree,
    sectors: &[Sector],
    cluster_count: usize,
    progress: &dyn Progress,
) -> Result<Vec<Option<Pvs>>, BakeError> {
    let cells: Vec<&Cell> = sectors.iter().flat_map(Sector::cells).collect();
    let inherits = cells_without_pvs(&cells);
    Stage::begin(progress, "Computing visibility", cells.len())?.map_with(
        cells.len(),
        || PvsSweep::new(tree, sectors, cluster_count),
        |sweep, cell| (!inherits[cell]).then(|| sweep.visible_from(cell as CellId)),
    )
}

/// Adds clusters that do not occlude, such as furniture, to every PVS that contains one of their
/// cells. `contents` lists the new clusters in each cell, with IDs relative to `first`.
///
/// A PVS stores ranges of consecutive IDs. For each range of visible cells, one range is added that
/// spans all their new clusters. It includes few hidden ones, because clusters are sorted by cell.
pub fn add_detail_clusters(
    sets: &mut [Option<Pvs>],
    contents: &[Vec<ClusterRef>],
    first: ClusterId,
) {
    let listed = contents.iter().zip(0..).filter_map(|(references, cell)| {
        Some((cell, references.first()?.cluster..references.last()?.cluster + 1))
    });
    let listed: Vec<(CellId, Range<ClusterId>)> = listed.collect();
    let before = |cell: CellId| listed.partition_point(|each| each.0 < cell);
    sets.par_iter_mut().flatten().for_each(|pvs| {
        let runs = pvs.cells.runs().filter_map(|cells| {
            let ranges =
                listed[before(cells.start)..before(cells.end)].iter().map(|each| each.1.clone());
            ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        });
        for run in merged(runs.collect()) {
            pvs.clusters.push(first + run.start..first + run.end);
        }
    });
}

/// Returns, for each cell, whether it uses its neighbours' sets instead of storing a PVS.
///
/// This is conservative, because every line that leaves a cell passes through a neighbour. It is
/// done for thin cells, such as doorways and window reveals, because most cells are thin and those
/// in a façade would have the largest sets.
fn cells_without_pvs(cells: &[&Cell]) -> Vec<bool> {
    let mut inherits: Vec<bool> = cells.iter().map(|cell| cell.is_thin()).collect();
    let adjacent = cells.iter().enumerate().flat_map(|(id, cell)| {
        cell.portals.iter().map(move |portal| (id, portal.neighbour as usize))
    });
    let groups = connected(cells.len(), adjacent.filter(|&(a, b)| inherits[a] && inherits[b]));
    let too_large = groups.into_iter().filter(|group| group.len() > MAX_THIN_GROUP);
    too_large.flatten().for_each(|cell| inherits[cell] = false);
    inherits
}
