//! Generated buildings, and the small kit of parts that they are made from.

mod arcade;
mod glb;
mod mesh;
mod route;
mod scene;
mod surface;
mod wall;

pub use arcade::arcade;
pub use mesh::{Mesh, Outline, Triangulator, delaunay};
pub use route::Route;
pub use scene::Scene;
pub use surface::Surface;
pub use wall::{Opening, Wall};

/// A building, and a walk through it.
pub struct Sample {
    pub scene: Scene,
    pub route: Route,
}
