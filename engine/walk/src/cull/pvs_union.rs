//! Decompresses and combines the potentially visible sets (PVS) of several cells.

use super::bit_set::BitSet;
use crate::ResidentChunks;
use promenade_world::{CellId, ChunkId, Index};

/// The union of the PVS of some source cells, as bit sets. The result is cached until the source
/// cells change.
pub struct PvsUnion {
    /// The cells whose PVSs were combined. Empty if a needed cell was not in memory.
    sources: Vec<CellId>,
    /// The cells that were read to build the combined PVS: those in `sources` and, recursively, the
    /// neighbours of any such cell that stores no PVS of its own.
    dependencies: Vec<CellId>,
    /// The cells that were read to build the combined PVS, as a bit set for fast membership tests.
    is_dependency: BitSet,
    pub cells: BitSet,
    pub clusters: BitSet,
}

impl PvsUnion {
    pub fn new(index: &Index) -> Self {
        Self {
            sources: Vec::new(),
            dependencies: Vec::new(),
            is_dependency: BitSet::new(index.tree.cell_count()),
            cells: BitSet::new(index.tree.cell_count()),
            clusters: BitSet::new(index.cluster_count as usize),
        }
    }

    /// Returns the union of the PVSs of the cells `sources`, or `None` if a cell that it depends on
    /// is not in memory. Calls `need` with the ID of the chunk that stores each cell it depends on.
    pub fn update(
        &mut self,
        world: &ResidentChunks,
        sources: &[CellId],
        need: &mut impl FnMut(ChunkId),
    ) -> Option<&Self> {
        if self.sources != sources {
            self.sources.clear();
            if self.decompress(world, sources) {
                self.sources.extend(sources);
            }
        }
        self.dependencies.iter().for_each(|&cell| need(Index::sector_of(cell)));
        (!self.sources.is_empty()).then_some(self)
    }

    /// Recomputes the union of the PVSs of `sources`. Returns false if a needed cell is not in
    /// memory.
    fn decompress(&mut self, world: &ResidentChunks, sources: &[CellId]) -> bool {
        [&mut self.is_dependency, &mut self.cells, &mut self.clusters]
            .into_iter()
            .for_each(BitSet::clear);
        self.dependencies.clear();
        self.dependencies.extend(sources.iter().filter(|&&cell| self.is_dependency.insert(cell)));
        let mut next = 0;
        while let Some(&id) = self.dependencies.get(next) {
            next += 1;
            let Some(cell) = world.cell(id) else { return false };
            if let Some(pvs) = &cell.pvs {
                pvs.cells.runs().for_each(|run| self.cells.insert_range(run));
                pvs.clusters.runs().for_each(|run| self.clusters.insert_range(run));
                continue;
            }
            self.cells.insert(id);
            cell.contents.iter().for_each(|reference| _ = self.clusters.insert(reference.cluster));
            let neighbours = cell.portals.iter().map(|portal| portal.neighbour);
            self.dependencies.extend(neighbours.filter(|&cell| self.is_dependency.insert(cell)));
        }
        true
    }
}
