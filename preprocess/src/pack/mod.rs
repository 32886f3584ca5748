//! Packs cells, geometry and textures into chunks that are each needed in one part of the world.

mod geometry;
mod light;
mod shapes;
mod stand_ins;
mod textures;

use crate::cells::Space;
use crate::clusters::Clusters;
use crate::model::{Model, matte};
use crate::texture::mean_colour;
use crate::{BakeError, Progress, Stage};
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_ROSTER, Cell, Chunk, ChunkId, Cluster, Listing,
    Material, Pvs, Sector, StandIn, Walkways,
};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Pack {
    /// Sectors, rosters, textures, geometry, light, the stand-ins' geometry, the walkways, then the names.
    pub chunks: Vec<(Chunk, Bounds)>,
    /// The last is the stand-ins'.
    pub materials: Vec<Material>,
    pub stand_ins: Vec<StandIn>,
}

/// The cells in their runs, as yet with no visible sets.
pub fn sectors(spaces: &[Space], contents: &[Vec<Listing>]) -> Vec<Sector> {
    let cells = spaces.par_iter().zip(contents).map(|(Space { bounds, portals }, contents)| Cell {
        bounds: bounds.rounded_outward(),
        portals: portals.clone(),
        contents: contents.clone(),
        pvs: None,
    });
    cells.chunks(CELLS_PER_SECTOR as usize).map(Sector::new).collect()
}

pub fn pack(
    model: &Model,
    sectors: Vec<Sector>,
    visible: Vec<Option<Pvs>>,
    clusters: &Clusters,
    light: Vec<Vec<u32>>,
    walkways: Walkways,
    progress: &dyn Progress,
) -> Result<Pack, BakeError> {
    let first_roster = sectors.len() as ChunkId;
    let first_texture = first_roster + (clusters.placed.len() as u32).div_ceil(CLUSTERS_PER_ROSTER);
    let first_mesh = first_texture + model.textures.len() as ChunkId;
    let materials = materials(model, first_texture);
    let (meshes, mut records) = geometry::pack(clusters, first_mesh);
    let mesh_of = |chunk: ChunkId| &meshes[(chunk - first_mesh) as usize];
    let first_light = first_mesh + meshes.len() as ChunkId;
    let first_vertex =
        |record: &Cluster| mesh_of(record.chunk).indices[record.first_index as usize].into();
    let light = light::pack(light, &mut records, first_light, first_vertex);
    let rosters: Vec<_> = records.chunks(CLUSTERS_PER_ROSTER as usize).collect();

    let textures = textures::compress(&model.textures, progress)?;
    let shapes = Stage::begin(progress, "Making stand-ins", rosters.len())?
        .map(&rosters, |roster| shapes::large(roster, mesh_of, &materials))?;
    let first_coarse = first_light + light.len() as ChunkId;
    let (coarse, stand_ins) =
        stand_ins::pack(&shapes, first_roster, first_coarse, model.triangle_count());

    let rest = (rosters.iter().map(|&roster| Chunk::Roster(roster.into())))
        .chain(textures.into_iter().map(Arc::new).map(Chunk::Texture))
        .chain(meshes.into_iter().map(Arc::new).map(Chunk::Geometry))
        .chain(light.into_iter().map(Arc::from).map(Chunk::Light))
        .chain(coarse.into_iter().map(Arc::new).map(Chunk::Geometry))
        .chain([Chunk::Walkways(walkways.into())])
        .chain([Chunk::Names(model.source_objects().map(|object| object.name.clone()).collect())]);
    let mut chunks = sector_chunks(sectors, visible);
    chunks.extend(rest.map(|chunk| (chunk, Bounds::EMPTY)));

    let mut pack = Pack { chunks, materials, stand_ins };
    pack.bound_chunks(&records, first_roster);
    Ok(pack)
}

impl Pack {
    /// Grows each chunk's bounds around all that needs it.
    fn bound_chunks(&mut self, records: &[Cluster], first_roster: ChunkId) {
        for record in records {
            let roster = first_roster + record.id / CLUSTERS_PER_ROSTER;
            let texture = self.materials[record.material as usize].texture;
            let light = record.light.map(|light| light.chunk);
            for chunk in [roster, record.chunk].into_iter().chain(texture).chain(light) {
                let (_, bounds) = &mut self.chunks[chunk as usize];
                *bounds = bounds.union(&record.bounds);
            }
        }
        for StandIn { roster, coarse, coarsest, .. } in &self.stand_ins {
            let (_, of_roster) = self.chunks[*roster as usize];
            for run in coarsest.iter().chain([coarse]) {
                let (_, bounds) = &mut self.chunks[run.chunk as usize];
                *bounds = bounds.union(&of_roster);
            }
        }
    }
}

/// With their textures as the numbers of chunks.
fn materials(model: &Model, first_texture: ChunkId) -> Vec<Material> {
    let packed = model.materials.iter().map(|&material| match material.texture {
        Some(slot) => Material {
            texture: Some(first_texture + slot),
            texture_colour: mean_colour(&model.textures[slot as usize]),
            ..material
        },
        None => material,
    });
    packed.chain([matte([1.0; 3])]).collect()
}

fn sector_chunks(sectors: Vec<Sector>, visible: Vec<Option<Pvs>>) -> Vec<(Chunk, Bounds)> {
    let mut sets = visible.into_iter();
    let pack = |mut sector: Sector| {
        sector.set_visible_sets(sets.by_ref().take(CELLS_PER_SECTOR as usize));
        let bounds = Bounds::enclosing(sector.cells().iter().map(|cell| cell.bounds));
        (Chunk::Sector(Arc::new(sector)), bounds)
    };
    sectors.into_iter().map(pack).collect()
}
