//! What a baked world is: cells, portals, visible sets, meshes and the `.walk` file that holds them.
//!
//! A world has a small [`Index`], which stays in memory, and [`Chunk`]s, which are streamed.
//! Everything here is in *world* coordinates: metres, Y up, near the origin, main walls along the
//! axes. [`Siting`] converts to and from the source model's coordinates, the only ones users see.

mod box_tree;
mod cell;
mod chunk;
mod directory;
mod door;
mod file;
mod frontier;
mod geometry;
mod holding;
mod index;
mod light;
mod mesh;
mod mirror;
mod octant;
mod room;
mod run_set;
mod sector;
mod siting;
mod staged;
mod stand_in;
mod texture;
mod tree;
mod view;
mod walkways;

pub use box_tree::{Block, LANES, Target, lanes};
pub use cell::{Cell, Gate, Listing, Portal, Pvs};
pub use chunk::{Chunk, ChunkKind};
pub use directory::{Directory, NoSuchRoom, Tour};
pub use door::{Door, DoorState, Hinge, Motion};
pub use file::{FORMAT_VERSION, FileError, Stretch, WorldFile, write_world};
pub use frontier::Frontier;
pub use geometry::{Bounds, DBounds, Plane, clip_polygon};
pub use holding::{Device, Held, Lease, Meter};
pub use index::{ChunkEntry, Index, Start, Summary};
pub use light::{LightPlace, Lighting, Rgb9e5, Sky};
pub use mesh::{
    CLUSTERS_PER_ROSTER, Cluster, Draw, Finish, Geometry, Line, Mark, Material, Vertex,
};
pub use mirror::{MOST_REFLECTIONS, Mirror, Via};
pub use octant::Octant;
pub use room::{Room, printable};
pub use run_set::RunSet;
pub use sector::{CELLS_PER_SECTOR, Sector};
pub use siting::Siting;
pub use staged::StagedFile;
pub use stand_in::{Run, StandIn};
pub use texture::{Encoding, Level, Texture, Wrap};
pub use tree::{Split, Tree};
pub use view::{Eye, Fov, HALF_EYE_DISTANCE, NEAR, Recentring, View, look, yaw_and_pitch};
pub use walkways::{Figure, Footing, Patch, Place, Walkways};

/// A cell's number, counted in the order of the tree's leaves.
pub type CellId = u32;
/// A cluster's number, counted roughly in the order of the cells.
pub type ClusterId = u32;
/// A position in [`Index::chunks`].
pub type ChunkId = u32;
