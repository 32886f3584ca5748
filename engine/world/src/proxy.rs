//! Proxy meshes, which are simplified meshes that are drawn in place of clusters that are not
//! loaded.

use crate::{CLUSTERS_PER_TABLE, ChunkId, Cluster, Draw, Index};
use glam::Affine3A;
use serde::{Deserialize, Serialize};

/// A low-polygon approximation of the large shapes in one cluster table, in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProxyMesh {
    /// The chunk id of the cluster table that the proxy replaces.
    pub table: ChunkId,
    /// The index of the door whose moving parts the proxy represents, if any. Such a proxy is drawn
    /// only while the door is closed.
    pub door: Option<u32>,
    /// The triangles of the whole proxy.
    pub coarse: IndexRange,
    /// A copy of only the largest shapes, which is drawn if `coarse` is not loaded. One chunk holds
    /// these copies for the whole world.
    pub coarsest: Option<IndexRange>,
}

/// A range of the index buffer of a geometry chunk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct IndexRange {
    pub chunk: ChunkId,
    pub first_index: u32,
    pub index_count: u32,
}

impl ProxyMesh {
    /// Returns a draw of the most detailed level whose chunk satisfies `can_draw`, or `None` if
    /// neither level's does.
    pub fn draw(&self, index: &Index, can_draw: impl Fn(ChunkId) -> bool) -> Option<Draw> {
        let IndexRange { chunk, first_index, index_count } =
            [self.coarse].into_iter().chain(self.coarsest).find(|range| can_draw(range.chunk))?;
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
