//! The part of a world that stays in memory.

use crate::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, CellId, ChunkId, ChunkKind, Cluster, ClusterId,
    DBounds, Door, Lighting, Material, Mirror, ProxyMesh, Room, Siting, Tour, Tree,
};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// What is known of a world as soon as it is open. Later releases may add fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Index {
    pub siting: Siting,
    #[doc(hidden)]
    pub summary: Summary,
    /// Contains the model, but not the ground that we add.
    pub bounds: Bounds,
    pub start: Start,
    #[doc(hidden)]
    pub tree: Tree,
    #[doc(hidden)]
    pub cluster_count: u32,
    pub object_count: u32,
    pub materials: Vec<Material>,
    pub doors: Vec<Door>,
    pub rooms: Vec<Room>,
    #[doc(hidden)]
    pub tours: Vec<Tour>,
    /// None if no light was baked.
    #[doc(hidden)]
    pub lighting: Option<Lighting>,
    #[doc(hidden)]
    pub mirrors: Vec<Mirror>,
    /// Parts panes of different glass, so that those beyond a plane can be drawn first.
    #[doc(hidden)]
    pub glass_order: Tree,
    /// In the order of their cluster tables.
    #[doc(hidden)]
    pub proxies: Vec<ProxyMesh>,
    #[doc(hidden)]
    pub proxy_material: u32,
    /// The chunks, by id. Whatever their order in the file, the reader numbers the sectors first, in
    /// the order of their cells, and the cluster tables next.
    #[doc(hidden)]
    pub chunks: Vec<ChunkEntry>,
}

impl Index {
    /// The room that someone stands in.
    pub fn room_at(&self, feet: Vec3) -> Option<&Room> {
        Room::at(&self.rooms, feet).map(|number| &self.rooms[number])
    }
}

#[doc(hidden)]
impl Index {
    #[inline]
    pub fn sector_count(&self) -> u32 {
        (self.tree.cell_count() as u32).div_ceil(CELLS_PER_SECTOR)
    }

    /// The chunks that hold the clusters.
    pub fn cluster_tables(&self) -> std::ops::Range<ChunkId> {
        self.sector_count()..self.sector_count() + self.cluster_count.div_ceil(CLUSTERS_PER_TABLE)
    }

    #[inline]
    pub fn cluster_table_of(&self, cluster: ClusterId) -> ChunkId {
        self.sector_count() + cluster / CLUSTERS_PER_TABLE
    }

    /// The chunks that a cluster is drawn more plainly without: its texture and its light.
    #[inline]
    pub fn optional_chunks_of(&self, cluster: &Cluster) -> impl Iterator<Item = ChunkId> + use<> {
        let texture = self.materials[cluster.material as usize].texture;
        texture.into_iter().chain(cluster.light.map(|light| light.chunk))
    }

    /// Of what we add to a model, only the ground does not glow.
    pub fn is_ground(&self, cluster: &Cluster) -> bool {
        cluster.object.is_none() && self.materials[cluster.material as usize].emission == [0.0; 3]
    }

    pub fn proxies_for(&self, table: ChunkId) -> &[ProxyMesh] {
        let before = |table| self.proxies.partition_point(|each| each.table < table);
        &self.proxies[before(table)..before(table + 1)]
    }

    /// Returns the ids of all the chunks of one kind, in ascending order.
    pub fn chunks_of_kind(&self, kind: ChunkKind) -> impl Iterator<Item = ChunkId> {
        self.chunks.iter().zip(0..).filter(move |(entry, _)| entry.kind == kind).map(|(_, id)| id)
    }

    /// The chunk that holds a cell.
    #[inline]
    pub fn sector_of(cell: CellId) -> ChunkId {
        cell / CELLS_PER_SECTOR
    }
}

/// Figures about the bake, for people. Nothing else depends on them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub triangles: u64,
    pub portals: u64,
    pub cuttings: u64,
    pub caps: u64,
    /// The objects that are structure, and the square metres of their faces that occlude.
    pub occluding_objects: u64,
    pub occluding_area: f64,
    pub source_bounds: DBounds,
}

/// Where a walk begins unless the user says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    pub feet: Vec3,
    /// A yaw, in radians.
    pub heading: f32,
}

/// A chunk's place in the file, and in the world.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChunkEntry {
    pub kind: ChunkKind,
    /// Contains everything that uses the chunk.
    pub bounds: Bounds,
    pub offset: u64,
    pub stored_bytes: u32,
    pub checksum: u32,
    /// The memory that the chunk takes once it is decoded, in bytes.
    pub unpacked_bytes: u64,
}

impl ChunkEntry {
    /// Returns the range of the file's bytes that holds the chunk.
    pub fn range(&self) -> std::ops::Range<u64> {
        self.offset..self.offset.saturating_add(self.stored_bytes.into())
    }
}
