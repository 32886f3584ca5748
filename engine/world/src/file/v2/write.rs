//! Writes a world in format version 2.

use super::chunk_table::{self, Reference, StoredEntry, StoredGroup};
use super::sections::SectionWriter;
use super::{ProxiesSection, WorldSection, counts};
use crate::file::stored::Stored;
use crate::file::v1::{geometry, light, records, sector};
use crate::file::{FORMAT_VERSION, Header, frame};
use crate::{Bounds, CELLS_PER_SECTOR, Chunk, ChunkKind, Index};
use std::collections::BTreeMap;
use std::io::{self, Seek, SeekFrom, Write};

/// Writes a world file, with the chunks in the order given. Each chunk is paired with a box around
/// everything in the world that uses it.
///
/// Chunk ids in the data, such as a material's texture, must be positions in `chunks`. The existing
/// contents of `index.chunks` are ignored.
pub fn write_world(
    out: &mut (impl Write + Seek),
    mut index: Index,
    chunks: &[(Chunk, Bounds)],
) -> io::Result<()> {
    let ordinals = ordinals(chunks);
    let to_ordinal = |(_, number): Reference| *number = ordinals[*number as usize];
    let mut groups = BTreeMap::<ChunkKind, Vec<StoredEntry>>::new();
    let mut offset = out.seek(SeekFrom::Start(Header::BYTES))?;
    for ((chunk, bounds), &ordinal) in chunks.iter().zip(&ordinals) {
        let mut chunk = chunk.clone();
        chunk_table::references_in_chunk(&mut chunk).for_each(to_ordinal);
        let stored = frame::compress(&encode_chunk(&chunk, ordinal));
        let mut counts = counts::of(&chunk).to_vec();
        while counts.pop_if(|count| *count == 0).is_some() {}
        groups.entry(chunk.kind()).or_default().push(StoredEntry {
            bounds: Stored::store(bounds),
            offset,
            stored_bytes: stored.len().try_into().map_err(|_| io::ErrorKind::FileTooLarge)?,
            checksum: crc32fast::hash(&stored),
            counts,
        });
        out.write_all(&stored)?;
        offset += stored.len() as u64;
    }

    chunk_table::references_in_index(&mut index).for_each(to_ordinal);
    let group = |(kind, entries)| StoredGroup { kind: chunk_table::name_of(kind).into(), entries };
    let groups: Vec<StoredGroup> = groups.into_iter().map(group).collect();
    let stored = frame::compress(&encode_index(&index, &groups));
    out.write_all(&stored)?;
    let header = Header {
        version: FORMAT_VERSION,
        index_checksum: crc32fast::hash(&stored),
        index_offset: offset,
        file_bytes: offset + stored.len() as u64,
    };
    out.rewind()?;
    out.write_all(&header.to_bytes())
}

/// Returns each chunk's position among the chunks of its kind.
fn ordinals(chunks: &[(Chunk, Bounds)]) -> Vec<u32> {
    let mut seen = BTreeMap::<ChunkKind, u32>::new();
    let next = |(chunk, _): &(Chunk, Bounds)| {
        *seen.entry(chunk.kind()).and_modify(|last| *last += 1).or_insert(0)
    };
    chunks.iter().map(next).collect()
}

fn encode_chunk(chunk: &Chunk, ordinal: u32) -> Vec<u8> {
    let (mut sections, name) = (SectionWriter::default(), chunk_table::name_of(chunk.kind()));
    match chunk {
        Chunk::Sector(cells) => {
            sections.required(name, &sector::store(cells, ordinal * CELLS_PER_SECTOR))
        }
        Chunk::ClusterTable(clusters) => {
            sections.required(name, &Vec::from_iter(clusters.iter().map(records::Cluster::store)))
        }
        Chunk::Geometry(mesh) => sections.required(name, &geometry::store(mesh)),
        Chunk::Texture(texture) => sections.required(name, &records::Texture::store(texture)),
        Chunk::Light(words) => sections.required(name, &light::store(words)),
        Chunk::NavMesh(navmesh) => sections.required(name, &records::NavMesh::store(navmesh)),
        Chunk::Names(names) => sections.required(name, &&**names),
    }
    sections.bytes
}

fn encode_index(index: &Index, groups: &[StoredGroup]) -> Vec<u8> {
    let world = WorldSection {
        siting: Stored::store(&index.siting),
        bounds: Stored::store(&index.bounds),
        start: Stored::store(&index.start),
        cluster_count: index.cluster_count,
        object_count: index.object_count,
    };
    let proxies =
        ProxiesSection { material: index.proxy_material, meshes: Stored::store(&index.proxies) };
    let mut sections = SectionWriter::default();
    sections.required("world", &world);
    sections.required("cells", &records::Tree::store(&index.tree));
    sections.required("materials", &Vec::<records::Material>::store(&index.materials));
    sections.required("chunks", &groups);
    sections.required("summary", &records::Summary::store(&index.summary));
    sections.optional("doors", &Vec::<records::Door>::store(&index.doors));
    sections.optional("rooms", &Vec::<records::Room>::store(&index.rooms));
    sections.optional("tours", &Vec::<records::Tour>::store(&index.tours));
    if let Some(lighting) = &index.lighting {
        sections.optional("lighting", &records::Lighting::store(lighting));
    }
    sections.optional("mirrors", &Vec::<records::Mirror>::store(&index.mirrors));
    sections.optional("glass", &records::Tree::store(&index.glass_order));
    sections.optional("proxies", &proxies);
    sections.bytes
}
