//! What can be done to a project, with no window: each action checks itself against the building,
//! and then changes the document.

mod furniture;
mod labels;
mod surfaces;

pub use furniture::{Hand, Move};

use crate::building::Building;
use crate::document::Document;
use crate::placing::{Block, Space};
use promenade_preprocess::{Item, Piece, Project, Report, Source};
use promenade_world::Siting;
use std::collections::BTreeMap;

pub struct Workshop {
    pub document: Document,
    building: Building,
    /// Each that has been asked for, or why it cannot be read.
    pieces: BTreeMap<Source, Result<Piece, String>>,
}

impl Workshop {
    pub fn new(document: Document, building: Building) -> Self {
        let mut workshop = Self { document, building, pieces: BTreeMap::new() };
        workshop.stock_up();
        workshop
    }

    pub fn project(&self) -> &Project {
        self.document.project()
    }

    pub fn building(&self) -> &Building {
        &self.building
    }

    pub fn rebuild(&mut self, building: Building) {
        self.building = building;
    }

    pub fn siting(&self) -> &Siting {
        &self.building.index().siting
    }

    /// Reads the pieces that the project has come to name.
    pub fn stock_up(&mut self) {
        let sources = Vec::from_iter(self.project().furniture.iter().map(Item::source));
        sources.into_iter().for_each(|source| _ = self.fetch(source));
    }

    fn fetch(&mut self, source: Source) -> anyhow::Result<&Piece> {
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
    pub fn block(&self, item: &Item) -> Option<Block> {
        let (siting, size) = (self.siting(), self.piece(item)?.size * item.scale.unwrap_or(1.0));
        Some(Block::standing(siting.to_world(item.at), item.yaw.to_radians() - siting.yaw, size))
    }

    /// With all of the furniture but some.
    pub fn space(&self, without: &[usize]) -> Space<'_> {
        let staying = self
            .project()
            .furniture
            .iter()
            .enumerate()
            .filter(|(number, _)| !without.contains(number));
        let items = staying.filter_map(|(number, item)| Some((number, self.block(item)?)));
        Space { building: &self.building, items: items.collect() }
    }
}

#[cfg(test)]
mod tests;
