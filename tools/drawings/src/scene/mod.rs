//! Triangles as the faces and the edges that a draughtsman sees.
//!
//! An export's corners are rounded, so exact arithmetic on them would find cracks and slivers that
//! nobody meant. Three distances decide instead what touches, and what is too small to be there.

mod crossings;
mod edges;
mod faces;

pub use edges::{Edge, Wing};
pub use faces::{Face, Tile};

use crate::DrawError;
use crate::model::Part;
use crate::polygon::polygon_area;
use crate::segments;
use crate::tree::Tree;
use promenade_model::planar::edges as sides;
use promenade_model::{Progress, Stage};
use promenade_world::DBounds;
use std::ops::Range;

/// In metres. What is this near to a plane or a line lies in it.
pub const TOUCH: f64 = 1e-4;
/// A face hides this much more than itself all round, which closes the cracks that rounding leaves.
pub const GROWTH: f64 = 4e-5;
/// No shorter line is drawn.
pub const SLIVER: f64 = 2e-4;
/// In square metres. Tiles this large hide most of what is hidden, so they are tried first.
const LARGE: f64 = 0.2;

pub struct Scene {
    /// Where two overlap in one plane, the later one shows.
    pub faces: Vec<Face>,
    pub edges: Vec<Edge>,
    pub(crate) tiles: Vec<Tile>,
    /// The large tiles, and the rest.
    pub(crate) trees: [Tree; 2],
}

impl Scene {
    pub fn new(parts: &[Part], progress: &dyn Progress) -> Result<Self, DrawError> {
        let mut sorted = Vec::from_iter(parts);
        sorted.sort_by_key(|part| (part.object, part.material));
        let owners = Vec::from_iter(
            sorted.chunk_by(|a, b| (a.object, a.material) == (b.object, b.material)),
        );
        let stage = Stage::begin(progress, "Finding the faces", owners.len())?;
        let found =
            stage.map_with(owners.len(), || (), |(), owner| faces::find(owners[owner], owner))?;
        let mut faces = Vec::from_iter(found.into_iter().flatten());
        faces.sort_by_key(|face| face.layer);
        let tiles =
            Vec::from_iter(faces.iter().enumerate().flat_map(|(number, face)| face.tiles(number)));
        let is_large = |tile: &Tile| polygon_area(&tile.corners) >= LARGE;
        let trees = [true, false].map(|wanted| {
            let own = tiles.iter().enumerate().filter(|(_, tile)| is_large(tile) == wanted);
            Tree::new(own.map(|(number, tile)| (number, tile.bounds())))
        });
        let mut scene = Self { faces, edges: Vec::new(), tiles, trees };

        let stage = Stage::begin(progress, "Finding where faces cross", scene.faces.len())?;
        let crossed =
            stage.map_with(scene.faces.len(), || (), |(), face| crossings::of(&scene, face))?;
        let borders = scene
            .faces
            .iter()
            .flat_map(|face| &face.outlines)
            .flat_map(|outline| sides(outline).map(Into::into));
        let lines = segments::joined(borders.chain(crossed.into_iter().flatten()).collect(), TOUCH);
        let stage = Stage::begin(progress, "Finding the edges", lines.len())?;
        scene.edges =
            stage.map(&lines, |&line| edges::along(&scene, line))?.into_iter().flatten().collect();
        Ok(scene)
    }

    pub(crate) fn tiles_of(&self, face: usize) -> Range<usize> {
        self.tiles.partition_point(|tile| tile.face < face)
            ..self.tiles.partition_point(|tile| tile.face <= face)
    }

    fn touching(&self, bounds: DBounds) -> impl Iterator<Item = &Tile> {
        self.trees.iter().flat_map(move |tree| tree.touching(bounds)).map(|tile| &self.tiles[tile])
    }
}

/// A face, seen from the side that its normal points to or from the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Side {
    pub face: u32,
    pub is_front: bool,
}
