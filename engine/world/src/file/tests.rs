//! Tests that a file of format version 1 converts to version 2 without loss, and that version 2 can
//! gain new data without breaking its readers.

use super::v2::chunk_table::{StoredEntry, StoredGroup};
use super::v2::sections::{SectionWriter, serialise};
use super::*;
use crate::{Chunk, ChunkId, ChunkKind, Index};
use std::io::Cursor;
use std::path::Path;

const RELEASE_0_1: &[u8] =
    include_bytes!("../../../../tools/promenade/tests/releases/0.1/world.walk");

fn header(file: &[u8]) -> Result<Header, FileError> {
    Header::parse(Path::new("a.walk"), &file[..Header::BYTES as usize], file.len() as u64)
}

fn read(file: &[u8]) -> Result<(Index, Vec<Chunk>), FileError> {
    let at = |range: std::ops::Range<u64>| &file[range.start as usize..range.end as usize];
    let decoder =
        Decoder::new(Path::new("a.walk"), header(file)?, at(header(file)?.index_range()))?;
    let entries = decoder.index().chunks.iter().zip(0..);
    let chunks = entries.map(|(entry, id)| decoder.decode(id, at(entry.range())));
    Ok((Index::clone(decoder.index()), chunks.collect::<Result<_, _>>()?))
}

/// Returns the world file that release 0.1 baked, rewritten in format version 2.
fn version_2() -> Vec<u8> {
    let (index, chunks) = read(RELEASE_0_1).unwrap();
    let bounds = index.chunks.iter().map(|entry| entry.bounds);
    let (chunks, mut file) = (Vec::from_iter(chunks.into_iter().zip(bounds)), Cursor::default());
    write_world(&mut file, index, &chunks).unwrap();
    file.into_inner()
}

/// A world file of format version 2, taken apart so that a test can add data to it as a future
/// release might.
struct Parts {
    /// The serialised sections of the file's index, except for the section that lists the chunks.
    sections: Vec<u8>,
    /// The name of each chunk's kind, its entry in the file's index, and its decompressed content.
    chunks: Vec<(String, StoredEntry, Vec<u8>)>,
}

impl Parts {
    fn of(file: &[u8]) -> Self {
        let header = header(file).unwrap();
        let index = frame::decompress(&file[header.index_offset as usize..], header.index_checksum);
        let (index, mut parts) =
            (index.unwrap(), Self { sections: Vec::new(), chunks: Vec::new() });
        let mut rest = &index[..];
        while !rest.is_empty() {
            let (section, after): ((&str, bool, &[u8]), _) =
                postcard::take_from_bytes(rest).unwrap();
            rest = after;
            if section.0 != "chunks" {
                parts.sections.extend(serialise(&section));
                continue;
            }
            for StoredGroup { kind, entries } in postcard::from_bytes::<Vec<_>>(section.2).unwrap()
            {
                for entry in entries {
                    let stored = &file[entry.offset as usize..][..entry.stored_bytes as usize];
                    let content = frame::decompress(stored, entry.checksum).unwrap();
                    parts.chunks.push((kind.clone(), entry, content));
                }
            }
        }
        parts
    }

    /// Reassembles the world file with its chunks in reverse order, to show that the reader does
    /// not depend on the usual order.
    fn into_file(mut self) -> Vec<u8> {
        let mut file = vec![0; Header::BYTES as usize];
        for (_, entry, content) in self.chunks.iter_mut().rev() {
            let stored = frame::compress(content);
            (entry.offset, entry.stored_bytes) = (file.len() as u64, stored.len() as u32);
            entry.checksum = crc32fast::hash(&stored);
            file.extend(stored);
        }
        let mut groups = Vec::<StoredGroup>::new();
        for (kind, entry, _) in self.chunks {
            match groups.iter_mut().find(|group| group.kind == kind) {
                Some(group) => group.entries.push(entry),
                None => groups.insert(0, StoredGroup { kind, entries: vec![entry] }),
            }
        }
        let mut index = SectionWriter { bytes: self.sections };
        index.required("chunks", &groups);
        let (stored, index_offset) = (frame::compress(&index.bytes), file.len() as u64);
        let (index_checksum, file_bytes) =
            (crc32fast::hash(&stored), index_offset + stored.len() as u64);
        let header = Header { version: 2, index_checksum, index_offset, file_bytes };
        file[..Header::BYTES as usize].copy_from_slice(&header.to_bytes());
        [file, stored].concat()
    }

    fn chunk_of_kind(&mut self, name: &str) -> &mut (String, StoredEntry, Vec<u8>) {
        self.chunks.iter_mut().find(|(kind, ..)| kind == name).unwrap()
    }
}

fn section(name: &str, is_required: bool) -> Vec<u8> {
    serialise(&(name, is_required, [7_u8; 300].as_slice()))
}

/// Returns a world's chunks in the order in which its clusters and other records refer to them. Two
/// worlds that number their chunks differently can then be compared.
fn referenced_chunks((index, chunks): &(Index, Vec<Chunk>)) -> Vec<&Chunk> {
    let clusters = chunks.iter().flat_map(|chunk| match chunk {
        Chunk::ClusterTable(clusters) => &clusters[..],
        _ => &[],
    });
    let ids = (0..index.sector_count())
        .chain(clusters.flat_map(|each| index.optional_chunks_of(each).chain([each.chunk])))
        .chain(index.proxies.iter().map(|proxy| proxy.coarse.chunk))
        .chain(
            [ChunkKind::Names, ChunkKind::NavMesh]
                .into_iter()
                .flat_map(|kind| index.chunks_of_kind(kind)),
        );
    ids.map(|id: ChunkId| &chunks[id as usize]).collect()
}

#[test]
fn a_world_of_version_1_is_the_same_after_it_is_written_as_version_2() {
    let ((old_index, old_chunks), file) = (read(RELEASE_0_1).unwrap(), version_2());
    let (new_index, new_chunks) = read(&file).unwrap();
    assert_eq!((RELEASE_0_1[8], file[8]), (1, 2));
    assert!(ChunkKind::ALL.iter().all(|&kind| old_index.chunks_of_kind(kind).count() > 0));
    assert!(new_chunks == old_chunks && old_index.lighting.is_some());
    // Version 1 stored each chunk's measured size, which the element counts should reproduce.
    for (old, new) in old_index.chunks.iter().zip(&new_index.chunks) {
        let ratio = new.unpacked_bytes as f64 / old.unpacked_bytes as f64;
        assert!((0.97..1.25).contains(&ratio), "{ratio} for {old:?}");
        assert_eq!((old.kind, old.bounds), (new.kind, new.bounds));
    }
    assert_eq!(Index { chunks: old_index.chunks.clone(), ..new_index }, old_index);
}

#[test]
fn chunks_in_another_order_and_unknown_sections_and_kinds_change_nothing() {
    let mut parts = Parts::of(&version_2());
    parts.sections.splice(0..0, section("probes", false));
    let (_, entry, content) = parts.chunk_of_kind("geometry");
    content.extend(section("lightmap uvs", false));
    entry.counts.extend([0, 0, 9]);
    let unknown = StoredEntry { counts: vec![3], ..*entry };
    parts.chunks.insert(1, ("probe".into(), unknown, section("probe", true)));

    let (expected, found) = (read(RELEASE_0_1).unwrap(), read(&parts.into_file()).unwrap());
    assert!(found.1 != expected.1 && found.1.len() == expected.1.len());
    assert!(referenced_chunks(&found) == referenced_chunks(&expected));
}

#[test]
fn an_unknown_section_that_is_required_asks_for_a_newer_program() {
    let [mut in_index, mut in_chunk] = [0; 2].map(|_| Parts::of(&version_2()));
    in_index.sections.extend(section("variants", true));
    in_chunk.chunk_of_kind("light").2.extend(section("variants", true));
    for parts in [in_index, in_chunk] {
        let message = read(&parts.into_file()).unwrap_err().to_string();
        assert!(
            message.starts_with("a.walk: ") && message.contains("(variants); update"),
            "{message}"
        );
    }
}

#[test]
fn counts_that_understate_a_chunk_and_a_reference_to_no_chunk_are_damage() {
    let [mut understated, mut dangling] = [0; 2].map(|_| Parts::of(&version_2()));
    understated.chunk_of_kind("geometry").1.counts[0] -= 1;
    dangling.chunks.retain(|(kind, ..)| kind != "light");
    for parts in [understated, dangling] {
        assert!(read(&parts.into_file()).unwrap_err().to_string().contains("is damaged"));
    }
}
