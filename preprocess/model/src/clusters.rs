//! A model's meshes after they are cut into clusters, the small groups of triangles that are
//! culled, lit and drawn as a unit.

use crate::{Model, Role, Triangle};
use glam::DAffine3;
use promenade_world::{Bounds, Geometry, Motion};

#[derive(Clone)]
pub struct Piece {
    /// Which part of its mesh it comes from.
    pub part: usize,
    pub material: usize,
    pub motion: Option<Motion>,
    /// Which mirror of its part it is a face of.
    pub mirror: Option<usize>,
    /// Takes its vertices to the mesh's coordinates.
    pub frame: DAffine3,
    pub geometry: Geometry,
}

#[derive(Clone)]
pub struct Clusters {
    pub pieces: Vec<Piece>,
    /// In the order of the cells, so that a visible set is a few runs of them.
    pub placed: Vec<Placed>,
}

/// A piece of a mesh, where one object puts it.
#[derive(Clone)]
pub struct Placed {
    pub piece: usize,
    pub object: Option<u32>,
    pub role: Role,
    pub mirror: Option<u32>,
    pub transform: DAffine3,
    pub layer: u8,
    pub motion: Option<Motion>,
    pub bounds: Bounds,
}

impl Clusters {
    /// Takes in those of a model that is about to be joined to this one.
    pub fn join(&mut self, mut other: Self, own: &Model) {
        let objects = own.source_objects().count() as u32;
        other.pieces.iter_mut().for_each(|piece| piece.material += own.materials.len());
        for placed in &mut other.placed {
            placed.piece += self.pieces.len();
            placed.object = placed.object.map(|object| objects + object);
        }
        self.pieces.extend(other.pieces);
        self.placed.extend(other.placed);
    }

    /// In the world, and wound as they are drawn.
    pub fn triangles(&self, placed: &Placed) -> impl Iterator<Item = Triangle> {
        let geometry = &self.pieces[placed.piece].geometry;
        let place = |corner: u16| {
            placed.transform.transform_point3(
                glam::Vec3::from(geometry.vertices[usize::from(corner)].position).as_dvec3(),
            )
        };
        geometry.indices.as_chunks::<3>().0.iter().map(move |corners| corners.map(place))
    }
}
