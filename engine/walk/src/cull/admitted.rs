use super::bit_set::BitSet;
use crate::Resident;
use promenade_world::{CellId, ChunkId, Index};

/// The union of the visible sets of some cells, unpacked. It is kept while the cells stay the same.
pub struct Admitted {
    /// Empty while it is not whole.
    sources: Vec<CellId>,
    /// The sources, and the neighbours of each of these that has no set of its own.
    asked: Vec<CellId>,
    is_asked: BitSet,
    pub cells: BitSet,
    pub clusters: BitSet,
}

impl Admitted {
    pub fn new(index: &Index) -> Self {
        Self {
            sources: Vec::new(),
            asked: Vec::new(),
            is_asked: BitSet::new(index.tree.cell_count()),
            cells: BitSet::new(index.tree.cell_count()),
            clusters: BitSet::new(index.cluster_count as usize),
        }
    }

    /// None if a cell that it depends on is not in memory.
    pub fn update(
        &mut self,
        world: &Resident,
        sources: &[CellId],
        need: &mut impl FnMut(ChunkId),
    ) -> Option<&Self> {
        if self.sources != sources {
            self.sources.clear();
            if self.unpack(world, sources) {
                self.sources.extend(sources);
            }
        }
        self.asked.iter().for_each(|&cell| need(Index::sector_of(cell)));
        (!self.sources.is_empty()).then_some(self)
    }

    fn unpack(&mut self, world: &Resident, sources: &[CellId]) -> bool {
        [&mut self.is_asked, &mut self.cells, &mut self.clusters]
            .into_iter()
            .for_each(BitSet::clear);
        self.asked.clear();
        self.asked.extend(sources.iter().filter(|&&cell| self.is_asked.insert(cell)));
        let mut next = 0;
        while let Some(&id) = self.asked.get(next) {
            next += 1;
            let Some(cell) = world.cell(id) else { return false };
            if let Some(pvs) = &cell.pvs {
                pvs.cells.runs().for_each(|run| self.cells.insert_run(run));
                pvs.clusters.runs().for_each(|run| self.clusters.insert_run(run));
                continue;
            }
            self.cells.insert(id);
            cell.contents.iter().for_each(|reference| _ = self.clusters.insert(reference.cluster));
            let neighbours = cell.portals.iter().map(|portal| portal.neighbour);
            self.asked.extend(neighbours.filter(|&cell| self.is_asked.insert(cell)));
        }
        true
    }
}
