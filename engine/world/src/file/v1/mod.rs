//! Format version 1, which release 0.1 wrote.
//!
//! **The stored types in this module are frozen.** Users' files depend on the order and the type of
//! every field. When a runtime type changes, change only the conversion to it.
//!
//! Version 1 stores the index and each chunk as one record, and refers to a chunk by its position
//! in the file. Version 2 reuses the records that it has not had to change.

pub mod geometry;
pub mod light;
pub mod records;
pub mod sector;

use super::error::Undecodable;
use super::stored::Stored;
use crate::{CELLS_PER_SECTOR, Chunk, ChunkEntry, ChunkId, ChunkKind, Cluster, Index};
use serde::Deserialize;
use std::sync::Arc;

#[derive(Deserialize)]
struct StoredIndex {
    siting: records::Siting,
    summary: records::Summary,
    bounds: records::Bounds,
    start: records::Start,
    tree: records::Tree,
    cluster_count: u32,
    object_count: u32,
    materials: Vec<records::Material>,
    doors: Vec<records::Door>,
    rooms: Vec<records::Room>,
    tours: Vec<records::Tour>,
    lighting: Option<records::Lighting>,
    mirrors: Vec<records::Mirror>,
    glass_order: records::Tree,
    proxies: Vec<records::ProxyMesh>,
    proxy_material: u32,
    chunks: Vec<StoredEntry>,
}

#[derive(Deserialize)]
struct StoredEntry {
    /// The chunk's kind, such as geometry or texture, as an index into [`KINDS`].
    kind: u32,
    bounds: records::Bounds,
    offset: u64,
    stored_bytes: u32,
    checksum: u32,
    /// The chunk's size in memory after decoding, in bytes, as measured by the program that wrote
    /// the file. The reader uses it to budget memory before loading the chunk.
    unpacked_bytes: u64,
}

const KINDS: [ChunkKind; 7] = [
    ChunkKind::Sector,
    ChunkKind::ClusterTable,
    ChunkKind::Geometry,
    ChunkKind::Texture,
    ChunkKind::Names,
    ChunkKind::Light,
    ChunkKind::NavMesh,
];

impl StoredEntry {
    fn load(self) -> Result<ChunkEntry, Undecodable> {
        let Self { kind, bounds, offset, stored_bytes, checksum, unpacked_bytes } = self;
        let kind = *KINDS.get(kind as usize).ok_or(Undecodable::Damaged)?;
        let bounds = bounds.load();
        Ok(ChunkEntry { kind, bounds, offset, stored_bytes, checksum, unpacked_bytes })
    }
}

/// Decodes the decompressed content of an index.
pub fn decode_index(content: &[u8]) -> Result<Index, Undecodable> {
    let stored: StoredIndex = postcard::from_bytes(content)?;
    Ok(Index {
        siting: stored.siting.load(),
        summary: stored.summary.load(),
        bounds: stored.bounds.load(),
        start: stored.start.load(),
        tree: stored.tree.load(),
        cluster_count: stored.cluster_count,
        object_count: stored.object_count,
        materials: stored.materials.load(),
        doors: stored.doors.load(),
        rooms: stored.rooms.load(),
        tours: stored.tours.load(),
        lighting: stored.lighting.load(),
        mirrors: stored.mirrors.load(),
        glass_order: stored.glass_order.load(),
        proxies: stored.proxies.load(),
        proxy_material: stored.proxy_material,
        chunks: stored.chunks.into_iter().map(StoredEntry::load).collect::<Result<_, _>>()?,
    })
}

/// Decodes a chunk of the given kind from its decompressed bytes, `record`.
pub fn decode_chunk(id: ChunkId, kind: ChunkKind, record: &[u8]) -> Result<Chunk, Undecodable> {
    use postcard::from_bytes;
    Ok(match kind {
        ChunkKind::Sector => {
            let first_cell = id.checked_mul(CELLS_PER_SECTOR).ok_or(Undecodable::Damaged)?;
            Chunk::Sector(Arc::new(sector::load(&from_bytes::<Vec<_>>(record)?, first_cell)))
        }
        ChunkKind::ClusterTable => {
            let clusters: Vec<Cluster> = from_bytes::<Vec<records::Cluster>>(record)?.load();
            Chunk::ClusterTable(clusters.into())
        }
        ChunkKind::Geometry => Chunk::Geometry(Arc::new(geometry::load(&from_bytes(record)?))),
        ChunkKind::Texture => {
            Chunk::Texture(Arc::new(from_bytes::<records::Texture>(record)?.load()))
        }
        ChunkKind::Light => Chunk::Light(light::load(&from_bytes(record)?).into()),
        ChunkKind::NavMesh => {
            Chunk::NavMesh(Arc::new(from_bytes::<records::NavMesh>(record)?.load()))
        }
        ChunkKind::Names => Chunk::Names(from_bytes::<Vec<String>>(record)?.into()),
    })
}
