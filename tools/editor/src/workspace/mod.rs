//! The editing operations, independent of any window. Each one is checked against the baked world
//! and then expressed as changes to the document.

mod annotations;
mod furniture;
mod pieces;
mod surfaces;

pub use furniture::{HeldItems, Move};

use crate::baked_world::BakedWorld;
use crate::document::Document;
use crate::placement::{CollisionScene, OrientedBox};
use pieces::PieceCache;
use promenade_preprocess::{FurnitureEntry, FurnitureModel, Project};
use promenade_world::Siting;

/// The document being edited, its last bake, and the furniture models that it uses.
pub struct Workspace {
    pub document: Document,
    baked: BakedWorld,
    pieces: PieceCache,
}

impl Workspace {
    pub fn new(document: Document, baked: BakedWorld) -> Self {
        let mut workspace = Self { document, baked, pieces: PieceCache::default() };
        workspace.load_pieces();
        workspace
    }

    pub fn project(&self) -> &Project {
        self.document.project()
    }

    pub fn baked(&self) -> &BakedWorld {
        &self.baked
    }

    /// Replaces the baked world, and reloads any furniture model whose file has changed.
    pub fn set_baked(&mut self, baked: BakedWorld) {
        self.baked = baked;
        self.pieces.reload_changed(self.document.project());
    }

    /// Returns the transform between the source model's coordinates and the world's.
    pub fn siting(&self) -> &Siting {
        &self.baked.index().siting
    }

    /// Reads any furniture model that the project names and that has not been read yet.
    pub fn load_pieces(&mut self) {
        let project = self.document.project();
        project.furniture.iter().for_each(|item| _ = self.pieces.load(item.source(), project));
    }

    /// Returns the model of a placed piece of furniture, or `None` if its file cannot be read.
    pub fn piece(&self, item: &FurnitureEntry) -> Option<&FurnitureModel> {
        self.pieces.get(&item.source())
    }

    /// Returns the world-space bounding box of a placed piece of furniture, or `None` if its model
    /// cannot be read.
    pub fn box_of(&self, item: &FurnitureEntry) -> Option<OrientedBox> {
        let (siting, size) = (self.siting(), self.piece(item)?.size * item.scale.unwrap_or(1.0));
        Some(OrientedBox::standing(
            siting.to_world(item.at),
            item.yaw.to_radians() - siting.yaw,
            size,
        ))
    }

    /// Returns the building and the furniture as obstacles, except the items at the indices
    /// `without`.
    pub fn collision_scene(&self, without: &[usize]) -> CollisionScene<'_> {
        let others = self
            .project()
            .furniture
            .iter()
            .enumerate()
            .filter(|(index, _)| !without.contains(index));
        let items = others.filter_map(|(index, item)| Some((index, self.box_of(item)?)));
        CollisionScene { baked: &self.baked, items: items.collect() }
    }
}

#[cfg(test)]
mod tests;
