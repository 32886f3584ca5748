//! A model's meshes after they are cut into clusters, the small groups of triangles that are
//! culled, lit and drawn as a unit.

use crate::{Model, Role, Triangle};
use glam::DAffine3;
use promenade_world::{Bounds, DoorMotion, Geometry};

/// The geometry of one cluster. It is stored once, and shared by every object that uses the same
/// mesh.
#[derive(Clone)]
pub struct ClusterGeometry {
    /// The index, in the source mesh, of the part (a triangle list with one material) that the
    /// cluster was cut from.
    pub part: usize,
    /// An index into [`Model::materials`].
    pub material: usize,
    /// How the geometry moves when the door that it belongs to opens. It is `None` for static
    /// geometry.
    pub motion: Option<DoorMotion>,
    /// Which mirror the cluster belongs to, or `None` if it is not a mirror. Flat mirror surfaces
    /// are numbered separately within each part (one material's triangles) of the source mesh.
    pub mirror: Option<usize>,
    /// The transform from the cluster's vertex coordinates to those of the mesh that it was cut
    /// from.
    pub frame: DAffine3,
    pub geometry: Geometry,
}

/// All the clusters of a model, as shared geometry and the instances that place it.
#[derive(Clone)]
pub struct Clusters {
    /// The clusters' geometry, each entry of which may be placed by several instances.
    pub pieces: Vec<ClusterGeometry>,
    /// The placed clusters, sorted by cell so that a potentially visible set is a few ranges of
    /// indices.
    pub instances: Vec<ClusterInstance>,
}

/// One cluster: an instance of shared geometry, placed in the world by an object.
#[derive(Clone)]
pub struct ClusterInstance {
    /// The index of the cluster's shared geometry in [`Clusters::pieces`].
    pub piece: usize,
    /// The index, in the baked world's list of named objects, of the object that these triangles
    /// belong to. It is `None` for unnamed geometry, such as the ground that the bake adds.
    pub object: Option<u32>,
    pub role: Role,
    /// The index in the baked world's list of mirrors, if the cluster is part of a mirror's
    /// surface.
    pub mirror: Option<u32>,
    /// The transform from the cluster's vertex coordinates to world coordinates.
    pub transform: DAffine3,
    /// The drawing priority among coplanar faces that overlap. The highest layer shows.
    pub layer: u8,
    /// How the cluster moves when its door opens. It is `None` for static geometry.
    pub motion: Option<DoorMotion>,
    /// The bounding box, in world coordinates.
    pub bounds: Bounds,
}

impl Clusters {
    /// Appends the clusters of a second model, and offsets their object and material indices to
    /// follow those of `model`. `model` must be the one that `self` was built from, without the
    /// second model's objects and materials.
    pub fn join(&mut self, mut other: Self, model: &Model) {
        let objects = model.source_objects().count() as u32;
        other.pieces.iter_mut().for_each(|piece| piece.material += model.materials.len());
        for placed in &mut other.instances {
            placed.piece += self.pieces.len();
            placed.object = placed.object.map(|object| objects + object);
        }
        self.pieces.extend(other.pieces);
        self.instances.extend(other.instances);
    }

    /// Returns a cluster's triangles in world coordinates, with the winding that they are drawn
    /// with.
    pub fn triangles(&self, placed: &ClusterInstance) -> impl Iterator<Item = Triangle> {
        let geometry = &self.pieces[placed.piece].geometry;
        let to_world = |corner: u16| {
            placed.transform.transform_point3(
                glam::Vec3::from(geometry.vertices[usize::from(corner)].position).as_dvec3(),
            )
        };
        geometry.indices.as_chunks::<3>().0.iter().map(move |corners| corners.map(to_world))
    }
}
