//! The furniture that a project can name, and the small kit of solids that it and the sample
//! buildings are made from. It knows none of our other crates.
//!
//! It is part of the `promenade` program, and has no stable interface.

#![doc(hidden)]

mod export;
mod glb;
mod library;
mod mesh;
pub mod pieces;
mod scene;
mod surface;

pub use glb::GlbWriter;
pub use library::{LIBRARY, Mount, Stocked};
pub use mesh::{Mesh, Outline, Triangulator, delaunay, rectangle};
pub use scene::{Scene, Stock};
pub use surface::Surface;

pub fn at(x: f64, y: f64, z: f64) -> glam::DAffine3 {
    glam::DAffine3::from_translation(glam::DVec3::new(x, y, z))
}
