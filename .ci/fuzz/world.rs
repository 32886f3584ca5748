//! Fuzzes the reader of world files, and then moves and culls in any world that it accepts.
//!
//! Checksums would reject nearly every mutation of a file, so an input replaces one part of a valid
//! file instead. Its first byte chooses the format version, and its second chooses a chunk or the
//! file's index. The rest is the decompressed content of that part.
#![no_main]

use glam::Vec3;
use promenade_walk::{
    Avatar, CullMode, DrawList, MoveInput, ResidentChunks, Router, Selection, Trip,
};
use promenade_world::{Chunk, ChunkId, Decoder, Eye, Fov, Header, View, look, write_world};
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

const VERSION_1: &[u8] = include_bytes!("../../tools/promenade/tests/releases/0.1/world.walk");
/// The value of a fuzz input's second byte that means "replace the world file's index". Other
/// values choose a chunk of the file to replace.
const INDEX: u8 = u8::MAX;

/// One valid world in each format version.
static WORLDS: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    let decoder = open(VERSION_1).expect("the release's world is valid");
    let chunks = chunks(&decoder, VERSION_1, None).expect("the release's world is valid");
    let bounds = decoder.index().chunks.iter().map(|entry| entry.bounds);
    let (chunks, mut file) = (Vec::from_iter(chunks.into_iter().zip(bounds)), Cursor::default());
    write_world(&mut file, (**decoder.index()).clone(), &chunks).expect("memory can be written");
    [VERSION_1.to_vec(), file.into_inner()]
});

fn part(file: &[u8], range: Range<u64>) -> Option<&[u8]> {
    file.get(range.start as usize..range.end as usize)
}

fn header(file: &[u8]) -> Option<Header> {
    Header::parse(Path::new(""), part(file, 0..Header::BYTES)?, file.len() as u64).ok()
}

fn open(file: &[u8]) -> Option<Decoder> {
    let header = header(file)?;
    Decoder::new(Path::new(""), header, part(file, header.index_range())?).ok()
}

/// Decodes every chunk of a world file. `replaced` names a chunk, and gives the fuzzed content to
/// decode in its place.
fn chunks(
    decoder: &Decoder,
    file: &[u8],
    replaced: Option<(ChunkId, &[u8])>,
) -> Option<Vec<Chunk>> {
    let entries = decoder.index().chunks.iter().zip(0..);
    let chunks = entries.map(|(entry, id)| match replaced {
        Some((replaced, content)) if replaced == id => decoder.decode_content(id, content).ok(),
        _ => decoder.decode(id, part(file, entry.range())?).ok(),
    });
    chunks.collect()
}

fn with_index(file: &[u8], content: &[u8]) -> Option<Vec<u8>> {
    let stored = zstd::bulk::compress(content, 1).ok()?;
    let mut file = [part(file, 0..header(file)?.index_range().start)?, &stored].concat();
    let length = file.len() as u64;
    file[12..16].copy_from_slice(&crc32fast::hash(&stored).to_le_bytes());
    file[24..32].copy_from_slice(&length.to_le_bytes());
    Some(file)
}

/// Seeds the fuzzer's corpus with the decompressed chunks and index of each valid world file.
fn write_seeds(corpus: &Path) -> Option<()> {
    for (file, version) in WORLDS.iter().zip(0_u8..) {
        let decoder = open(file)?;
        let ranges = decoder.index().chunks.iter().map(|entry| entry.range()).zip(0..INDEX);
        for (range, number) in ranges.chain([(header(file)?.index_range(), INDEX)]) {
            let seed = [vec![version, number], zstd::decode_all(part(file, range)?).ok()?].concat();
            std::fs::write(corpus.join(format!("{version}-{number}")), seed).ok()?;
        }
    }
    Some(())
}

/// Decodes a fuzzed world file, then moves and culls in it, to check that nothing the decoder
/// accepts causes a panic. Returns `None` if the file is rejected.
fn walk(file: &[u8], replaced: Option<(ChunkId, &[u8])>) -> Option<()> {
    let decoder = open(file)?;
    let (index, chunks) = (decoder.index(), chunks(&decoder, file, replaced)?);
    let [world, own] = [0; 2].map(|_| {
        let mut world = ResidentChunks::empty(index.clone());
        chunks.iter().zip(0..).for_each(|(chunk, id)| world.set(id, Some(chunk.clone().into())));
        world
    });
    let mut avatar = Avatar::new(own, index.start, Default::default());
    let (mut list, mut selection) = (DrawList::default(), Selection::default());
    for (mode, heading) in
        [(CullMode::default(), 0.0), (CullMode::Frustum, 0.0), (CullMode::default(), -1.5)]
    {
        avatar.step(&MoveInput { velocity: Vec3::NEG_Z, ..MoveInput::default() }, 0.1);
        let head = View::parallel(Eye {
            position: Vec3::ZERO,
            orientation: look(heading, 0.0),
            fov: Fov::centred(1.5, [1, 1]),
        });
        avatar.cull(&head, mode, &mut list);
        selection.select(&list, &head, &world, &world);
    }
    let navmesh = chunks.into_iter().find_map(|chunk| match chunk {
        Chunk::NavMesh(navmesh) => Some(navmesh),
        _ => None,
    });
    let everywhere = Trip::Tour((0..index.rooms.len() as u32).collect());
    Router::new(index.clone(), navmesh?).plan(index.start.feet, &everywhere).map(drop)
}

libfuzzer_sys::fuzz_target!(
    init: {
        if let Some(corpus) = std::env::var_os("CORPUS") {
            write_seeds(Path::new(&corpus)).expect("the corpus can be written");
        }
    },
    |input: &[u8]| {
        if let [version, number, content @ ..] = input {
            let file = &WORLDS[usize::from(*version) % WORLDS.len()];
            match *number {
                INDEX => with_index(file, content).and_then(|file| walk(&file, None)),
                id => walk(file, Some((id.into(), content))),
            };
        }
    }
);
