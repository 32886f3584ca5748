//! The built-in furniture library, and the procedural modelling tools that generate both the
//! furniture and the sample buildings. Lengths are in metres, and y is up.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

mod export;
mod glb;
mod library;
mod mesh;
pub mod pieces;
mod scene;
mod surface;

pub use glb::GlbWriter;
pub use library::{LIBRARY, LibraryItem, Mount};
pub use mesh::{Mesh, Outline, Triangulator, delaunay, rectangle};
pub use scene::{ProceduralScene, Prototype};
pub use surface::Surface;

/// Returns a translation by `(x, y, z)`.
pub fn at(x: f64, y: f64, z: f64) -> glam::DAffine3 {
    glam::DAffine3::from_translation(glam::DVec3::new(x, y, z))
}
