//! The data of a baked Promenade world, and the `.walk` file format that stores it.
//!
//! A world is a building model that has been prepared for real-time walkthroughs. Its space is
//! divided into convex cells that are joined by portals, and its triangles are grouped into
//! [`Cluster`]s. Start with [`WorldFile::open`], which reads the small [`Index`] that stays in
//! memory. The rest of the file is divided into chunks, which are read when they are needed. The
//! `promenade-walk` crate finds the clusters that are visible from a [`View`].
//!
//! # Coordinates
//!
//! Positions are in *world coordinates*: right-handed, in metres, with Y up. The bake moves the
//! model near the origin and rotates it to align its main walls with the axes. [`Siting`] converts
//! to and from *source coordinates*, which are the original model's and are the ones shown to
//! users. A yaw or heading is a rotation about Y: zero faces −Z, and positive angles turn left.
//!
//! # Stability
//!
//! Every item in this documentation is kept in later releases. A struct that is shown as having
//! private fields may gain more fields.

mod box_tree;
mod budget;
mod cell;
mod chunk;
mod door;
mod file;
mod frontier;
mod geometry;
mod headset;
mod index;
mod light;
mod mesh;
mod mirror;
mod navmesh;
mod octant;
mod proxy;
mod room;
mod run_set;
mod sector;
mod siting;
mod texture;
mod tree;
mod view;

pub use door::Door;
pub use file::{FileError, WorldFile};
pub use geometry::Bounds;
pub use index::{Index, Start};
pub use mesh::{Cluster, Draw, Geometry, Material, Vertex};
pub use room::Room;
pub use siting::Siting;
pub use view::{Eye, Fov, NEAR, View, look};

// These items are for Promenade's other crates, and are not part of the stable API.
#[doc(hidden)]
pub use {
    box_tree::{BvhNode, LANES, LaneKind, lanes},
    budget::{Device, LoadedChunk, MemoryBudget, Reservation},
    cell::{Cell, ClusterRef, Gate, Portal, Pvs},
    chunk::{Chunk, ChunkKind},
    door::{DoorMotion, DoorState, Hinge},
    file::{Decoder, FORMAT_VERSION, Header},
    frontier::Frontier,
    geometry::{DBounds, Plane, clip_polygon, ray_triangle_distance},
    headset::{Controller, FloorGrid},
    index::{ChunkEntry, Summary},
    light::{Lighting, LightmapRef, Rgb9e5, Sky},
    mesh::{AlphaMode, CLUSTERS_PER_TABLE, Line, MarkerTriangle},
    mirror::{MAX_REFLECTIONS, Mirror, ReflectionPath},
    navmesh::{BodyDimensions, Clearance, NavMesh, NavPoint, Patch},
    octant::Octant,
    proxy::{IndexRange, ProxyMesh},
    room::{Tour, printable},
    run_set::RunSet,
    sector::{CELLS_PER_SECTOR, Sector},
    texture::{Encoding, Level, Texture, Wrap},
    tree::{Split, Tree},
    view::{HALF_EYE_DISTANCE, Recentring, heading_of, yaw_and_pitch},
};

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use file::write_world;

/// The index of a cell. Cells are numbered in the order of the BSP tree's leaves.
#[doc(hidden)]
pub type CellId = u32;
/// The index of a cluster. Clusters are numbered roughly in the order of the cells that hold them.
#[doc(hidden)]
pub type ClusterId = u32;
/// An index into [`Index::chunks`].
#[doc(hidden)]
pub type ChunkId = u32;
