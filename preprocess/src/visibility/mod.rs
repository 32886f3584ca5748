//! The potentially visible sets, cell to cell and cell to cluster (Teller, 1992).
//!
//! Teller searches every sequence of portals, which is exponential in an open hall. We sweep
//! outward from the source once for each octant of directions, and merge the bounds on sightlines
//! wherever sequences meet. That can only add sightlines, and visits a cell about once an octant.

mod sightlines;
mod sweep;

use crate::structure::connected;
use crate::{BakeError, Progress, Stage};
use promenade_world::{Cell, CellId, RunSet, Sector, Tree};
use sweep::Sweep;

/// Nobody stays long in a cell that is thinner than this, such as a doorway or a window's reveal.
const THIN: f32 = 0.7;
/// Thin cells that are joined in a larger group than this get sets of their own all the same.
const MOST_BORROWERS: usize = 32;

pub struct Visible {
    pub cells: RunSet,
    pub clusters: RunSet,
}

/// None for each cell that borrows its neighbours' sets.
pub fn visible_sets(
    tree: &Tree,
    sectors: &[Sector],
    cluster_count: usize,
    progress: &dyn Progress,
) -> Result<Vec<Option<Visible>>, BakeError> {
    let cells: Vec<&Cell> = sectors.iter().flat_map(Sector::cells).collect();
    let borrows = borrowers(&cells);
    Stage::begin(progress, "Finding what each cell sees", cells.len())?.map_with(
        cells.len(),
        || Sweep::new(tree, sectors, cluster_count),
        |sweep, cell| (!borrows[cell]).then(|| sweep.seen_from(cell as CellId)),
    )
}

/// A sightline leaves a cell through a neighbour, so it is always safe to borrow their sets. Most
/// cells are thin, and those in a façade would have the largest sets of all.
fn borrowers(cells: &[&Cell]) -> Vec<bool> {
    let mut borrows: Vec<bool> = cells.iter().map(|cell| thickness(cell) < THIN).collect();
    let links = cells.iter().enumerate().flat_map(|(id, cell)| {
        cell.portals.iter().map(move |portal| (id, portal.neighbour as usize))
    });
    let groups = connected(cells.len(), links.filter(|&(a, b)| borrows[a] && borrows[b]));
    let too_large = groups.into_iter().filter(|group| group.len() > MOST_BORROWERS);
    too_large.flatten().for_each(|cell| borrows[cell] = false);
    borrows
}

/// Along an axis, or else between two portals that face apart.
fn thickness(cell: &Cell) -> f32 {
    let planes = || cell.portals.iter().take(16).map(|portal| portal.plane);
    let pairs = planes().flat_map(|a| planes().map(move |b| (a, b)));
    let gaps = pairs
        .filter(|(a, b)| a.normal.dot(b.normal) < -0.9999)
        .map(|(a, b)| -a.distance(cell.bounds.centre()) - b.distance(cell.bounds.centre()));
    gaps.fold(cell.bounds.size().min_element(), f32::min)
}
