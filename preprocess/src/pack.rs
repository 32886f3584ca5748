//! Packs cells, geometry and textures into chunks that are each needed in one part of the world.

use crate::cells::Space;
use crate::clusters::Clusters;
use crate::visibility::Visible;
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_ROSTER, Cell, Chunk, ChunkId, Cluster, Geometry, Index,
    Listing, Material, Pvs, RunSet, Sector, Texture,
};
use rayon::prelude::*;
use std::sync::Arc;

/// About 150 kB: small enough to stream closely, and large enough to keep the draw calls few.
const VERTICES_PER_CHUNK: usize = 4096;

/// The cells in their runs, as yet with no visible sets.
pub fn sectors(spaces: Vec<Space>, contents: Vec<Vec<Listing>>) -> Vec<Sector> {
    let cells =
        spaces.into_par_iter().zip(contents).map(|(Space { bounds, portals }, contents)| Cell {
            bounds: bounds.rounded_outward(),
            portals,
            contents,
            pvs: None,
        });
    cells.chunks(CELLS_PER_SECTOR as usize).map(Sector::new).collect()
}

/// Sectors, rosters, textures, then geometry; each with the bounds of what uses it. The textures of
/// `materials` become the numbers of their chunks.
pub fn chunks(
    mut sectors: Vec<Sector>,
    visible: Vec<Option<Visible>>,
    clusters: &Clusters,
    materials: &mut [Material],
    textures: Vec<Texture>,
) -> Vec<(Chunk, Bounds)> {
    let first_roster = sectors.len() as u32;
    let first_texture = first_roster + (clusters.placed.len() as u32).div_ceil(CLUSTERS_PER_ROSTER);
    let slots = materials.iter_mut().flat_map(|material| &mut material.texture);
    slots.for_each(|slot| *slot += first_texture);
    let (geometry, records) = pack_geometry(clusters, first_texture + textures.len() as u32);
    let chunk_count = first_texture + (textures.len() + geometry.len()) as u32;

    let chunks_of = |record: &Cluster| {
        let own = [first_roster + record.id / CLUSTERS_PER_ROSTER, record.chunk];
        own.into_iter().chain(materials[record.material as usize].texture)
    };
    let with_chunks = |Visible { cells, clusters }| {
        let chunks = if clusters == RunSet::below(records.len() as u32) {
            RunSet::below(chunk_count)
        } else {
            let mut chunks: Vec<ChunkId> = cells.iter().map(Index::sector_of).collect();
            chunks.dedup();
            chunks.extend(clusters.iter().flat_map(|id| chunks_of(&records[id as usize])));
            RunSet::covering(chunks, usize::MAX)
        };
        Pvs { cells, clusters, chunks }
    };
    let sets = visible.into_par_iter().map(|set| set.map(with_chunks));
    let by_sector = sectors.par_iter_mut().zip(sets.chunks(CELLS_PER_SECTOR as usize));
    by_sector.for_each(|(sector, sets)| sector.set_visible_sets(sets));

    let sectors = sectors.into_iter().map(|sector| {
        let bounds = Bounds::enclosing(sector.cells().iter().map(|cell| cell.bounds));
        (Chunk::Sector(Arc::new(sector)), bounds)
    });
    let rosters = records.chunks(CLUSTERS_PER_ROSTER as usize).map(|run| Chunk::Roster(run.into()));
    let rest = rosters
        .chain(textures.into_iter().map(Arc::new).map(Chunk::Texture))
        .chain(geometry.into_iter().map(Arc::new).map(Chunk::Geometry));
    let mut chunks: Vec<_> = sectors.chain(rest.map(|chunk| (chunk, Bounds::EMPTY))).collect();
    for record in &records {
        for chunk in chunks_of(record) {
            let bounds = &mut chunks[chunk as usize].1;
            *bounds = bounds.union(&record.bounds);
        }
    }
    chunks
}

/// Each piece is stored once. Shared pieces are needed all over, so they get chunks of their own.
fn pack_geometry(clusters: &Clusters, first_chunk: ChunkId) -> (Vec<Geometry>, Vec<Cluster>) {
    let mut uses = vec![0_usize; clusters.pieces.len()];
    clusters.placed.iter().for_each(|placed| uses[placed.piece] += 1);

    let mut chunks: Vec<Geometry> = Vec::new();
    let mut filling: [Option<usize>; 2] = [None; 2];
    let mut stored: Vec<Option<(ChunkId, u32)>> = vec![None; clusters.pieces.len()];
    let records = clusters.placed.iter().zip(0..).map(|(placed, id)| {
        let piece = &clusters.pieces[placed.piece];
        let (chunk, first_index) = *stored[placed.piece].get_or_insert_with(|| {
            let filling = &mut filling[usize::from(uses[placed.piece] > 1)];
            filling.take_if(|slot| chunks[*slot].vertices.len() >= VERTICES_PER_CHUNK);
            let slot = *filling.get_or_insert_with(|| {
                chunks.push(Geometry::default());
                chunks.len() - 1
            });
            (first_chunk + slot as u32, append(&mut chunks[slot], &piece.geometry))
        });
        Cluster {
            id,
            object: placed.object,
            material: piece.material as u32,
            chunk,
            first_index,
            index_count: piece.geometry.indices.len() as u32,
            transform: glam::Affine3A::from_mat4(glam::DMat4::from(placed.transform).as_mat4()),
            bounds: placed.bounds,
            layer: placed.layer,
            motion: placed.motion,
        }
    });
    let records = records.collect();
    (chunks, records)
}

/// Returns where the piece's indices start.
fn append(chunk: &mut Geometry, piece: &Geometry) -> u32 {
    let (first_index, first_vertex) = (chunk.indices.len() as u32, chunk.vertices.len() as u16);
    chunk.vertices.extend(&piece.vertices);
    chunk.indices.extend(piece.indices.iter().map(|index| first_vertex + index));
    first_index
}
