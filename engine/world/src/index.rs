//! The index, which is the part of a world that always stays in memory.

use crate::{
    Bounds, CELLS_PER_SECTOR, CLUSTERS_PER_TABLE, CellId, ChunkId, ChunkKind, Cluster, ClusterId,
    DBounds, Door, Lighting, Material, Mirror, ProxyMesh, Room, Siting, Tour, Tree,
};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// The part of a world that is read when the file is opened, and that always stays in memory.
///
/// Later releases may add fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Index {
    /// The conversion between world coordinates and the source model's coordinates.
    pub siting: Siting,
    #[doc(hidden)]
    pub summary: Summary,
    /// The bounding box of the model, in world coordinates. The bake adds a ground plane around the
    /// model, and this box excludes it.
    pub bounds: Bounds,
    /// The default starting position and heading for a walk.
    pub start: Start,
    /// The BSP tree whose leaves are the cells.
    #[doc(hidden)]
    pub tree: Tree,
    #[doc(hidden)]
    pub cluster_count: u32,
    /// The number of objects in the model. Each has an entry in
    /// [`WorldFile::names`](crate::WorldFile::names).
    pub object_count: u32,
    /// The materials, which [`Cluster::material`] indexes.
    pub materials: Vec<Material>,
    /// The world's doors.
    pub doors: Vec<Door>,
    /// The world's rooms. The list may be empty.
    pub rooms: Vec<Room>,
    #[doc(hidden)]
    pub tours: Vec<Tour>,
    /// The baked lighting's sky, and the camera exposure to use in each cell. It is `None` if no
    /// light was baked.
    #[doc(hidden)]
    pub lighting: Option<Lighting>,
    #[doc(hidden)]
    pub mirrors: Vec<Mirror>,
    /// The BSP tree for sorting glass back to front.
    #[doc(hidden)]
    pub glass_order: Tree,
    /// The simplified meshes that are drawn in place of clusters that are not loaded. Each covers
    /// one chunk of clusters, and the list is sorted by that chunk's id.
    #[doc(hidden)]
    pub proxies: Vec<ProxyMesh>,
    /// The index of the material for all proxy meshes, which are the simplified stand-ins for
    /// geometry that is not loaded.
    #[doc(hidden)]
    pub proxy_material: u32,
    /// The location and size of every chunk, indexed by chunk id. The lowest ids belong to the
    /// chunks that hold cells, in cell order, and the next to those that list clusters.
    #[doc(hidden)]
    pub chunks: Vec<ChunkEntry>,
}

impl Index {
    /// Returns the room in which a person with their feet at `feet` is standing, if any.
    ///
    /// Where rooms overlap, the room with the nearest floor, to the nearest metre, is chosen. The
    /// smallest room wins a tie.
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

    /// Returns the ids of all the cluster tables: the chunks that list clusters' bounds, materials
    /// and transforms.
    pub fn cluster_tables(&self) -> std::ops::Range<ChunkId> {
        self.sector_count()..self.sector_count() + self.cluster_count.div_ceil(CLUSTERS_PER_TABLE)
    }

    /// Returns the id of the chunk that holds a cluster's record (its bounds, material and so on).
    #[inline]
    pub fn cluster_table_of(&self, cluster: ClusterId) -> ChunkId {
        self.sector_count() + cluster / CLUSTERS_PER_TABLE
    }

    /// Returns the chunks that hold a cluster's texture and lightmap, if it has them. They are
    /// optional because the cluster can be drawn without them, at lower quality.
    #[inline]
    pub fn optional_chunks_of(&self, cluster: &Cluster) -> impl Iterator<Item = ChunkId> + use<> {
        let texture = self.materials[cluster.material as usize].texture;
        texture.into_iter().chain(cluster.light.map(|light| light.chunk))
    }

    /// Returns whether a cluster is part of the ground that the bake adds around the model.
    pub fn is_ground(&self, cluster: &Cluster) -> bool {
        // The only other clusters with no object are added lamps, which are emissive.
        cluster.object.is_none() && self.materials[cluster.material as usize].emission == [0.0; 3]
    }

    /// Returns the simplified meshes to draw while the clusters that chunk `table` lists are not
    /// loaded. The slice is empty if `table` is some other kind of chunk.
    pub fn proxies_for(&self, table: ChunkId) -> &[ProxyMesh] {
        let before = |table| self.proxies.partition_point(|each| each.table < table);
        &self.proxies[before(table)..before(table + 1)]
    }

    /// Returns the ids of all the chunks of one kind, in ascending order.
    pub fn chunks_of_kind(&self, kind: ChunkKind) -> impl Iterator<Item = ChunkId> {
        self.chunks.iter().zip(0..).filter(move |(entry, _)| entry.kind == kind).map(|(_, id)| id)
    }

    /// Returns the id of the chunk that holds a cell. Such a chunk of cells is called a sector.
    #[inline]
    pub fn sector_of(cell: CellId) -> ChunkId {
        cell / CELLS_PER_SECTOR
    }
}

/// Statistics about the bake, which are only reported to the user.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub triangles: u64,
    pub portals: u64,
    /// The number of non-rectangular openings, such as arches, that the bake cut out of occluders
    /// such as walls.
    pub cuttings: u64,
    /// The number of invisible faces that the bake added to keep occluders watertight after cutting
    /// openings, such as arches, out of them.
    pub caps: u64,
    /// The number of objects that are used as occluders, such as walls and floors.
    pub occluding_objects: u64,
    /// The total area of the occluding faces, in square metres.
    pub occluding_area: f64,
    /// The bounding box of the model, in the coordinates of the original model file.
    pub source_bounds: DBounds,
}

/// The position and heading at which a walk begins, unless the user chooses others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    /// The position of the walker's feet, in world coordinates.
    pub feet: Vec3,
    /// The direction that the walker faces, in radians to the left of −Z.
    pub heading: f32,
}

/// The index's record of one chunk: its location in the file, its size and its extent in the world.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChunkEntry {
    pub kind: ChunkKind,
    /// A world-space box around everything that uses the chunk, such as all the clusters with a
    /// given texture.
    pub bounds: Bounds,
    /// The position of the chunk's first byte in the file.
    pub offset: u64,
    /// The compressed size of the chunk, in bytes.
    pub stored_bytes: u32,
    /// The CRC-32 of the compressed bytes.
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
