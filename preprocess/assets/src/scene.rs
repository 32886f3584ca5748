//! A procedurally generated scene of named objects, which may share meshes.

use crate::{Mesh, Surface};
use glam::{DAffine3, DVec3};

/// A list of named objects, each of which is an instance of a mesh.
#[derive(Clone, Default)]
pub struct ProceduralScene {
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) objects: Vec<Object>,
}

/// One instance of a mesh in a scene.
#[derive(Clone)]
pub(crate) struct Object {
    pub name: String,
    /// The mesh's index in the scene's `meshes`.
    pub mesh: usize,
    pub transform: DAffine3,
}

/// A handle to a mesh stored in a scene, for placing instances of the mesh.
pub struct Prototype {
    /// The prefix of the name of each object that uses the mesh, such as `Door` in `Door 12`.
    kind: String,
    mesh: usize,
}

impl ProceduralScene {
    /// Adds one object with no transform. Its name is `kind` followed by its index, as in `Wall
    /// 12`.
    pub fn add(&mut self, kind: &str, mesh: Mesh) {
        self.add_instances(kind, mesh, [DAffine3::IDENTITY]);
    }

    /// Adds one instance of `mesh` for each transform. Each is named `kind` followed by its index
    /// in the scene, as in `Wall 12`.
    pub fn add_instances(
        &mut self,
        kind: &str,
        mesh: Mesh,
        transforms: impl IntoIterator<Item = DAffine3>,
    ) {
        let prototype = self.add_prototype(kind, mesh);
        transforms.into_iter().for_each(|transform| self.place(&prototype, transform));
    }

    /// Stores a mesh without adding an object, and returns a handle for [`place`](Self::place).
    pub fn add_prototype(&mut self, kind: &str, mesh: Mesh) -> Prototype {
        self.meshes.push(mesh);
        Prototype { kind: kind.into(), mesh: self.meshes.len() - 1 }
    }

    /// Adds one instance of a stored mesh.
    pub fn place(&mut self, Prototype { kind, mesh }: &Prototype, transform: DAffine3) {
        let name = format!("{kind} {}", self.objects.len());
        self.objects.push(Object { name, mesh: *mesh, transform });
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    /// Applies `transform` to every object.
    pub fn transformed(mut self, transform: DAffine3) -> Self {
        self.objects.iter_mut().for_each(|object| object.transform = transform * object.transform);
        self
    }

    /// Removes all instancing: each object gets its own mesh, with its transform applied to the
    /// vertices.
    pub fn without_instancing(mut self) -> Self {
        let meshes = self.objects.iter_mut().enumerate().map(|(index, object)| {
            let shared = &self.meshes[std::mem::replace(&mut object.mesh, index)];
            shared.clone().transformed(std::mem::replace(&mut object.transform, DAffine3::IDENTITY))
        });
        Self { meshes: meshes.collect(), ..self }
    }

    /// Returns every triangle in world space, with its object's name and its material.
    pub fn triangles(&self) -> impl Iterator<Item = (&str, Surface, [DVec3; 3])> {
        self.objects.iter().flat_map(|object| {
            self.meshes[object.mesh].triangles().map(|(surface, corners)| {
                (
                    object.name.as_str(),
                    surface,
                    corners.map(|corner| object.transform.transform_point3(corner)),
                )
            })
        })
    }
}
