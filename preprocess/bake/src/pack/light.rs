//! Packs the clusters' baked light into chunks, the units that are streamed from disk.

use super::geometry::is_large;
use promenade_world::{ChunkId, Cluster, LightmapRef};

/// Baked light is streamed from disk in chunks, and a chunk is full at this many 32-bit words (32
/// kB). A cluster whose light needs more gets a chunk of its own.
const WORDS_PER_CHUNK: usize = 8192;

/// Packs baked light into chunks for streaming, numbered from `first_chunk`, and stores in each
/// cluster of `records` where its light is.
///
/// `blocks` holds the encoded light of each cluster, and is empty for an unlit one. `first_vertex`
/// returns the index of a cluster's first vertex within its geometry chunk.
pub fn pack(
    blocks: Vec<Vec<u32>>,
    records: &mut [Cluster],
    first_chunk: ChunkId,
    first_vertex: impl Fn(&Cluster) -> u32,
) -> Vec<Vec<u32>> {
    let (mut chunks, mut open_chunk) = (Vec::<Vec<u32>>::new(), [None::<usize>; 2]);
    for (mut block, record) in
        blocks.into_iter().zip(records).filter(|(block, _)| !block.is_empty())
    {
        let mut own_chunk = None;
        let open_chunk = if block.len() > WORDS_PER_CHUNK {
            &mut own_chunk
        } else {
            &mut open_chunk[usize::from(is_large(&record.bounds))]
        };
        open_chunk.take_if(|&mut chunk| chunks[chunk].len() >= WORDS_PER_CHUNK);
        let chunk = *open_chunk.get_or_insert_with(|| {
            chunks.push(Vec::new());
            chunks.len() - 1
        });
        // Rebase the offset of the per-vertex light, so that it works with chunk vertex indices.
        block[0] = block[0].wrapping_sub(2 * first_vertex(record));
        record.light = Some(LightmapRef {
            chunk: first_chunk + chunk as ChunkId,
            first_word: chunks[chunk].len() as u32,
        });
        chunks[chunk].extend(block);
    }
    chunks
}
