//! Which cells can see which.

use promenade_world::{Bounds, CELLS_PER_SECTOR, Cell, CellId, Pvs, Sector, Tree};
use rustc_hash::FxHashSet;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub tree: &'a Tree,
    pub sectors: &'a [Sector],
    pub visible: &'a [Option<Pvs>],
}

impl Cells<'_> {
    pub fn get(&self, cell: CellId) -> &Cell {
        &self.sectors[(cell / CELLS_PER_SECTOR) as usize].cells()
            [(cell % CELLS_PER_SECTOR) as usize]
    }

    pub fn touching(&self, bounds: &Bounds) -> Vec<CellId> {
        let mut cells = Vec::new();
        self.tree.cells_touching(bounds, &mut |cell| cells.push(cell));
        cells
    }

    /// They may overlap. A thin cell sees itself, and what its neighbours see.
    pub fn seen_from(&self, cell: CellId) -> Vec<Range<CellId>> {
        let mut runs = Vec::new();
        let mut waiting = vec![cell];
        let mut asked = FxHashSet::from_iter([cell]);
        while let Some(cell) = waiting.pop() {
            runs.push(cell..cell + 1);
            match &self.visible[cell as usize] {
                Some(pvs) => runs.extend(pvs.cells.runs()),
                None => {
                    let neighbours = self.get(cell).portals.iter().map(|portal| portal.neighbour);
                    waiting.extend(neighbours.filter(|&next| asked.insert(next)));
                }
            }
        }
        runs
    }
}
