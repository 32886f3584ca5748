//! What a person makes of the building: where one can walk, and what its rooms are.
//!
//! ```text
//! clusters ─▶ columns ─▶ squares ─▶ rectangles ─┬─▶ walkways
//!                                               └─▶ rooms
//! ```
//!
//! This follows Mononen's Recast (2009), which rasterises the triangles into columns of solid spans.
//! Where we depart from it: a span keeps its extent within its square, so a coarse grid still finds
//! a narrow door; and the result is the grid's own rectangles, with no contours to simplify.

mod columns;
mod rectangles;
mod rooms;
mod tiles;
mod walkways;

pub use rooms::rooms;
pub use tiles::Tiles;
pub use walkways::walkways;
