//! What can be done to a project, with no window: each action checks itself against the building,
//! and then changes the document.

mod annotations;
mod furniture;
mod surfaces;

pub use furniture::{HeldItems, Move};

use crate::baked_world::BakedWorld;
use crate::document::Document;
use crate::placement::{CollisionScene, OrientedBox};
use promenade_preprocess::{Item, Piece, Project, Report, Source};
use promenade_world::Siting;
use std::collections::BTreeMap;

pub struct Workspace {
    pub document: Document,
    baked: BakedWorld,
    /// Each that has been asked for, or why it cannot be read.
    pieces: BTreeMap<Source, Result<Piece, String>>,
}

impl Workspace {
    pub fn new(document: Document, baked: BakedWorld) -> Self {
        let mut workspace = Self { document, baked, pieces: BTreeMap::new() };
        workspace.load_pieces();
        workspace
    }

    pub fn project(&self) -> &Project {
        self.document.project()
    }

    pub fn baked(&self) -> &BakedWorld {
        &self.baked
    }

    pub fn set_baked(&mut self, baked: BakedWorld) {
        self.baked = baked;
    }

    pub fn siting(&self) -> &Siting {
        &self.baked.index().siting
    }

    /// Reads the pieces that the project has come to name.
    pub fn load_pieces(&mut self) {
        let sources = Vec::from_iter(self.project().furniture.iter().map(Item::source));
        sources.into_iter().for_each(|source| _ = self.load_piece(source));
    }

    fn load_piece(&mut self, source: Source) -> anyhow::Result<&Piece> {
        let read =
            |source: &Source| Piece::load(source, self.document.project(), &mut Report::default());
        let piece = self
            .pieces
            .entry(source)
            .or_insert_with_key(|source| read(source).map_err(|error| error.to_string()));
        piece.as_ref().map_err(|cause| anyhow::anyhow!("{cause}"))
    }

    pub fn piece(&self, item: &Item) -> Option<&Piece> {
        self.pieces.get(&item.source())?.as_ref().ok()
    }

    /// None if its piece cannot be read.
    pub fn box_of(&self, item: &Item) -> Option<OrientedBox> {
        let (siting, size) = (self.siting(), self.piece(item)?.size * item.scale.unwrap_or(1.0));
        Some(OrientedBox::standing(
            siting.to_world(item.at),
            item.yaw.to_radians() - siting.yaw,
            size,
        ))
    }

    /// With all of the furniture but some.
    pub fn collision_scene(&self, without: &[usize]) -> CollisionScene<'_> {
        let others = self
            .project()
            .furniture
            .iter()
            .enumerate()
            .filter(|(number, _)| !without.contains(number));
        let items = others.filter_map(|(number, item)| Some((number, self.box_of(item)?)));
        CollisionScene { baked: &self.baked, items: items.collect() }
    }
}

#[cfg(test)]
mod tests;
