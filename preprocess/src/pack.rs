//! Packs cells, geometry and textures into chunks that are each needed in one part of the world.

use crate::cells::Partition;
use crate::clusters::Clusters;
use crate::model::Model;
use crate::visibility::Visible;
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, Cell, Chunk, ChunkId, Cluster, Geometry, Index, Listing, Material,
    Pvs, RunSet, Sector,
};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// About 150 kB: small enough to stream closely, and large enough to keep the draw calls few.
const VERTICES_PER_CHUNK: usize = 4096;

pub struct Packed {
    /// Sectors, then textures, then geometry; each with the bounds of what uses it.
    pub chunks: Vec<(Chunk, Bounds)>,
    pub materials: Vec<Material>,
}

pub fn pack(
    model: &Model,
    partition: &Partition,
    clusters: &Clusters,
    visible: Vec<Visible>,
) -> Packed {
    let first_texture = (partition.cells.len() as u32).div_ceil(CELLS_PER_SECTOR);
    let mut materials = model.materials.clone();
    materials
        .iter_mut()
        .flat_map(|material| &mut material.texture)
        .for_each(|slot| *slot += first_texture);
    let (geometry, records) = pack_geometry(clusters, first_texture + model.textures.len() as u32);

    let chunks_of = |record: &Cluster| {
        [record.chunk].into_iter().chain(materials[record.material as usize].texture)
    };
    let sets = visible.into_par_iter().map(|Visible { cells, clusters }| {
        let mut chunks: Vec<ChunkId> = cells.iter().map(Index::sector_of).collect();
        chunks.extend(clusters.iter().flat_map(|id| chunks_of(&records[id as usize])));
        chunks.dedup();
        Pvs { cells, clusters, chunks: RunSet::covering(chunks, usize::MAX) }
    });
    let sectors = pack_sectors(partition, clusters, &records, sets.collect());

    let mut chunks: Vec<(Chunk, Bounds)> = Vec::new();
    chunks.extend(sectors.into_iter().map(|sector| {
        let bounds = Bounds::enclosing(sector.cells.iter().map(|cell| cell.bounds));
        (Chunk::Sector(Arc::new(sector)), bounds)
    }));
    chunks.extend(
        model.textures.iter().map(|t| (Chunk::Texture(Arc::new(t.clone())), Bounds::EMPTY)),
    );
    chunks
        .extend(geometry.into_iter().map(|mesh| (Chunk::Geometry(Arc::new(mesh)), Bounds::EMPTY)));
    for record in &records {
        for chunk in chunks_of(record) {
            let bounds = &mut chunks[chunk as usize].1;
            *bounds = bounds.union(&record.bounds);
        }
    }
    Packed { chunks, materials }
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

fn pack_sectors(
    partition: &Partition,
    clusters: &Clusters,
    records: &[Cluster],
    sets: Vec<Pvs>,
) -> Vec<Sector> {
    let mut cells = partition.cells.iter().zip(&clusters.contents).zip(sets).peekable();
    let mut sectors = Vec::new();
    while cells.peek().is_some() {
        let (mut sector, mut slots) = (Sector::default(), FxHashMap::default());
        for ((space, contents), pvs) in cells.by_ref().take(CELLS_PER_SECTOR as usize) {
            let listings = contents.iter().map(|content| {
                let cluster = *slots.entry(content.cluster).or_insert_with(|| {
                    sector.clusters.push(records[content.cluster as usize]);
                    sector.clusters.len() as u32 - 1
                });
                Listing { cluster, bounds: content.bounds, swept: content.swept }
            });
            let (bounds, portals) = (space.bounds.rounded_outward(), space.portals.clone());
            sector.cells.push(Cell { bounds, portals, contents: listings.collect(), pvs });
        }
        sectors.push(sector);
    }
    sectors
}
