//! Packs the clusters' geometry into chunks, the units that are streamed from disk.

use promenade_model::clusters::Clusters;
use promenade_world::{Bounds, ChunkId, Cluster, Geometry, IndexRange};

/// Geometry is streamed from disk in chunks, and a chunk is full at this many vertices, about 40
/// kB. That is small enough for fine-grained streaming, and large enough to keep draw calls few.
const VERTICES_PER_CHUNK: usize = 1024;

/// Returns whether a cluster's diagonal is over 2.5 m. Large clusters are visible from many more
/// cells than small ones, so the two are stored in separate chunks.
pub fn is_large(bounds: &Bounds) -> bool {
    bounds.size().length() > 2.5
}

/// Packs the clusters' geometry into chunks for streaming. Returns the chunks, numbered from
/// `first_chunk`, and a record for each cluster that says where its triangles are.
///
/// Instanced geometry is stored once. Instanced, large and small geometry go in separate chunks,
/// because they are needed from different distances.
pub fn pack(clusters: &Clusters, first_chunk: ChunkId) -> (Vec<Geometry>, Vec<Cluster>) {
    let mut uses = vec![0_usize; clusters.pieces.len()];
    clusters.instances.iter().for_each(|placed| uses[placed.piece] += 1);

    let mut chunks = GeometryChunks::new(first_chunk);
    let mut open_chunks: [Option<ChunkId>; 3] = [None; 3];
    let mut stored: Vec<Option<IndexRange>> = vec![None; clusters.pieces.len()];
    let records = clusters.instances.iter().zip(0..).map(|(placed, id)| {
        let piece = &clusters.pieces[placed.piece];
        let IndexRange { chunk, first_index, index_count } = *stored[placed.piece]
            .get_or_insert_with(|| {
                let kind =
                    if uses[placed.piece] > 1 { 2 } else { usize::from(is_large(&placed.bounds)) };
                let chunk = chunks.chunk_with_space(&mut open_chunks[kind]);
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

/// A growing list of geometry chunks with consecutive IDs.
pub struct GeometryChunks {
    first: ChunkId,
    pub all: Vec<Geometry>,
}

impl GeometryChunks {
    pub fn new(first: ChunkId) -> Self {
        Self { first, all: Vec::new() }
    }

    /// Adds an empty chunk and returns its ID.
    pub fn start_chunk(&mut self) -> ChunkId {
        self.all.push(Geometry::default());
        self.first + self.all.len() as ChunkId - 1
    }

    /// Returns the ID of a geometry chunk that has space for more vertices. `open_chunk` is the one
    /// being filled, and is replaced with a new chunk if it is full or `None`.
    pub fn chunk_with_space(&mut self, open_chunk: &mut Option<ChunkId>) -> ChunkId {
        open_chunk.take_if(|id| {
            self.all[(*id - self.first) as usize].vertices.len() >= VERTICES_PER_CHUNK
        });
        *open_chunk.get_or_insert_with(|| self.start_chunk())
    }

    /// Appends `parts` to a chunk, and returns the range of indices that they occupy.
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
