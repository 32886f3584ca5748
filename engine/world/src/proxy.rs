//! What is drawn in place of clusters that are not in memory.

use crate::{CLUSTERS_PER_TABLE, ChunkId, Cluster, Draw, Index};
use glam::Affine3A;
use serde::{Deserialize, Serialize};

/// The large shapes among the clusters of one cluster table, in few triangles and in the world's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProxyMesh {
    pub table: ChunkId,
    /// It is what moves with this door, and shows only while that is shut.
    pub door: Option<u32>,
    pub coarse: IndexRange,
    /// The very largest of those shapes. One chunk has these for the whole world.
    pub coarsest: Option<IndexRange>,
}

/// Some triangles of a chunk of geometry.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct IndexRange {
    pub chunk: ChunkId,
    pub first_index: u32,
    pub index_count: u32,
}

impl ProxyMesh {
    /// The better of its runs that can be drawn.
    pub fn draw(&self, index: &Index, can_draw: impl Fn(ChunkId) -> bool) -> Option<Draw> {
        let IndexRange { chunk, first_index, index_count } =
            [self.coarse].into_iter().chain(self.coarsest).find(|run| can_draw(run.chunk))?;
        let cluster = Cluster {
            id: (self.table - index.sector_count()) * CLUSTERS_PER_TABLE,
            object: None,
            material: index.proxy_material,
            chunk,
            first_index,
            index_count,
            transform: Affine3A::IDENTITY,
            bounds: index.chunks[self.table as usize].bounds,
            layer: 0,
            motion: None,
            light: None,
            mirror: None,
        };
        Some(Draw { is_proxy: true, ..Draw::of(cluster) })
    }
}
