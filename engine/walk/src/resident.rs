use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, Cell, CellId, Chunk, ChunkId, Cluster, ClusterId,
    Device, FileError, Geometry, Index, LoadedChunk, Reservation, Sector, WorldFile,
};
use std::sync::Arc;

/// The chunks that are in memory. Each thread that needs them keeps its own table of them.
pub struct Resident {
    index: Arc<Index>,
    chunks: Vec<Option<LoadedChunk>>,
    /// The loader has brought all that can be seen, in any direction, from within this box.
    pub(crate) all_round: Option<Bounds>,
}

impl Resident {
    pub fn empty(index: Arc<Index>) -> Self {
        Self { chunks: vec![None; index.chunks.len()], index, all_round: None }
    }

    /// Reads every chunk of a world.
    pub fn whole(file: &mut WorldFile) -> Result<Self, FileError> {
        let index = file.index().clone();
        let chunks = (0..index.chunks.len() as ChunkId)
            .map(|id| file.read(id).map(|chunk| Some(chunk.into())));
        Ok(Self { chunks: chunks.collect::<Result<_, _>>()?, index, all_round: None })
    }

    #[inline]
    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    pub fn set(&mut self, id: ChunkId, chunk: Option<LoadedChunk>) {
        self.chunks[id as usize] = chunk;
    }

    pub fn has(&self, id: ChunkId) -> bool {
        self.chunks[id as usize].is_some()
    }

    #[inline]
    fn chunk(&self, id: ChunkId) -> Option<&Chunk> {
        Some(&self.chunks[id as usize].as_ref()?.chunk)
    }

    #[inline]
    pub fn sector(&self, id: ChunkId) -> Option<&Sector> {
        let Some(Chunk::Sector(sector)) = self.chunk(id) else { return None };
        Some(sector)
    }

    pub fn geometry(&self, id: ChunkId) -> Option<&Geometry> {
        let Some(Chunk::Geometry(geometry)) = self.chunk(id) else { return None };
        Some(geometry)
    }

    #[inline]
    pub fn table(&self, id: ChunkId) -> Option<&[Cluster]> {
        let Some(Chunk::ClusterTable(clusters)) = self.chunk(id) else { return None };
        Some(clusters)
    }

    pub fn cell(&self, id: CellId) -> Option<&Cell> {
        Some(&self.sector(Index::sector_of(id))?.cells()[(id % CELLS_PER_SECTOR) as usize])
    }

    #[inline]
    pub fn cluster(&self, id: ClusterId) -> Option<&Cluster> {
        Some(&self.table(self.index.cluster_table_of(id))?[(id % CLUSTERS_PER_TABLE) as usize])
    }
}

/// Where nothing is drawn, the host's memory takes the place of a device's.
impl Device for Resident {
    fn upload(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation) {
        self.set(id, Some(LoadedChunk { reservation, ..source }));
    }

    fn free(&mut self, id: ChunkId) {
        self.set(id, None);
    }

    fn can_draw(&self, id: ChunkId) -> bool {
        self.has(id)
    }
}
