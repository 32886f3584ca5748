//! Packs cells, geometry, textures and light into chunks, the units that are streamed from disk.
//! Each chunk holds data that is needed in one region of the world.

mod geometry;
mod light;
mod proxies;
mod simplify;
mod textures;

use crate::cells::BspCell;
use promenade_model::clusters::Clusters;
use promenade_model::texture::mean_colour;
use promenade_model::{BakeError, Model, Progress, Stage, matte};
use promenade_world::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, Cell, Chunk, ChunkId, Cluster, ClusterRef,
    Material, NavMesh, ProxyMesh, Pvs, Sector,
};
use rayon::prelude::*;
use std::sync::Arc;

/// A baked world that is ready to be written: its chunks, which are streamed from disk, and the
/// materials and low-detail proxy meshes that go in the file's index.
pub struct PackedWorld {
    /// Each streamed chunk with the bounds of everything that uses it. The order is cells, cluster
    /// records, textures, geometry, light, low-detail proxy geometry, the navigation mesh and
    /// object names.
    pub chunks: Vec<(Chunk, Bounds)>,
    /// The model's materials, followed by the one that all proxy meshes (low-detail stand-ins for
    /// unloaded geometry) use.
    pub materials: Vec<Material>,
    pub proxies: Vec<ProxyMesh>,
}

/// Groups consecutive cells into sectors, each of which is streamed from disk as a unit. The cells'
/// potentially visible sets are left unset.
pub fn sectors(bsp_cells: &[BspCell], contents: &[Vec<ClusterRef>]) -> Vec<Sector> {
    let cells =
        bsp_cells.par_iter().zip(contents).map(|(BspCell { bounds, portals }, contents)| Cell {
            bounds: bounds.rounded_outward(),
            portals: portals.clone(),
            contents: contents.clone(),
            pvs: None,
        });
    cells.chunks(CELLS_PER_SECTOR as usize).map(Sector::new).collect()
}

/// Packs a baked world into chunks. `pvs` has an entry for each cell. `light` has the encoded light
/// of each cluster, or is empty if no light was baked.
pub fn pack(
    model: &Model,
    sectors: Vec<Sector>,
    pvs: Vec<Option<Pvs>>,
    clusters: &Clusters,
    light: Vec<Vec<u32>>,
    navmesh: NavMesh,
    progress: &dyn Progress,
) -> Result<PackedWorld, BakeError> {
    let first_table = sectors.len() as ChunkId;
    let first_texture =
        first_table + (clusters.instances.len() as u32).div_ceil(CLUSTERS_PER_TABLE);
    let first_mesh = first_texture + model.textures.len() as ChunkId;
    let materials = materials(model, first_texture);
    let (meshes, mut records) = geometry::pack(clusters, first_mesh);
    let mesh_of = |chunk: ChunkId| &meshes[(chunk - first_mesh) as usize];
    let first_light = first_mesh + meshes.len() as ChunkId;
    let first_vertex =
        |record: &Cluster| mesh_of(record.chunk).indices[record.first_index as usize].into();
    let light = light::pack(light, &mut records, first_light, first_vertex);
    let cluster_tables: Vec<_> = records.chunks(CLUSTERS_PER_TABLE as usize).collect();

    let textures = textures::compress(&model.textures, progress)?;
    let proxy_parts = Stage::begin(progress, "Simplifying distant geometry", cluster_tables.len())?
        .map(&cluster_tables, |table| simplify::proxy_parts(table, mesh_of, &materials))?;
    let first_proxy = first_light + light.len() as ChunkId;
    let (coarse, proxies) =
        proxies::pack(&proxy_parts, first_table, first_proxy, model.triangle_count());

    let rest = (cluster_tables.iter().map(|&table| Chunk::ClusterTable(table.into())))
        .chain(textures.into_iter().map(Arc::new).map(Chunk::Texture))
        .chain(meshes.into_iter().map(Arc::new).map(Chunk::Geometry))
        .chain(light.into_iter().map(Arc::from).map(Chunk::Light))
        .chain(coarse.into_iter().map(Arc::new).map(Chunk::Geometry))
        .chain([Chunk::NavMesh(navmesh.into())])
        .chain([Chunk::Names(model.source_objects().map(|object| object.name.clone()).collect())]);
    let mut chunks = sector_chunks(sectors, pvs);
    chunks.extend(rest.map(|chunk| (chunk, Bounds::EMPTY)));

    let mut pack = PackedWorld { chunks, materials, proxies };
    pack.compute_chunk_bounds(&records, first_table);
    Ok(pack)
}

impl PackedWorld {
    /// Grows each chunk's bounds to contain every cluster that uses the chunk.
    fn compute_chunk_bounds(&mut self, records: &[Cluster], first_table: ChunkId) {
        for record in records {
            let table = first_table + record.id / CLUSTERS_PER_TABLE;
            let texture = self.materials[record.material as usize].texture;
            let light = record.light.map(|light| light.chunk);
            for chunk in [table, record.chunk].into_iter().chain(texture).chain(light) {
                let (_, bounds) = &mut self.chunks[chunk as usize];
                *bounds = bounds.union(&record.bounds);
            }
        }
        for ProxyMesh { table, coarse, coarsest, .. } in &self.proxies {
            let (_, of_table) = self.chunks[*table as usize];
            for range in coarsest.iter().chain([coarse]) {
                let (_, bounds) = &mut self.chunks[range.chunk as usize];
                *bounds = bounds.union(&of_table);
            }
        }
    }
}

/// Returns the model's materials, with each texture index replaced by the ID of the chunk that
/// holds the texture. Appends a white material for the low-detail meshes that are drawn while
/// geometry loads.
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

/// Stores each cell's potentially visible set in its sector (a group of consecutive cells), and
/// returns each sector as a chunk for streaming, with its bounds.
fn sector_chunks(sectors: Vec<Sector>, pvs: Vec<Option<Pvs>>) -> Vec<(Chunk, Bounds)> {
    let mut sets = pvs.into_iter();
    let pack = |mut sector: Sector| {
        sector.set_visible_sets(sets.by_ref().take(CELLS_PER_SECTOR as usize));
        let bounds = Bounds::enclosing(sector.cells().iter().map(|cell| cell.bounds));
        (Chunk::Sector(Arc::new(sector)), bounds)
    };
    sectors.into_iter().map(pack).collect()
}
