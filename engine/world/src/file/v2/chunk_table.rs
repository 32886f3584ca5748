//! The index's table of chunks, grouped by kind, and the references that point into it.
//!
//! In the file, a chunk is referred to by its *ordinal*: its position among the chunks of its kind.
//! At run time it is referred to by a [`ChunkId`]. The reader numbers the chunks of cells first and
//! the chunks of cluster records next, so that culling can compute a chunk's id from a cell's or a
//! cluster's. The rest follow in the order of the file.

use super::counts::{self, Counts};
use crate::file::error::Undecodable;
use crate::file::stored::Stored;
use crate::file::v1::records;
use crate::{Chunk, ChunkEntry, ChunkId, ChunkKind, Index};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The entries in the file's index for all the chunks of one kind, such as all the textures.
#[derive(Serialize, Deserialize)]
pub struct StoredGroup {
    pub kind: String,
    pub entries: Vec<StoredEntry>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredEntry {
    pub bounds: records::Bounds,
    pub offset: u64,
    pub stored_bytes: u32,
    pub checksum: u32,
    /// The numbers of elements in the chunk, such as vertices and indices. The reader estimates the
    /// chunk's size in memory from them. A later release may append more counts.
    pub counts: Vec<u32>,
}

/// Returns the name that identifies a kind of chunk in a world file. Chunks are divided into named
/// sections, and the one with a chunk's main data has this name too.
pub fn name_of(kind: ChunkKind) -> &'static str {
    match kind {
        ChunkKind::Sector => "sector",
        ChunkKind::ClusterTable => "clusters",
        ChunkKind::Geometry => "geometry",
        ChunkKind::Texture => "texture",
        ChunkKind::Names => "names",
        ChunkKind::Light => "light",
        ChunkKind::NavMesh => "navmesh",
    }
}

/// The information from the file's list of chunks that is needed only to decode and check them, and
/// so is left out of the runtime index.
#[derive(Default)]
pub struct ChunkTable {
    /// The runtime id of each chunk, by its kind and then by its position among the chunks of that
    /// kind.
    ids: BTreeMap<ChunkKind, Vec<ChunkId>>,
    /// The numbers of elements, such as vertices and indices, that the file declares for each
    /// chunk, indexed by chunk id.
    counts: Vec<Counts>,
    /// The byte ranges of the chunks that were skipped because this program does not know their
    /// kind, as when a later release wrote the file.
    pub skipped: Vec<Range<u64>>,
}

impl ChunkTable {
    /// Numbers the chunks that a file's index lists in `groups`, skipping kinds that this program
    /// does not know. Returns the mapping from stored references to those ids, and the chunks'
    /// entries in id order.
    pub fn load(groups: Vec<StoredGroup>) -> Result<(Self, Vec<ChunkEntry>), Undecodable> {
        let (mut table, mut known) = (Self::default(), Vec::new());
        for StoredGroup { kind: name, entries } in groups {
            let Some(kind) = ChunkKind::ALL.into_iter().find(|&kind| name_of(kind) == name) else {
                let end =
                    |entry: &StoredEntry| entry.offset.saturating_add(entry.stored_bytes.into());
                table.skipped.extend(entries.iter().map(|entry| entry.offset..end(entry)));
                continue;
            };
            if table.ids.insert(kind, vec![0; entries.len()]).is_some() {
                return Err(Undecodable::Damaged);
            }
            known.extend(entries.into_iter().enumerate().map(|(n, entry)| (kind, n, entry)));
        }
        known.sort_by_key(|&(kind, ordinal, ref entry)| match kind {
            ChunkKind::Sector => (0, ordinal as u64),
            ChunkKind::ClusterTable => (1, ordinal as u64),
            _ => (2, entry.offset),
        });

        let mut entries = Vec::with_capacity(known.len());
        for ((kind, ordinal, entry), id) in known.into_iter().zip(0..) {
            let counts = std::array::from_fn(|n| entry.counts.get(n).copied().unwrap_or(0));
            table.ids.entry(kind).or_default()[ordinal] = id;
            table.counts.push(counts);
            entries.push(ChunkEntry {
                kind,
                bounds: entry.bounds.load(),
                offset: entry.offset,
                stored_bytes: entry.stored_bytes,
                checksum: entry.checksum,
                unpacked_bytes: counts::memory_bytes(kind, counts),
            });
        }
        Ok((table, entries))
    }

    /// Rewrites fields that refer to chunks, such as a material's texture, after they have been
    /// read. The file numbers the chunks of each kind separately, and this converts those numbers
    /// to runtime chunk ids.
    pub fn resolve<'a>(
        &self,
        references: impl Iterator<Item = Reference<'a>>,
    ) -> Result<(), Undecodable> {
        for (kind, number) in references {
            let id = self.ids.get(&kind).and_then(|ids| ids.get(*number as usize));
            *number = *id.ok_or(Undecodable::Damaged)?;
        }
        Ok(())
    }

    /// Returns whether a decoded chunk has no more elements, such as vertices, than the file's
    /// index declared. Otherwise its memory would have been underestimated.
    pub fn has_counts(&self, id: ChunkId, actual: &Counts) -> bool {
        self.counts[id as usize].iter().zip(actual).all(|(stated, actual)| stated >= actual)
    }
}

/// A field that refers to a chunk, such as a material's texture, and the kind of chunk that it must
/// be. It is mutable because chunks are numbered differently in the file and in memory.
pub type Reference<'a> = (ChunkKind, &'a mut u32);

pub fn references_in_index(index: &mut Index) -> impl Iterator<Item = Reference<'_>> {
    let textures = index.materials.iter_mut().filter_map(|material| material.texture.as_mut());
    let of_proxies = index.proxies.iter_mut().flat_map(|proxy| {
        let ranges = proxy.coarsest.iter_mut().chain([&mut proxy.coarse]);
        let geometry = ranges.map(|range| (ChunkKind::Geometry, &mut range.chunk));
        geometry.chain([(ChunkKind::ClusterTable, &mut proxy.table)])
    });
    textures.map(|texture| (ChunkKind::Texture, texture)).chain(of_proxies)
}

pub fn references_in_chunk(chunk: &mut Chunk) -> impl Iterator<Item = Reference<'_>> {
    let clusters = match chunk {
        Chunk::ClusterTable(clusters) => Arc::make_mut(clusters),
        _ => &mut [],
    };
    clusters.iter_mut().flat_map(|cluster| {
        let light = cluster.light.iter_mut().map(|light| (ChunkKind::Light, &mut light.chunk));
        light.chain([(ChunkKind::Geometry, &mut cluster.chunk)])
    })
}
