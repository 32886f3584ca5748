//! Procedurally generated sample buildings, for demonstrations, benchmarks and tests. Lengths are
//! in metres, and y is up.
//!
//! This crate is part of the `promenade` program, and has no stable interface.

mod arcade;
mod joinery;
mod offices;
mod park;
mod pentagon;
mod route;
mod tower;
mod wall;

pub use arcade::arcade;
pub use park::park;
pub use pentagon::pentagon;
pub use promenade_assets::{Mesh, Outline, ProceduralScene, Surface, Triangulator, delaunay};
pub use route::Route;
pub use tower::tower;
pub use wall::{Opening, Wall};

use promenade_assets::at;

/// A generated building, and a walking route through it.
pub struct Sample {
    pub scene: ProceduralScene,
    pub route: Route,
}
