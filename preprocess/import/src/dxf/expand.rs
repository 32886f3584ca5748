//! Puts every block where it is inserted.

use super::document::{Block, Document, LAYER_ZERO};
use super::entities::Shape;
use super::{Drawing, Face, Fill, Inserted, Label, Source, Stroke, colour};
use crate::{Fault, broken};
use glam::{DAffine3, DVec3, Vec3Swizzles};
use std::collections::BTreeSet;

/// A few nested blocks can stand for more than any memory holds.
const MAX_POINTS: usize = 30_000_000;
const DEEPEST_BLOCKS: usize = 64;

#[derive(Default)]
pub struct Omissions {
    pub solids: usize,
    pub blocks: BTreeSet<String>,
}

/// What an insert hands down to its block.
#[derive(Clone, Copy)]
struct Context {
    transform: DAffine3,
    layer: usize,
    colour: [u8; 3],
    insert: Option<usize>,
    depth: usize,
}

struct Expansion<'a> {
    document: &'a Document,
    drawing: Drawing,
    omissions: Omissions,
    points: usize,
}

pub fn expand(document: &Document) -> Result<(Drawing, Omissions), Fault> {
    let drawing =
        Drawing { unit: document.unit, layers: document.layers.clone(), ..Drawing::default() };
    let mut expansion = Expansion { document, drawing, omissions: Omissions::default(), points: 0 };
    let top = Context {
        transform: DAffine3::IDENTITY,
        layer: LAYER_ZERO,
        colour: colour::PLAIN,
        insert: None,
        depth: 0,
    };
    expansion.add(&document.model_space, top)?;
    Ok((expansion.drawing, expansion.omissions))
}

impl Expansion<'_> {
    fn add(&mut self, block: &Block, context: Context) -> Result<(), Fault> {
        if context.depth > DEEPEST_BLOCKS {
            return Err(broken(format!(
                "the block `{}` holds itself, or lies over {DEEPEST_BLOCKS} deep",
                block.name
            )));
        }
        let transform = context.transform * DAffine3::from_translation(-block.base);
        for entity in &block.entities {
            let has_own_layer = entity.layer != LAYER_ZERO || context.insert.is_none();
            let layer = if has_own_layer { entity.layer } else { context.layer };
            let colour = entity.colour.or(self.document.layers[layer].colour, context.colour);
            let source = Source { layer, has_own_layer, insert: context.insert };
            self.place(&entity.shape, source, Context { transform, layer, colour, ..context })?;
        }
        Ok(())
    }

    fn place(&mut self, shape: &Shape, source: Source, context: Context) -> Result<(), Fault> {
        let Context { transform, colour, .. } = context;
        let placed = |points: &Vec<DVec3>| {
            let points =
                Vec::from_iter(points.iter().map(|&point| transform.transform_point3(point)));
            Some(points).filter(|points| points.iter().all(|point| point.is_finite()))
        };
        let flat = |points: &Vec<DVec3>| {
            placed(points).map(|points| Vec::from_iter(points.iter().map(|point| point.xy())))
        };
        self.spend(match shape {
            Shape::Line { points, .. } => points.len(),
            Shape::Fill(loops) | Shape::Faces(loops) => {
                loops.iter().map(|points| points.len() + 2).sum()
            }
            Shape::Text { words, .. } => words.len() / 16,
            Shape::Insert(_) | Shape::Unreadable => 0,
        })?;
        match shape {
            Shape::Line { points, width } => {
                let width = width * transform.x_axis.length();
                self.drawing.strokes.extend(flat(points).map(|points| Stroke {
                    source,
                    points,
                    width,
                }));
            }
            Shape::Fill(loops) => self
                .drawing
                .fills
                .push(Fill { source, loops: loops.iter().filter_map(flat).collect() }),
            Shape::Faces(faces) => {
                self.drawing.faces.extend(faces.iter().filter_map(placed).map(|corners| Face {
                    source,
                    colour,
                    corners,
                }));
            }
            Shape::Text { middle, up, words } => {
                let (middle, up) = (
                    transform.transform_point3(*middle).xy(),
                    transform.transform_vector3(*up).xy(),
                );
                self.drawing.labels.push(Label {
                    layer: source.layer,
                    middle,
                    up,
                    words: words.clone(),
                });
            }
            Shape::Insert(insert) => match self.document.blocks.get(&insert.block.to_lowercase()) {
                Some(block @ Block { external: None, .. }) => {
                    for copy in insert.copies() {
                        self.spend(block.name.len() / 16)?;
                        let (number, depth) = (self.drawing.inserts.len(), context.depth + 1);
                        self.drawing.inserts.push(Inserted { block: block.name.clone(), source });
                        self.add(
                            block,
                            Context {
                                transform: transform * copy,
                                insert: Some(number),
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
            Shape::Unreadable => self.omissions.solids += 1,
        }
        Ok(())
    }

    /// Anything at all takes the memory of a few points.
    fn spend(&mut self, points: usize) -> Result<(), Fault> {
        self.points += points + 4;
        let limit = || {
            Fault::TooLarge(format!(
                "{} million points, with its blocks in place",
                MAX_POINTS / 1_000_000
            ))
        };
        (self.points <= MAX_POINTS).then_some(()).ok_or_else(limit)
    }
}
