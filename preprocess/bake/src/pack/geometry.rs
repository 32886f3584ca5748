//! Fills chunks with the clusters' triangles.

use promenade_model::clusters::Clusters;
use promenade_world::{Bounds, ChunkId, Cluster, Geometry, IndexRange};

/// About 40 kB: small enough to stream closely, and large enough to keep the draw calls few.
const VERTICES_PER_CHUNK: usize = 1024;

/// Such a cluster is seen from many more places than most.
pub fn is_large(bounds: &Bounds) -> bool {
    bounds.size().length() > 2.5
}

/// Each piece is stored once. Shared pieces are needed all over, and large ones all around, so each
/// of those kinds gets chunks of its own.
pub fn pack(clusters: &Clusters, first_chunk: ChunkId) -> (Vec<Geometry>, Vec<Cluster>) {
    let mut uses = vec![0_usize; clusters.pieces.len()];
    clusters.placed.iter().for_each(|placed| uses[placed.piece] += 1);

    let mut chunks = Chunks::new(first_chunk);
    let mut filling: [Option<ChunkId>; 3] = [None; 3];
    let mut stored: Vec<Option<IndexRange>> = vec![None; clusters.pieces.len()];
    let records = clusters.placed.iter().zip(0..).map(|(placed, id)| {
        let piece = &clusters.pieces[placed.piece];
        let IndexRange { chunk, first_index, index_count } = *stored[placed.piece]
            .get_or_insert_with(|| {
                let kind =
                    if uses[placed.piece] > 1 { 2 } else { usize::from(is_large(&placed.bounds)) };
                let chunk = chunks.with_room(&mut filling[kind]);
                chunks.append(chunk, [&piece.geometry])
            });
        Cluster {
            id,
            object: placed.object,
            material: piece.material as u32,
            chunk,
            first_index,
            index_count,
            transform: glam::Affine3A::from_mat4(glam::DMat4::from(placed.transform).as_mat4()),
            bounds: placed.bounds,
            layer: placed.layer,
            motion: placed.motion,
            light: None,
            mirror: placed.mirror,
        }
    });
    let records = records.collect();
    (chunks.all, records)
}

/// Chunks of geometry with consecutive numbers.
pub struct Chunks {
    first: ChunkId,
    pub all: Vec<Geometry>,
}

impl Chunks {
    pub fn new(first: ChunkId) -> Self {
        Self { first, all: Vec::new() }
    }

    pub fn begin(&mut self) -> ChunkId {
        self.all.push(Geometry::default());
        self.first + self.all.len() as ChunkId - 1
    }

    /// The one that is being filled, which becomes a new one if it is full.
    pub fn with_room(&mut self, filling: &mut Option<ChunkId>) -> ChunkId {
        filling.take_if(|id| {
            self.all[(*id - self.first) as usize].vertices.len() >= VERTICES_PER_CHUNK
        });
        *filling.get_or_insert_with(|| self.begin())
    }

    pub fn append<'a>(
        &mut self,
        chunk: ChunkId,
        parts: impl IntoIterator<Item = &'a Geometry>,
    ) -> IndexRange {
        let whole = &mut self.all[(chunk - self.first) as usize];
        let first_index = whole.indices.len() as u32;
        parts.into_iter().for_each(|part| whole.append(part));
        IndexRange { chunk, first_index, index_count: whole.indices.len() as u32 - first_index }
    }
}
