//! The index's table of chunks, grouped by kind, and the references that point into it.
//!
//! A stored reference is a chunk's *ordinal*: its position among the chunks of its kind. At run
//! time a reference is a [`ChunkId`]. The reader numbers the sectors first and the cluster tables
//! next, so that the cull can find either by arithmetic, and then the rest in the order of the
//! file.

use super::counts::{self, Counts};
use crate::file::error::Undecodable;
use crate::file::stored::Stored;
use crate::file::v1::records;
use crate::{Chunk, ChunkEntry, ChunkId, ChunkKind, Index};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// All the chunks of one kind.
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
    /// A later writer may append counts, for the sections that it adds to the chunk.
    pub counts: Vec<u32>,
}

/// Returns the stored name of a kind of chunk, which is also the name of its main section.
pub fn name_of(kind: ChunkKind) -> &'static str {
    match kind {
        ChunkKind::Sector => "sector",
        ChunkKind::ClusterTable => "clusters",
        ChunkKind::Geometry => "geometry",
        ChunkKind::Texture => "texture",
        ChunkKind::Names => "names",
        ChunkKind::Light => "light",
        ChunkKind::NavMesh => "walkways",
    }
}

/// The part of the stored table that the runtime index has no use for, but decoding does.
#[derive(Default)]
pub struct ChunkTable {
    /// The id of each chunk, by its kind and then by its ordinal.
    ids: BTreeMap<ChunkKind, Vec<ChunkId>>,
    /// The element counts of each chunk, by its id.
    counts: Vec<Counts>,
    /// The byte ranges of the chunks whose kind this program does not know.
    pub skipped: Vec<Range<u64>>,
}

impl ChunkTable {
    /// Gives each chunk of a known kind an id. Also returns their entries, in the order of the ids.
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

    /// Replaces each ordinal with the id of the chunk that it refers to.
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

    /// Returns whether the table allowed for at least this many elements in a chunk.
    pub fn has_counts(&self, id: ChunkId, actual: &Counts) -> bool {
        self.counts[id as usize].iter().zip(actual).all(|(stated, actual)| stated >= actual)
    }
}

/// A field that refers to a chunk, with the kind that the chunk must have.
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
