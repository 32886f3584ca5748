//! Chunks, which are the parts of a world that are loaded and evicted independently.

use crate::{Cluster, Encoding, Geometry, NavMesh, Sector, Texture};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The decoded content of a chunk. The data is reference-counted, so clones are cheap and threads
/// can share it.
#[derive(Clone, Debug, PartialEq)]
pub enum Chunk {
    /// A group of consecutive cells, with their portals and potentially visible sets.
    Sector(Arc<Sector>),
    /// The records (bounds, material, transform and so on) of a run of consecutively numbered
    /// clusters. Their triangles are in other chunks.
    ClusterTable(Arc<[Cluster]>),
    Geometry(Arc<Geometry>),
    Texture(Arc<Texture>),
    /// The names of the model's objects. They are not needed for drawing.
    Names(Arc<[String]>),
    /// The baked light of several clusters, in the layout that the shader reads.
    Light(Arc<[u32]>),
    /// The navigation mesh. It is needed only for planning routes.
    NavMesh(Arc<NavMesh>),
}

/// The type of a chunk's content. Each variant matches the [`Chunk`] variant of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ChunkKind {
    Sector,
    ClusterTable,
    Geometry,
    Texture,
    Names,
    Light,
    NavMesh,
}

impl ChunkKind {
    pub(crate) const ALL: [Self; 7] = [
        Self::Sector,
        Self::ClusterTable,
        Self::Geometry,
        Self::Texture,
        Self::Names,
        Self::Light,
        Self::NavMesh,
    ];
}

impl Chunk {
    /// Decompresses a BC7 texture to RGBA, for a device that samples BC7 slowly or not at all. Any
    /// other chunk is returned unchanged.
    pub fn decoded(self) -> Self {
        match self {
            Self::Texture(texture) if texture.encoding == Encoding::Bc7 => {
                Self::Texture(Arc::new(texture.decoded()))
            }
            other => other,
        }
    }

    pub fn kind(&self) -> ChunkKind {
        match self {
            Self::Sector(_) => ChunkKind::Sector,
            Self::ClusterTable(_) => ChunkKind::ClusterTable,
            Self::Geometry(_) => ChunkKind::Geometry,
            Self::Texture(_) => ChunkKind::Texture,
            Self::Names(_) => ChunkKind::Names,
            Self::Light(_) => ChunkKind::Light,
            Self::NavMesh(_) => ChunkKind::NavMesh,
        }
    }
}
