use super::marks::Marks;
use crate::Resident;
use promenade_world::{CellId, ChunkId, Cluster, Index};

/// The union of the visible sets of some cells, unpacked. It is kept while the cells stay the same.
pub struct Admitted {
    sources: Vec<CellId>,
    pub cells: Marks,
    sectors: Marks,
    pub clusters: Marks,
}

impl Admitted {
    pub fn new(index: &Index) -> Self {
        Self {
            sources: Vec::new(),
            cells: Marks::new(index.tree.cell_count()),
            sectors: Marks::new(index.sector_count() as usize),
            clusters: Marks::new(index.cluster_count as usize),
        }
    }

    pub fn update(&mut self, world: &Resident, sources: &[CellId]) -> &Self {
        if self.sources != sources {
            sources.clone_into(&mut self.sources);
            [&mut self.cells, &mut self.sectors, &mut self.clusters]
                .into_iter()
                .for_each(Marks::clear);
            for (_, cell) in sources.iter().filter_map(|&id| world.cell(id)) {
                for id in cell.pvs.cells.iter() {
                    self.cells.insert(id);
                    self.sectors.insert(Index::sector_of(id));
                }
                cell.pvs.clusters.iter().for_each(|id| _ = self.clusters.insert(id));
            }
        }
        self
    }
}

/// Visits the clusters of a PVS, or with none those of the whole world. Some come more than once.
pub fn each_cluster(
    world: &Resident,
    pvs: Option<&Admitted>,
    need: &mut impl FnMut(ChunkId),
    visit: &mut impl FnMut(&Cluster),
) {
    for id in
        (0..world.index().sector_count()).filter(|&id| pvs.is_none_or(|pvs| pvs.sectors.has(id)))
    {
        need(id);
        let clusters = world.sector(id).into_iter().flat_map(|sector| &sector.clusters);
        clusters
            .filter(|cluster| pvs.is_none_or(|pvs| pvs.clusters.has(cluster.id)))
            .for_each(&mut *visit);
    }
}
