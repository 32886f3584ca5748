//! Parses a DXF file's header, layer table, blocks (reusable groups of entities) and main drawing.

use super::entities::{Shape, shapes};
use super::tags::{EMBEDDED, Record, Tag};
use super::text::Decoder;
use super::{Layer, colour};
use glam::DVec3;
use rustc_hash::FxHashMap;

/// The index of the default DXF layer, named "0". Inside a block (a reusable group of entities),
/// this layer means "use the layer of the INSERT entity that places the block".
pub const LAYER_ZERO: usize = 0;

/// A shape with its layer index and colour.
pub struct Entity {
    pub layer: usize,
    pub colour: colour::EntityColour,
    pub shape: Shape,
}

/// A DXF block: a named, reusable group of entities, such as a door symbol. INSERT entities place
/// copies of it in the drawing.
#[derive(Default)]
pub struct Block {
    pub name: String,
    /// The origin of this reusable group of entities, in the group's own coordinates. Each copy is
    /// placed so that this point lands at the copy's position.
    pub base: DVec3,
    pub entities: Vec<Entity>,
    /// The path of another drawing, if the block only links to that file (an external reference)
    /// and does not hold a copy of its contents.
    pub external: Option<String>,
}

/// A parsed DXF file, in which blocks (reusable groups of entities) have not yet been copied to the
/// places where they are used.
#[derive(Default)]
pub struct Document {
    /// The length of one drawing unit in metres, if the header declares it.
    pub unit: Option<f64>,
    pub layers: Vec<Layer>,
    /// The drawing's blocks (reusable groups of entities), keyed by lower-case name.
    pub blocks: FxHashMap<String, Block>,
    pub model_space: Block,
    /// The index of each layer in `layers`, keyed by lower-case name.
    layer_indices: FxHashMap<String, usize>,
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
            unit: variable(b"$INSUNITS").and_then(|units| unit_length(units.number(70))),
            ..Self::default()
        };
        document.layer_index(String::new());
        for record in section(b"TABLES").iter().filter(|record| record.kind() == b"LAYER") {
            let index = document.layer_index(decoder.decode(record.text(2)));
            let layer = &mut document.layers[index];
            // Flag 1 means frozen, and a negative colour means switched off.
            layer.is_hidden = record.has_flag(70, 1) || record.number(62) < 0.0;
            layer.colour = colour::read(*record).resolve(layer.colour, layer.colour);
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

    /// Returns the index of the named layer, adding the layer if it is new.
    fn layer_index(&mut self, name: String) -> usize {
        let name = if name.trim().is_empty() { "0".into() } else { name };
        *self.layer_indices.entry(name.to_lowercase()).or_insert_with(|| {
            self.layers.push(Layer { name, is_hidden: false, colour: colour::DEFAULT });
            self.layers.len() - 1
        })
    }

    /// Parses a list of DXF entities. Skips those that are invisible, and those in paper space (the
    /// page layouts for printing).
    fn entities(&mut self, records: &[Record], decoder: Decoder) -> Vec<Entity> {
        let mut entities = Vec::new();
        for run in records.chunk_by(|_, next| next.kind() == b"VERTEX") {
            let (entity, vertices) = (run[0], &run[1..]);
            let (is_in_paper_space, is_invisible) =
                (entity.number(67) != 0.0, entity.number(60) != 0.0);
            if !is_in_paper_space && !is_invisible {
                let (layer, colour) =
                    (self.layer_index(decoder.decode(entity.text(8))), colour::read(entity));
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

/// Returns the length in metres of the unit with the given `$INSUNITS` code, or `None` if buildings
/// are not drawn in that unit.
fn unit_length(code: f64) -> Option<f64> {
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
