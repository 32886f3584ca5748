use promenade_world::{
    CELLS_PER_SECTOR, CLUSTERS_PER_ROSTER, Cell, CellId, Chunk, ChunkId, Cluster, ClusterId,
    FileError, Geometry, Index, Sector, WorldFile,
};
use std::sync::Arc;

/// The chunks that are in memory. Each thread that needs them keeps its own table of them.
pub struct Resident {
    index: Arc<Index>,
    chunks: Vec<Option<Chunk>>,
}

impl Resident {
    pub fn empty(index: Arc<Index>) -> Self {
        Self { chunks: vec![None; index.chunks.len()], index }
    }

    /// Reads every chunk of a world.
    pub fn whole(file: &mut WorldFile) -> Result<Self, FileError> {
        let index = file.index().clone();
        let chunks = (0..index.chunks.len() as ChunkId).map(|id| file.read(id).map(Some));
        Ok(Self { chunks: chunks.collect::<Result<_, _>>()?, index })
    }

    #[inline]
    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    pub fn set(&mut self, id: ChunkId, chunk: Option<Chunk>) {
        self.chunks[id as usize] = chunk;
    }

    pub fn has(&self, id: ChunkId) -> bool {
        self.chunks[id as usize].is_some()
    }

    #[inline]
    pub fn sector(&self, id: ChunkId) -> Option<&Sector> {
        let Some(Chunk::Sector(sector)) = &self.chunks[id as usize] else { return None };
        Some(sector)
    }

    pub fn geometry(&self, id: ChunkId) -> Option<&Geometry> {
        let Some(Chunk::Geometry(geometry)) = &self.chunks[id as usize] else { return None };
        Some(geometry)
    }

    #[inline]
    pub fn roster(&self, id: ChunkId) -> Option<&[Cluster]> {
        let Some(Chunk::Roster(clusters)) = &self.chunks[id as usize] else { return None };
        Some(clusters)
    }

    pub fn cell(&self, id: CellId) -> Option<&Cell> {
        Some(&self.sector(Index::sector_of(id))?.cells()[(id % CELLS_PER_SECTOR) as usize])
    }

    #[inline]
    pub fn cluster(&self, id: ClusterId) -> Option<&Cluster> {
        Some(&self.roster(self.index.roster_of(id))?[(id % CLUSTERS_PER_ROSTER) as usize])
    }
}
