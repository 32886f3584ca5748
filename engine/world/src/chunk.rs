//! The streamed parts of a world.

use crate::{Cluster, Encoding, Geometry, Sector, Texture, Walkways};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Cloning one is cheap, so threads can share it.
#[derive(Clone, Debug, PartialEq)]
pub enum Chunk {
    Sector(Arc<Sector>),
    ClusterTable(Arc<[Cluster]>),
    Geometry(Arc<Geometry>),
    Texture(Arc<Texture>),
    /// The objects' names, which a walk does not need.
    Names(Arc<[String]>),
    /// The baked light of some clusters, as the shader reads it.
    Light(Arc<[u32]>),
    /// Only a route needs these.
    Walkways(Arc<Walkways>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ChunkKind {
    Sector,
    ClusterTable,
    Geometry,
    Texture,
    Names,
    Light,
    Walkways,
}

impl ChunkKind {
    pub(crate) const ALL: [Self; 7] = [
        Self::Sector,
        Self::ClusterTable,
        Self::Geometry,
        Self::Texture,
        Self::Names,
        Self::Light,
        Self::Walkways,
    ];
}

impl Chunk {
    /// With a texture decoded, for a device that cannot read its blocks.
    pub fn decoded(self) -> Self {
        match self {
            Self::Texture(texture) if texture.encoding == Encoding::Bc7 => {
                Self::Texture(Arc::new(texture.decoded()))
            }
            other => other,
        }
    }

    pub(crate) fn kind(&self) -> ChunkKind {
        match self {
            Self::Sector(_) => ChunkKind::Sector,
            Self::ClusterTable(_) => ChunkKind::ClusterTable,
            Self::Geometry(_) => ChunkKind::Geometry,
            Self::Texture(_) => ChunkKind::Texture,
            Self::Names(_) => ChunkKind::Names,
            Self::Light(_) => ChunkKind::Light,
            Self::Walkways(_) => ChunkKind::Walkways,
        }
    }
}
