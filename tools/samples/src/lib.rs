//! Generated buildings, for people to walk through and for the tests.
//!
//! It is part of the `promenade` program, and has no stable interface.

#![doc(hidden)]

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
pub use promenade_assets::{Mesh, Outline, Scene, Surface, Triangulator, delaunay};
pub use route::Route;
pub use tower::tower;
pub use wall::{Opening, Wall};

use promenade_assets::at;

/// A building, and a walk through it.
pub struct Sample {
    pub scene: Scene,
    pub route: Route,
}
