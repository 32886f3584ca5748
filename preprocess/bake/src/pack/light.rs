//! Fills chunks with the clusters' light.

use super::geometry::is_large;
use promenade_world::{ChunkId, Cluster, LightmapRef};

/// 32 kB. A cluster with more has a chunk to itself.
const WORDS_PER_CHUNK: usize = 8192;

/// `blocks` has one for each record, which is empty if it has no light. `first_vertex` says where
/// a record's vertices begin in their chunk.
pub fn pack(
    blocks: Vec<Vec<u32>>,
    records: &mut [Cluster],
    first_chunk: ChunkId,
    first_vertex: impl Fn(&Cluster) -> u32,
) -> Vec<Vec<u32>> {
    let (mut chunks, mut filling) = (Vec::<Vec<u32>>::new(), [None::<usize>; 2]);
    for (mut block, record) in
        blocks.into_iter().zip(records).filter(|(block, _)| !block.is_empty())
    {
        let mut apart = None;
        let filling = if block.len() > WORDS_PER_CHUNK {
            &mut apart
        } else {
            &mut filling[usize::from(is_large(&record.bounds))]
        };
        filling.take_if(|&mut chunk| chunks[chunk].len() >= WORDS_PER_CHUNK);
        let chunk = *filling.get_or_insert_with(|| {
            chunks.push(Vec::new());
            chunks.len() - 1
        });
        block[0] = block[0].wrapping_sub(2 * first_vertex(record));
        record.light = Some(LightmapRef {
            chunk: first_chunk + chunk as ChunkId,
            first_word: chunks[chunk].len() as u32,
        });
        chunks[chunk].extend(block);
    }
    chunks
}
