//! Generated buildings, and the small kit of parts that they are made from.

mod arcade;
mod furniture;
mod glb;
mod joinery;
mod mesh;
mod offices;
mod park;
mod pentagon;
mod route;
mod scene;
mod surface;
mod tower;
mod wall;

pub use arcade::arcade;
pub use mesh::{Mesh, Outline, Triangulator, delaunay};
pub use park::park;
pub use pentagon::pentagon;
pub use route::Route;
pub use scene::Scene;
pub use surface::Surface;
pub use tower::tower;
pub use wall::{Opening, Wall};

/// A building, and a walk through it.
pub struct Sample {
    pub scene: Scene,
    pub route: Route,
}

fn at(x: f64, y: f64, z: f64) -> glam::DAffine3 {
    glam::DAffine3::from_translation(glam::DVec3::new(x, y, z))
}
