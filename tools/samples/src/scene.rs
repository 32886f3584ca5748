use crate::{Mesh, Surface};
use glam::{DAffine3, DVec3};

/// Named objects, which may share meshes.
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

impl Scene {
    /// Adds an object, named by its kind and a number of its own.
    pub fn add(&mut self, kind: &str, mesh: Mesh) {
        self.repeat(kind, mesh, [DAffine3::IDENTITY]);
    }

    /// Adds an object at each place, all with the one mesh.
    pub fn repeat(&mut self, kind: &str, mesh: Mesh, places: impl IntoIterator<Item = DAffine3>) {
        for transform in places {
            let name = format!("{kind} {}", self.objects.len());
            self.objects.push(Object { name, mesh: self.meshes.len(), transform });
        }
        self.meshes.push(mesh);
    }

    pub fn moved(mut self, transform: DAffine3) -> Self {
        self.objects.iter_mut().for_each(|object| object.transform = transform * object.transform);
        self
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

    /// The scene as a GLB file.
    pub fn glb(&self) -> Vec<u8> {
        crate::glb::write(self)
    }
}
