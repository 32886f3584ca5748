//! What a baked world is: cells, portals, visible sets, meshes and the `.walk` file that holds them.
//!
//! A [`WorldFile`] has a small [`Index`], which stays in memory, and chunks, which are streamed.
//! Everything here is in *world* coordinates: metres, Y up, near the origin, main walls along the
//! axes. [`Siting`] converts to and from the source model's coordinates, the only ones users see.
//!
//! What these pages show is kept in every later release. A struct that is said to have private
//! fields may gain more.

mod box_tree;
mod budget;
mod cell;
mod chunk;
mod door;
mod file;
mod frontier;
mod geometry;
mod index;
mod light;
mod mesh;
mod mirror;
mod octant;
mod proxy;
mod room;
mod run_set;
mod sector;
mod siting;
mod texture;
mod tree;
mod view;
mod walkways;

pub use door::Door;
pub use file::{FileError, WorldFile};
pub use geometry::Bounds;
pub use index::{Index, Start};
pub use mesh::{Cluster, Draw, Geometry, Material, Vertex};
pub use room::Room;
pub use siting::Siting;
pub use view::{Eye, Fov, NEAR, View, look};

// Our other crates use these. They are no part of the interface.
#[doc(hidden)]
pub use {
    box_tree::{Block, LANES, Target, lanes},
    budget::{Device, LoadedChunk, MemoryBudget, Reservation},
    cell::{Cell, ClusterRef, Gate, Portal, Pvs},
    chunk::{Chunk, ChunkKind},
    door::{DoorState, Hinge, Motion},
    file::{Decoder, FORMAT_VERSION, Header},
    frontier::Frontier,
    geometry::{DBounds, Plane, clip_polygon, ray_crossing},
    index::{ChunkEntry, Summary},
    light::{Lighting, LightmapRef, Rgb9e5, Sky},
    mesh::{AlphaMode, CLUSTERS_PER_TABLE, Line, MarkerTriangle},
    mirror::{MAX_REFLECTIONS, Mirror, ReflectionPath},
    octant::Octant,
    proxy::{IndexRange, ProxyMesh},
    room::{Tour, printable},
    run_set::RunSet,
    sector::{CELLS_PER_SECTOR, Sector},
    texture::{Encoding, Level, Texture, Wrap},
    tree::{Split, Tree},
    view::{HALF_EYE_DISTANCE, Recentring, heading_of, yaw_and_pitch},
    walkways::{Figure, Footing, Patch, Place, Walkways},
};

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use file::write_world;

/// A cell's number, counted in the order of the tree's leaves.
#[doc(hidden)]
pub type CellId = u32;
/// A cluster's number, counted roughly in the order of the cells.
#[doc(hidden)]
pub type ClusterId = u32;
/// A position in [`Index::chunks`].
#[doc(hidden)]
pub type ChunkId = u32;
