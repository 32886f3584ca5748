//! Fuzzes the `.walk` reader, and the code that walks through a world that it accepts.
//!
//! Checksums would reject nearly every mutation of a whole file. The first input byte therefore
//! selects a chunk of a valid world, or its index, and the rest replaces its uncompressed contents.
//! The file is then rebuilt with correct checksums. After a first byte of 255, the rest
//! is used as a whole file.
#![no_main]

use glam::Vec3;
use promenade_walk::{CullMode, DrawList, Intent, Resident, Router, Selection, Trip, Visitor};
use promenade_world::{Eye, Fov, Index, View, WorldFile, look};
use std::sync::LazyLock;

const VALID_WORLD: &[u8] = include_bytes!("../../tools/promenade/tests/releases/0.1/world.walk");

static FILE: LazyLock<tempfile::NamedTempFile> =
    LazyLock::new(|| tempfile::NamedTempFile::new().expect("a temporary file"));
static INDEX: LazyLock<Index> = LazyLock::new(|| {
    std::fs::write(FILE.path(), VALID_WORLD).expect("a temporary file");
    let index = Index::clone(WorldFile::open(FILE.path()).expect("a valid world").index());
    if let Some(corpus) = std::env::var_os("CORPUS") {
        let stored = index
            .chunks
            .iter()
            .map(|chunk| &VALID_WORLD[chunk.offset as usize..chunk.end() as usize]);
        let uncompressed = stored
            .filter_map(|bytes| zstd::decode_all(bytes).ok())
            .chain(postcard::to_stdvec(&index));
        for (bytes, number) in uncompressed.zip(0_u8..) {
            _ = std::fs::write(
                std::path::Path::new(&corpus).join(number.to_string()),
                [&[number], &bytes[..]].concat(),
            );
        }
    }
    index
});

/// Returns the valid world with the contents of chunk `number` replaced by `uncompressed`.
/// A number past the last chunk replaces the index.
fn replace_chunk(number: usize, uncompressed: &[u8]) -> Option<Vec<u8>> {
    let (mut index, mut stored) = (INDEX.clone(), zstd::bulk::compress(uncompressed, 1).ok()?);
    let mut file = VALID_WORLD[..32].to_vec();
    for (id, chunk) in index.chunks.iter_mut().enumerate() {
        let bytes = if id == number {
            &stored
        } else {
            &VALID_WORLD[chunk.offset as usize..chunk.end() as usize]
        };
        (chunk.offset, chunk.stored_bytes, chunk.checksum) =
            (file.len() as u64, bytes.len() as u32, crc32fast::hash(bytes));
        file.extend(bytes);
    }
    if number < index.chunks.len() {
        stored = zstd::bulk::compress(&postcard::to_stdvec(&index).ok()?, 1).ok()?;
    }
    let index_range =
        [file.len(), file.len() + stored.len()].map(|offset| (offset as u64).to_le_bytes());
    file[12..16].copy_from_slice(&crc32fast::hash(&stored).to_le_bytes());
    file[16..32].copy_from_slice(index_range.as_flattened());
    Some([file, stored].concat())
}

/// Opens a world, then steps, culls and plans a route in it. A bad world may fail but never panic.
fn walk(bytes: &[u8]) -> Option<()> {
    std::fs::write(FILE.path(), bytes).ok()?;
    let mut file = WorldFile::open(FILE.path()).ok()?;
    let (index, world) = (file.index().clone(), Resident::whole(&mut file).ok()?);
    let mut visitor =
        Visitor::new(Resident::whole(&mut file).ok()?, index.start, Default::default());
    let (mut list, mut selection) = (DrawList::default(), Selection::default());
    for (mode, heading) in
        [(CullMode::default(), 0.0), (CullMode::Frustum, 0.0), (CullMode::default(), -1.5)]
    {
        visitor.step(&Intent { stride: Vec3::NEG_Z, ..Intent::default() }, 0.1);
        let head = View::parallel(Eye {
            position: Vec3::ZERO,
            orientation: look(heading, 0.0),
            fov: Fov::centred(1.5, [1, 1]),
        });
        visitor.look(&head, mode, &mut list);
        selection.select(&list, &head, &world, &world);
    }
    let route = Router::new(index.clone(), file.walkways().ok()?)
        .plan(index.start.feet, &Trip::Round((0..index.rooms.len() as u32).collect()));
    route.map(drop)
}

libfuzzer_sys::fuzz_target!(init: { LazyLock::force(&INDEX); }, |input: &[u8]| {
    match input {
        [u8::MAX, whole @ ..] => walk(whole),
        [number, contents @ ..] => {
            replace_chunk(usize::from(*number), contents).and_then(|bytes| walk(&bytes))
        }
        [] => None,
    };
});
