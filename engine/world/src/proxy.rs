//! Proxy meshes, which are simplified meshes that are drawn in place of clusters that are not
//! loaded.

use crate::{CLUSTERS_PER_TABLE, ChunkId, Cluster, Draw, Index};
use glam::Affine3A;
use serde::{Deserialize, Serialize};

/// A low-polygon mesh that is drawn in place of a group of consecutive clusters while they are not
/// loaded. It has only their large shapes, and is in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProxyMesh {
    /// The clusters that this simplified mesh replaces, given as the id of the chunk that lists
    /// them.
    pub table: ChunkId,
    /// The index of the door whose moving parts this simplified mesh stands in for, if any. Such a
    /// mesh is drawn only while the door is closed.
    pub door: Option<u32>,
    /// All the triangles of the simplified mesh. This is the finer of its two levels of detail.
    pub coarse: IndexRange,
    /// A lower level of detail with only the mesh's largest shapes, which is drawn if
    /// [`Self::coarse`] is not loaded. One chunk holds this level for the whole world.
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
    /// Returns a draw-list entry for this simplified mesh, at the finest level of detail that is
    /// loaded, or `None` if no level is. `can_draw` says whether a geometry chunk is loaded.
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
