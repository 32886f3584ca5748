//! Flattens a DXF document by replacing each use of a block (a reusable group of entities) with a
//! transformed copy of its contents.

use super::document::{Block, Document, LAYER_ZERO};
use super::entities::Shape;
use super::{BlockInstance, Drawing, EntitySource, Face, Fill, Label, Stroke, colour};
use crate::{ReadError, broken};
use glam::{DAffine3, DVec3, Vec3Swizzles};
use std::collections::BTreeSet;

/// The maximum number of points in a drawing once every use of a block (a reusable group of
/// entities) is replaced by a copy. Nested blocks multiply, so a small file could otherwise exhaust
/// memory.
const MAX_POINTS: usize = 30_000_000;
const MAX_BLOCK_DEPTH: usize = 64;

/// The content that had to be left out of a drawing.
#[derive(Default)]
pub struct Omissions {
    /// The number of 3D solids left out because they are in the proprietary ACIS format.
    pub solids: usize,
    /// The blocks (reusable groups of entities) left out because the file lacks their contents.
    /// Each is given by its name, or by the path of the other drawing that it links to.
    pub blocks: BTreeSet<String>,
}

/// The transform, layer and colour that the entities of a DXF block (a reusable group) inherit from
/// the INSERT entity that places a copy of it.
#[derive(Clone, Copy)]
struct InsertContext {
    transform: DAffine3,
    layer: usize,
    colour: [u8; 3],
    insert: Option<usize>,
    depth: usize,
}

/// The working state for flattening a parsed DXF file into a [`Drawing`], which replaces each use
/// of a block (a reusable group of entities) with a copy.
struct Expansion<'a> {
    document: &'a Document,
    drawing: Drawing,
    omissions: Omissions,
    /// The number of points in the drawing so far, plus an overhead for each shape. The import
    /// fails if it exceeds [`MAX_POINTS`], which bounds the memory used.
    points: usize,
}

/// Flattens a parsed DXF file by replacing each use of a block (a reusable group of entities) with
/// a transformed copy. Also returns what had to be left out.
pub fn expand(document: &Document) -> Result<(Drawing, Omissions), ReadError> {
    let drawing =
        Drawing { unit: document.unit, layers: document.layers.clone(), ..Drawing::default() };
    let mut expansion = Expansion { document, drawing, omissions: Omissions::default(), points: 0 };
    let root = InsertContext {
        transform: DAffine3::IDENTITY,
        layer: LAYER_ZERO,
        colour: colour::DEFAULT,
        insert: None,
        depth: 0,
    };
    expansion.add_block(&document.model_space, root)?;
    Ok((expansion.drawing, expansion.omissions))
}

impl Expansion<'_> {
    fn add_block(&mut self, block: &Block, context: InsertContext) -> Result<(), ReadError> {
        if context.depth > MAX_BLOCK_DEPTH {
            return Err(broken(format!(
                "the block `{}` contains itself or is nested over {MAX_BLOCK_DEPTH} levels deep",
                block.name
            )));
        }
        let transform = context.transform * DAffine3::from_translation(-block.base);
        for entity in &block.entities {
            let has_own_layer = entity.layer != LAYER_ZERO || context.insert.is_none();
            let layer = if has_own_layer { entity.layer } else { context.layer };
            let colour = entity.colour.resolve(self.document.layers[layer].colour, context.colour);
            let source = EntitySource { layer, has_own_layer, insert: context.insert };
            self.add_shape(
                &entity.shape,
                source,
                InsertContext { transform, layer, colour, ..context },
            )?;
        }
        Ok(())
    }

    fn add_shape(
        &mut self,
        shape: &Shape,
        source: EntitySource,
        context: InsertContext,
    ) -> Result<(), ReadError> {
        let InsertContext { transform, colour, .. } = context;
        let transformed = |points: &Vec<DVec3>| {
            let points =
                Vec::from_iter(points.iter().map(|&point| transform.transform_point3(point)));
            Some(points).filter(|points| points.iter().all(|point| point.is_finite()))
        };
        let projected = |points: &Vec<DVec3>| {
            transformed(points).map(|points| Vec::from_iter(points.iter().map(|point| point.xy())))
        };
        self.count_points(match shape {
            Shape::Line { points, .. } => points.len(),
            Shape::Fill(loops) | Shape::Faces(loops) => {
                loops.iter().map(|points| points.len() + 2).sum()
            }
            Shape::Text { text, .. } => text.len() / 16,
            Shape::Insert(_) | Shape::AcisSolid => 0,
        })?;
        match shape {
            Shape::Line { points, width } => {
                let width = width * transform.x_axis.length();
                self.drawing.strokes.extend(projected(points).map(|points| Stroke {
                    source,
                    points,
                    width,
                }));
            }
            Shape::Fill(loops) => self
                .drawing
                .fills
                .push(Fill { source, loops: loops.iter().filter_map(projected).collect() }),
            Shape::Faces(faces) => {
                self.drawing.faces.extend(
                    faces.iter().filter_map(transformed).map(|corners| Face {
                        source,
                        colour,
                        corners,
                    }),
                );
            }
            Shape::Text { centre, up, text } => {
                let (centre, up) = (
                    transform.transform_point3(*centre).xy(),
                    transform.transform_vector3(*up).xy(),
                );
                self.drawing.labels.push(Label {
                    layer: source.layer,
                    centre,
                    up,
                    text: text.clone(),
                });
            }
            Shape::Insert(insert) => match self.document.blocks.get(&insert.block.to_lowercase()) {
                Some(block @ Block { external: None, .. }) => {
                    for copy in insert.copies() {
                        self.count_points(block.name.len() / 16)?;
                        let (index, depth) = (self.drawing.inserts.len(), context.depth + 1);
                        self.drawing
                            .inserts
                            .push(BlockInstance { block: block.name.clone(), source });
                        self.add_block(
                            block,
                            InsertContext {
                                transform: transform * copy,
                                insert: Some(index),
                                depth,
                                ..context
                            },
                        )?;
                    }
                }
                other => {
                    let file = other
                        .and_then(|block| block.external.clone())
                        .filter(|file| !file.is_empty());
                    self.omissions.blocks.insert(file.unwrap_or_else(|| insert.block.clone()));
                }
            },
            Shape::AcisSolid => self.omissions.solids += 1,
        }
        Ok(())
    }

    /// Counts a shape of `points` points towards the drawing's memory limit, [`MAX_POINTS`], and
    /// fails if the limit is exceeded. Four extra points are counted for the shape's overhead.
    fn count_points(&mut self, points: usize) -> Result<(), ReadError> {
        self.points += points + 4;
        let limit = || {
            ReadError::TooLarge(format!(
                "{} million points, counting every copy of a block",
                MAX_POINTS / 1_000_000
            ))
        };
        (self.points <= MAX_POINTS).then_some(()).ok_or_else(limit)
    }
}
