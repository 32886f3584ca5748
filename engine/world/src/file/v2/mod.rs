//! Format version 2, which is designed to grow without breaking older files or older readers.
//!
//! - The index and every chunk are lists of named [sections]. New data goes in a new
//!   section, which an older reader skips and whose absence a newer reader fills with a default.
//! - The index lists the chunks [by kind](chunk_table). A reference to a chunk counts within its
//!   kind, so chunks may lie in any order, and a reader skips kinds that it does not know.
//! - A chunk's entry has its [element counts](counts), from which each reader works out how much
//!   memory the chunk will take in its own types.

pub mod chunk_table;
mod counts;
pub mod sections;
#[cfg(not(target_family = "wasm"))]
pub mod write;

pub use chunk_table::ChunkTable;

use super::error::Undecodable;
use super::stored::Stored;
use super::v1::{self, records};
use crate::{Chunk, ChunkId, ChunkKind, Index};
use sections::SectionReader;
use serde::{Deserialize, Serialize};

/// The section of the file's index that is named `world`. It holds the world's placement, bounds
/// and starting point, and its numbers of clusters and objects.
#[derive(Serialize, Deserialize)]
struct WorldSection {
    siting: records::Siting,
    bounds: records::Bounds,
    start: records::Start,
    cluster_count: u32,
    object_count: u32,
}

/// The section of the file's index that is named `proxies`. It lists the simplified meshes that are
/// drawn in place of geometry that is not loaded.
#[derive(Default, Serialize, Deserialize)]
struct ProxiesSection {
    material: u32,
    meshes: Vec<records::ProxyMesh>,
}

/// Decodes the decompressed content of a file's index. Also returns the [`ChunkTable`] that is
/// needed to decode the file's chunks.
pub fn decode_index(content: &[u8]) -> Result<(Index, ChunkTable), Undecodable> {
    let mut sections = SectionReader::new(content)?;
    let world: WorldSection = sections.required("world")?;
    let proxies: ProxiesSection = sections.or_default("proxies")?;
    let (table, chunks) = ChunkTable::load(sections.required("chunks")?)?;
    let mut index = Index {
        siting: world.siting.load(),
        summary: sections.required::<records::Summary>("summary")?.load(),
        bounds: world.bounds.load(),
        start: world.start.load(),
        tree: sections.required::<records::Tree>("cells")?.load(),
        cluster_count: world.cluster_count,
        object_count: world.object_count,
        materials: sections.required::<Vec<records::Material>>("materials")?.load(),
        doors: sections.or_default::<Vec<records::Door>>("doors")?.load(),
        rooms: sections.or_default::<Vec<records::Room>>("rooms")?.load(),
        tours: sections.or_default::<Vec<records::Tour>>("tours")?.load(),
        lighting: sections.optional::<records::Lighting>("lighting")?.load(),
        mirrors: sections.or_default::<Vec<records::Mirror>>("mirrors")?.load(),
        glass_order: sections.optional::<records::Tree>("glass")?.load().unwrap_or_default(),
        proxies: proxies.meshes.load(),
        proxy_material: proxies.material,
        chunks,
    };
    sections.finish()?;
    table.resolve(chunk_table::references_in_index(&mut index))?;
    Ok((index, table))
}

/// Decodes the decompressed content of a chunk.
pub fn decode_chunk(
    table: &ChunkTable,
    id: ChunkId,
    kind: ChunkKind,
    content: &[u8],
) -> Result<Chunk, Undecodable> {
    let mut sections = SectionReader::new(content)?;
    let record = sections.take(chunk_table::name_of(kind));
    sections.finish()?;
    let mut chunk = v1::decode_chunk(id, kind, record.ok_or(Undecodable::Damaged)?)?;
    table.resolve(chunk_table::references_in_chunk(&mut chunk))?;
    // The loader has reserved memory on the word of the counts, so they must not understate it.
    table.has_counts(id, &counts::of(&chunk)).then_some(chunk).ok_or(Undecodable::Damaged)
}
