//! What an IFC file says besides its shapes: spaces, storeys, styles, and which elements have a body.

use ifc_lite_core::{
    DecodedEntity, EntityDecoder, EntityScanner, has_geometry_by_name, ifc_type_from_keyword,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The positions of attributes, which are the same in every version of the schema.
const GLOBAL_ID: usize = 0;
const NAME: usize = 2;
const REPRESENTATION: usize = 6;
const LONG_NAME: usize = 7;
/// A space may be part of another, and that of a storey. The limit ends a cycle.
const DEEPEST_NESTING: usize = 16;

#[derive(Default)]
pub struct Facts {
    pub spaces: Vec<Space>,
    /// The elements that should be seen, with their names.
    pub bodies: Vec<(u32, String)>,
    /// The parts of shapes that have a colour of their own.
    pub styled: FxHashSet<u32>,
    storeys: FxHashMap<u32, String>,
    parents: FxHashMap<u32, u32>,
}

pub struct Space {
    pub id: u32,
    pub name: String,
    pub long_name: String,
}

impl Facts {
    pub fn of(text: &[u8]) -> Self {
        let (mut facts, mut scanner, mut decoder) =
            (Self::default(), EntityScanner::new(text), EntityDecoder::new(text));
        while let Some((id, keyword, start, end)) = scanner.next_entity() {
            let class = ifc_type_from_keyword(keyword);
            let entity = || decoder.decode_at_uncached(start, end).ok();
            match class.name() {
                "IfcStyledItem" => facts.styled.extend(entity().and_then(|style| style.get_ref(0))),
                "IfcBuildingStorey" => {
                    facts.storeys.extend(entity().map(|storey| (id, words(&storey, NAME))))
                }
                "IfcSpace" => facts.spaces.extend(entity().map(|space| Space {
                    id,
                    name: words(&space, NAME),
                    long_name: words(&space, LONG_NAME),
                })),
                "IfcRelAggregates" => facts.relate(entity(), 4, 5),
                "IfcRelContainedInSpatialStructure" => facts.relate(entity(), 5, 4),
                name if has_geometry_by_name(keyword) && super::is_seen(name) => {
                    let element = entity();
                    if element.as_ref().is_none_or(|element| has_body(element, &mut decoder)) {
                        let known =
                            element.map_or(format!("#{id}"), |element| words(&element, GLOBAL_ID));
                        facts.bodies.push((id, format!("{name} {known}")));
                    }
                }
                _ => {}
            }
        }
        facts
    }

    fn relate(&mut self, relation: Option<DecodedEntity>, whole: usize, parts: usize) {
        if let Some((whole, parts)) =
            relation.and_then(|it| it.get_ref(whole).zip(it.get_refs(parts)))
        {
            self.parents.extend(parts.into_iter().map(|part| (part, whole)));
        }
    }

    /// Empty if it is in none.
    pub fn storey_of(&self, id: u32) -> &str {
        let ancestors = std::iter::successors(Some(&id), |id| self.parents.get(id));
        ancestors.take(DEEPEST_NESTING).find_map(|id| self.storeys.get(id)).map_or("", |name| name)
    }
}

fn words(entity: &DecodedEntity, attribute: usize) -> String {
    entity.get_string(attribute).unwrap_or_default().trim().to_owned()
}

/// An axis, a footprint or a box is not one. A shape that cannot be read may be.
fn has_body(element: &DecodedEntity, decoder: &mut EntityDecoder) -> bool {
    let Some(shape) = element.get_ref(REPRESENTATION) else { return false };
    let Ok(shape) = decoder.decode_by_id(shape) else { return true };
    shape.get_refs(2).unwrap_or_default().into_iter().any(|id| {
        decoder.decode_by_id(id).map_or(true, |each| {
            let has_items = each.get_list(3).is_some_and(|items| !items.is_empty());
            has_items && ["Body", "Facetation", ""].contains(&&*words(&each, 1))
        })
    })
}
