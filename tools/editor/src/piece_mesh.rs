//! Draws furniture that is not in a baked world, such as a piece that has just been placed, by
//! uploading each furniture model to the renderer as a mesh of its own.

use glam::{Affine3A, DAffine3};
use promenade_preprocess::{FurnitureEntry, FurnitureModel};
use promenade_render::{MeshDraw, MeshHandle, Renderer};

/// The geometry and textures of one piece of furniture, uploaded to a renderer.
pub struct PieceMesh {
    handle: MeshHandle,
    /// For each submesh, the index of the furniture model's part that supplies its material.
    parts: Vec<usize>,
}

impl PieceMesh {
    /// Uploads a furniture model, and waits until the renderer can draw it.
    pub fn upload(piece: &FurnitureModel, renderer: &mut Renderer) -> anyhow::Result<Self> {
        let (parts, submeshes) = piece.geometry().into_iter().unzip();
        let handle = renderer.upload_mesh(submeshes, piece.textures().to_vec());
        renderer.upload_all()?;
        Ok(Self { handle, parts })
    }

    /// Returns the draw for `item`, one placed instance of the furniture model `piece`. `transform`
    /// maps the model's coordinates to the world's.
    pub fn draw(
        &self,
        piece: &FurnitureModel,
        item: &FurnitureEntry,
        transform: DAffine3,
    ) -> MeshDraw {
        MeshDraw {
            mesh: self.handle,
            transform: Affine3A::from_cols_array(&transform.to_cols_array().map(|x| x as f32)),
            materials: self.parts.iter().map(|&part| piece.material(part, item)).collect(),
        }
    }

    pub fn free(self, renderer: &mut Renderer) {
        renderer.free_mesh(self.handle);
    }
}
