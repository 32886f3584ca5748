//! Cell-to-cell visibility, which limits the lights that the bake considers at each surface point.

use promenade_world::{Bounds, CELLS_PER_SECTOR, Cell, CellId, Pvs, Sector, Tree};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// A view of a building's cells and their potentially visible sets (PVS).
#[derive(Clone, Copy)]
pub struct CellVisibility<'a> {
    /// The BSP tree whose leaves are the cells.
    pub tree: &'a Tree,
    /// The building's cells, stored in sectors: groups of [`CELLS_PER_SECTOR`] consecutive cells.
    pub sectors: &'a [Sector],
    /// The PVS of each cell. It is `None` for a thin cell, such as a doorway, which uses the sets
    /// of its neighbours instead.
    pub visible: &'a [Option<Pvs>],
}

impl CellVisibility<'_> {
    pub fn get(&self, cell: CellId) -> &Cell {
        &self.sectors[(cell / CELLS_PER_SECTOR) as usize].cells()
            [(cell % CELLS_PER_SECTOR) as usize]
    }

    /// Returns the cells that touch a box.
    pub fn touching(&self, bounds: &Bounds) -> Vec<CellId> {
        let mut cells = Vec::new();
        self.tree.cells_touching(bounds, &mut |cell| cells.push(cell));
        cells
    }

    /// Returns the ranges of cells that may be visible from a cell. The ranges may overlap. A thin
    /// cell, such as a doorway, has no PVS, and sees itself and all that its neighbours see.
    pub fn visible_from(&self, cell: CellId) -> Vec<Range<CellId>> {
        let mut ranges = Vec::new();
        let mut pending = vec![cell];
        let mut visited = FxHashSet::from_iter([cell]);
        while let Some(cell) = pending.pop() {
            ranges.push(cell..cell + 1);
            match &self.visible[cell as usize] {
                Some(pvs) => ranges.extend(pvs.cells.runs()),
                None => {
                    let neighbours = self.get(cell).portals.iter().map(|portal| portal.neighbour);
                    pending.extend(neighbours.filter(|&next| visited.insert(next)));
                }
            }
        }
        ranges
    }
}
