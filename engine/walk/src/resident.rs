//! A table of the chunks that are in host memory, with lookups for cells, clusters and geometry.

use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, Cell, CellId, Chunk, ChunkId, Cluster, ClusterId,
    Device, FileError, Geometry, Index, LoadedChunk, Reservation, Sector, WorldFile,
};
use std::sync::Arc;

/// The chunks of a world that are currently in host memory. Each thread keeps its own table, and
/// the tables share the chunks' data. A lookup returns `None` if its chunk is not loaded.
pub struct ResidentChunks {
    index: Arc<Index>,
    chunks: Vec<Option<LoadedChunk>>,
    /// A box of eye positions for which everything visible, in any direction, has been loaded, or
    /// `None` if no such box is known.
    pub(crate) prefetched_bounds: Option<Bounds>,
}

impl ResidentChunks {
    /// Creates a table with no chunks loaded.
    pub fn empty(index: Arc<Index>) -> Self {
        Self { chunks: vec![None; index.chunks.len()], index, prefetched_bounds: None }
    }

    /// Reads every chunk of a world into memory.
    pub fn whole(file: &mut WorldFile) -> Result<Self, FileError> {
        let index = file.index().clone();
        let chunks = (0..index.chunks.len() as ChunkId)
            .map(|id| file.read(id).map(|chunk| Some(chunk.into())));
        Ok(Self { chunks: chunks.collect::<Result<_, _>>()?, index, prefetched_bounds: None })
    }

    #[inline]
    pub fn index(&self) -> &Arc<Index> {
        &self.index
    }

    /// Stores a chunk or, given `None`, removes it.
    pub fn set(&mut self, id: ChunkId, chunk: Option<LoadedChunk>) {
        self.chunks[id as usize] = chunk;
    }

    /// Returns whether a chunk is loaded.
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

    /// Returns the metadata of the clusters in chunk `id`, or `None` if that chunk is not loaded.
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

/// Lets a table of chunks in host memory stand in for the graphics device when nothing is rendered.
impl Device for ResidentChunks {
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
