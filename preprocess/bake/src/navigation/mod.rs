//! Builds the navigation mesh for route planning, and finds the rooms of a model that defines none.
//!
//! ```text
//! clusters ─▶ heightfield ─▶ floor samples ─▶ rectangles ─┬─▶ navigation mesh
//!                                                         └─▶ rooms
//! ```
//!
//! This follows Mononen's Recast (2009), which rasterises triangles into columns of solid spans. We
//! depart from it in these ways:
//! - A span records its horizontal extent within its square, so a coarse grid still finds a narrow
//!   door.
//! - The result is made of grid-aligned rectangles, so there are no contours to trace or simplify.

mod heightfield;
mod navmesh;
mod rectangles;
mod rooms;
mod tiles;

pub use navmesh::build_navmesh;
pub use rooms::find_rooms;
pub use tiles::TileGrid;
