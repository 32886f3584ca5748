//! The sections of a DXF file: its header, its layers, its blocks and its model space.

use super::entities::{Shape, shapes};
use super::tags::{EMBEDDED, Record, Tag};
use super::text::Decoder;
use super::{Layer, colour};
use glam::DVec3;
use rustc_hash::FxHashMap;

/// What lies on this layer in a block takes the layer of the block's insert.
pub const LAYER_ZERO: usize = 0;

pub struct Entity {
    pub layer: usize,
    pub colour: colour::Stated,
    pub shape: Shape,
}

#[derive(Default)]
pub struct Block {
    pub name: String,
    pub base: DVec3,
    pub entities: Vec<Entity>,
    /// The file that has its content, if this one does not.
    pub external: Option<String>,
}

#[derive(Default)]
pub struct Document {
    pub unit: Option<f64>,
    pub layers: Vec<Layer>,
    /// By their names in lower case, like the layers' numbers.
    pub blocks: FxHashMap<String, Block>,
    pub model_space: Block,
    layer_numbers: FxHashMap<String, usize>,
}

impl Document {
    pub fn new(tags: &[Tag]) -> Self {
        let records = Vec::from_iter(Record(tags).split(0).map(|record| record.before(EMBEDDED)));
        let sections = records.chunk_by(|_, next| next.kind() != b"SECTION");
        let section = |name: &[u8]| {
            sections.clone().find(|records| records[0].text(2) == name).unwrap_or_default()
        };
        let variable =
            |name: &[u8]| section(b"HEADER").first()?.split(9).find(|each| each.text(9) == name);
        let decoder =
            Decoder::new(tags, variable(b"$DWGCODEPAGE").map_or(b"", |page| page.text(3)));

        let mut document = Self {
            unit: variable(b"$INSUNITS").and_then(|units| unit(units.number(70))),
            ..Self::default()
        };
        document.layer(String::new());
        for record in section(b"TABLES").iter().filter(|record| record.kind() == b"LAYER") {
            let number = document.layer(decoder.decode(record.text(2)));
            let layer = &mut document.layers[number];
            // It is frozen, or switched off.
            layer.is_hidden = record.has_flag(70, 1) || record.number(62) < 0.0;
            layer.colour = colour::of(*record).or(layer.colour, layer.colour);
        }
        for records in section(b"BLOCKS").chunk_by(|_, next| next.kind() != b"BLOCK") {
            let (head, entities) = (records[0], document.entities(records, decoder));
            let external =
                (head.has_flag(70, 4) && entities.is_empty()).then(|| decoder.decode(head.text(1)));
            let block = Block {
                name: decoder.decode(head.text(2)),
                base: head.point(10),
                entities,
                external,
            };
            document.blocks.insert(block.name.to_lowercase(), block);
        }
        document.model_space.entities = document.entities(section(b"ENTITIES"), decoder);
        document
    }

    fn layer(&mut self, name: String) -> usize {
        let name = if name.trim().is_empty() { "0".into() } else { name };
        *self.layer_numbers.entry(name.to_lowercase()).or_insert_with(|| {
            self.layers.push(Layer { name, is_hidden: false, colour: colour::PLAIN });
            self.layers.len() - 1
        })
    }

    fn entities(&mut self, records: &[Record], decoder: Decoder) -> Vec<Entity> {
        let mut entities = Vec::new();
        for run in records.chunk_by(|_, next| next.kind() == b"VERTEX") {
            let (entity, vertices) = (run[0], &run[1..]);
            let (is_on_paper, is_invisible) = (entity.number(67) != 0.0, entity.number(60) != 0.0);
            if !is_on_paper && !is_invisible {
                let (layer, colour) =
                    (self.layer(decoder.decode(entity.text(8))), colour::of(entity));
                entities.extend(
                    shapes(entity, vertices, decoder).into_iter().map(|shape| Entity {
                        layer,
                        colour,
                        shape,
                    }),
                );
            }
        }
        entities
    }
}

/// In metres, for the values of `$INSUNITS` that a building could be drawn in.
fn unit(code: f64) -> Option<f64> {
    Some(match code as u32 {
        1 => 0.0254,
        2 => 0.3048,
        4 => 0.001,
        5 => 0.01,
        6 => 1.0,
        10 => 0.9144,
        14 => 0.1,
        21 => 1200.0 / 3937.0,
        _ => return None,
    })
}
