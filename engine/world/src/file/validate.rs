//! Range checks on decoded data. Code that uses a world can then follow its indices without
//! checking them.

use super::Header;
use crate::{
    CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, Cell, Chunk, ChunkEntry, ChunkId, ChunkKind, Cluster,
    Gate, Index, NavMesh, Patch, ProxyMesh, Pvs, Texture,
};
use std::ops::Range;

/// The maximum number of clusters in a world, far above that of any real model. It limits the
/// tables that are allocated from the count.
const MAX_CLUSTERS: u32 = 1 << 28;
/// The maximum decoded size of a chunk, far above that of any real chunk. It stops sums of sizes
/// from overflowing.
const MAX_UNPACKED_BYTES: u64 = 1 << 36;
/// The maximum number of 32-bit words in a light chunk. This is the largest storage buffer that
/// every Vulkan device can bind.
const MAX_LIGHT_WORDS: usize = 1 << 25;
/// A navigation mesh is rejected if a coordinate is larger than this, in 10 cm grid squares. No
/// real model is so large, and the limit keeps a damaged file from giving an enormous route.
const MAX_SQUARES: i32 = 1 << 16;

/// Returns whether the chunks fill the file from the header to the index, without gaps or overlaps,
/// so that every byte has a checksum. `skipped` has the byte ranges of chunks of unknown kinds.
pub fn chunks_fill(index: &Index, skipped: &[Range<u64>], index_offset: u64) -> bool {
    let known = index.chunks.iter().map(ChunkEntry::range);
    let mut ranges: Vec<Range<u64>> = known.chain(skipped.iter().cloned()).collect();
    ranges.sort_unstable_by_key(|range| range.start);
    let end =
        ranges.iter().try_fold(Header::BYTES, |end, next| (next.start == end).then_some(next.end));
    end == Some(index_offset)
}

/// Returns whether a world file's index is valid: its BSP trees are well formed, and its counts and
/// references are in range.
pub fn index(index: &Index) -> bool {
    let mut textures = index.materials.iter().filter_map(|material| material.texture);
    index.tree.is_well_formed()
        && index.glass_order.is_well_formed()
        && index.lighting.iter().all(|lighting| lighting.exposures.len() == index.tree.cell_count())
        && index.cluster_count <= MAX_CLUSTERS
        && (0..index.sector_count()).all(|id| is_kind(index, id, ChunkKind::Sector))
        && index.cluster_tables().all(|id| is_kind(index, id, ChunkKind::ClusterTable))
        && textures.all(|id| is_kind(index, id, ChunkKind::Texture))
        && index.chunks_of_kind(ChunkKind::Names).count() == 1
        && index.chunks_of_kind(ChunkKind::NavMesh).count() == 1
        && index.chunks.iter().all(|entry| entry.unpacked_bytes <= MAX_UNPACKED_BYTES)
        && (index.proxy_material as usize) < index.materials.len()
        && index
            .tours
            .iter()
            .flat_map(|tour| &tour.rooms)
            .all(|&room| (room as usize) < index.rooms.len())
        && index.doors.iter().all(|door| door.object < index.object_count)
        && index.proxies.is_sorted_by_key(|each| each.table)
        && index.proxies.iter().all(|each| proxy(index, each))
}

/// Returns whether a decoded chunk is consistent with the index, and its references are in range.
pub fn chunk(index: &Index, id: ChunkId, chunk: &Chunk) -> bool {
    match chunk {
        Chunk::Sector(sector) => {
            let per_sector = CELLS_PER_SECTOR as usize;
            let cells_left = index.tree.cell_count().saturating_sub(id as usize * per_sector);
            id < index.sector_count()
                && sector.cells().len() == cells_left.min(per_sector)
                && sector.cells().iter().all(|each| cell(index, each))
        }
        Chunk::ClusterTable(clusters) => {
            index.cluster_tables().contains(&id) && {
                let first = (id - index.sector_count()) * CLUSTERS_PER_TABLE;
                let ids = first..index.cluster_count.min(first + CLUSTERS_PER_TABLE);
                clusters.iter().map(|each| each.id).eq(ids)
                    && clusters.iter().all(|each| cluster(index, each))
            }
        }
        Chunk::Geometry(mesh) => {
            !mesh.indices.is_empty()
                && mesh.indices.iter().all(|&vertex| usize::from(vertex) < mesh.vertices.len())
        }
        Chunk::Texture(texture) => {
            [texture.width, texture.height].iter().all(|n| (1..=Texture::MAX_SIDE).contains(n))
                && texture
                    .levels()
                    .last()
                    .is_some_and(|last| last.range().end == texture.bytes.len())
        }
        // The shader checks the bounds of its own reads and loops.
        Chunk::Light(words) => (1..=MAX_LIGHT_WORDS).contains(&words.len()),
        Chunk::NavMesh(navmesh) => navigation_mesh(index, navmesh),
        Chunk::Names(names) => names.len() == index.object_count as usize,
    }
}

fn navigation_mesh(index: &Index, NavMesh { patches, destinations }: &NavMesh) -> bool {
    let is_valid = |Patch { min, max, height, neighbours, .. }: &Patch| {
        min.cmplt(*max).all()
            && min.min_element() > -MAX_SQUARES
            && max.max_element() < MAX_SQUARES
            && height.is_finite()
            && neighbours.iter().all(|&other| (other as usize) < patches.len())
    };
    patches.iter().all(is_valid)
        && destinations.len() == index.rooms.len()
        && destinations.iter().flatten().all(|point| {
            patches
                .get(point.patch as usize)
                .is_some_and(|patch| patch.nearest(point.at) == point.at)
        })
}

fn proxy(index: &Index, ProxyMesh { table, door, coarse, coarsest }: &ProxyMesh) -> bool {
    index.cluster_tables().contains(table)
        && door.is_none_or(|door| (door as usize) < index.doors.len())
        && coarsest
            .iter()
            .chain([coarse])
            .all(|range| is_kind(index, range.chunk, ChunkKind::Geometry))
}

fn is_kind(index: &Index, id: ChunkId, kind: ChunkKind) -> bool {
    index.chunks.get(id as usize).is_some_and(|entry| entry.kind == kind)
}

fn cell(index: &Index, cell: &Cell) -> bool {
    let portals_are_valid = cell.portals.iter().all(|portal| {
        (portal.neighbour as usize) < index.tree.cell_count()
            && !matches!(portal.gate, Some(Gate::Door(door)) if door as usize >= index.doors.len())
    });
    let is_in_range = |pvs: &Pvs| {
        pvs.cells.is_below(index.tree.cell_count())
            && pvs.clusters.is_below(index.cluster_count as usize)
    };
    portals_are_valid
        && cell.contents.iter().all(|reference| reference.cluster < index.cluster_count)
        && cell.pvs.as_ref().is_none_or(is_in_range)
}

fn cluster(index: &Index, cluster: &Cluster) -> bool {
    cluster.object.is_none_or(|object| object < index.object_count)
        && (cluster.material as usize) < index.materials.len()
        && is_kind(index, cluster.chunk, ChunkKind::Geometry)
        && cluster.light.is_none_or(|light| is_kind(index, light.chunk, ChunkKind::Light))
        && cluster.mirror.is_none_or(|mirror| (mirror as usize) < index.mirrors.len())
        && cluster.motion.is_none_or(|motion| (motion.door as usize) < index.doors.len())
}
