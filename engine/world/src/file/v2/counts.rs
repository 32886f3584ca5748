//! The numbers of elements in a chunk, such as vertices and indices, and the memory that they
//! imply.
//!
//! The loader must know a chunk's size in memory before it reads the chunk. That size depends on
//! the reader's types and pointer width, so the file stores counts and each reader multiplies them.

use crate::{BvhNode, Cell, Chunk, ChunkKind, Cluster, ClusterRef, LANES};
use crate::{NavPoint, Patch, Portal, Vertex};

/// How many elements of each type one chunk holds, from which its size in memory is estimated. For
/// example, geometry has `[vertices, indices, 0, 0]`. [`of`] covers each kind of chunk.
pub type Counts = [u32; 4];

/// The bytes that a typical allocator adds to an allocation, on average.
const ALLOCATION_OVERHEAD: usize = 16;

pub fn of(chunk: &Chunk) -> Counts {
    let counts = match chunk {
        Chunk::Sector(sector) => {
            let total = |count: fn(&Cell) -> usize| sector.cells().iter().map(count).sum();
            [
                sector.cells().len(),
                total(|cell| cell.portals.len()),
                total(|cell| cell.contents.len()),
                total(|cell| cell.pvs.as_ref().map_or(0, crate::Pvs::run_count)),
            ]
        }
        Chunk::ClusterTable(clusters) => [clusters.len(), 0, 0, 0],
        Chunk::Geometry(mesh) => [mesh.vertices.len(), mesh.indices.len(), 0, 0],
        Chunk::Texture(texture) => [texture.bytes.len(), 0, 0, 0],
        Chunk::Light(words) => [words.len(), 0, 0, 0],
        Chunk::NavMesh(navmesh) => {
            let links = navmesh.patches.iter().map(|patch| patch.neighbours.len());
            [navmesh.patches.len(), links.sum(), navmesh.destinations.len(), 0]
        }
        Chunk::Names(names) => [names.len(), names.iter().map(String::len).sum(), 0, 0],
    };
    counts.map(|count| count.try_into().unwrap_or(u32::MAX))
}

/// Estimates the heap memory of a decoded chunk, in bytes.
pub fn memory_bytes(kind: ChunkKind, counts: Counts) -> u64 {
    // A box takes one lane of a node, and every node but a cell's first takes one of its parent's.
    const BOX: usize = size_of::<BvhNode>().div_ceil(LANES - 1);
    // A cell owns four lists, and on average leaves half a node of its hierarchy empty.
    const CELL: usize = size_of::<Cell>() + 4 * ALLOCATION_OVERHEAD + size_of::<BvhNode>() / 2;
    let element_bytes: [usize; 4] = match kind {
        ChunkKind::Sector => {
            [CELL, size_of::<Portal>() + BOX, size_of::<ClusterRef>() + BOX, size_of::<[u32; 2]>()]
        }
        ChunkKind::ClusterTable => [size_of::<Cluster>(), 0, 0, 0],
        ChunkKind::Geometry => [size_of::<Vertex>(), size_of::<u16>(), 0, 0],
        ChunkKind::Texture => [1, 0, 0, 0],
        ChunkKind::Light => [size_of::<u32>(), 0, 0, 0],
        ChunkKind::NavMesh => {
            let patch = size_of::<Patch>() + ALLOCATION_OVERHEAD;
            [patch, size_of::<u32>(), size_of::<Option<NavPoint>>(), 0]
        }
        ChunkKind::Names => [size_of::<String>() + ALLOCATION_OVERHEAD, 1, 0, 0],
    };
    let lists = counts.into_iter().zip(element_bytes).filter(|&(count, _)| count > 0);
    lists.map(|(count, bytes)| u64::from(count) * bytes as u64 + ALLOCATION_OVERHEAD as u64).sum()
}
