//! Named objects, which may share meshes.

use crate::{Mesh, Surface};
use glam::{DAffine3, DVec3};

#[derive(Clone, Default)]
pub struct Scene {
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) objects: Vec<Object>,
}

#[derive(Clone)]
pub(crate) struct Object {
    pub name: String,
    pub mesh: usize,
    pub transform: DAffine3,
}

/// A mesh of a scene, and the kind of the objects that place it.
pub struct Stock {
    kind: String,
    mesh: usize,
}

impl Scene {
    /// Adds an object, named by its kind and a number of its own.
    pub fn add(&mut self, kind: &str, mesh: Mesh) {
        self.repeat(kind, mesh, [DAffine3::IDENTITY]);
    }

    /// Adds an object at each place, all with the one mesh.
    pub fn repeat(&mut self, kind: &str, mesh: Mesh, places: impl IntoIterator<Item = DAffine3>) {
        let stock = self.stock(kind, mesh);
        places.into_iter().for_each(|place| self.place(&stock, place));
    }

    /// Keeps a mesh, for objects that are yet to be placed.
    pub fn stock(&mut self, kind: &str, mesh: Mesh) -> Stock {
        self.meshes.push(mesh);
        Stock { kind: kind.into(), mesh: self.meshes.len() - 1 }
    }

    pub fn place(&mut self, Stock { kind, mesh }: &Stock, transform: DAffine3) {
        let name = format!("{kind} {}", self.objects.len());
        self.objects.push(Object { name, mesh: *mesh, transform });
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn moved(mut self, transform: DAffine3) -> Self {
        self.objects.iter_mut().for_each(|object| object.transform = transform * object.transform);
        self
    }

    /// Each object gets its own mesh, with its place worked in, so that no two are even alike.
    pub fn unshared(mut self) -> Self {
        let own = self.objects.iter_mut().enumerate().map(|(number, object)| {
            let shared = &self.meshes[std::mem::replace(&mut object.mesh, number)];
            shared.clone().moved(std::mem::replace(&mut object.transform, DAffine3::IDENTITY))
        });
        Self { meshes: own.collect(), ..self }
    }

    /// Every triangle where it stands, with its object's name and its surface.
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
