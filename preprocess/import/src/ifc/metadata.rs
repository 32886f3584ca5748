//! Scans an IFC file for the data that tessellation does not return: spaces (rooms), storeys, which
//! geometry has its own appearance, and which elements should have geometry.

use ifc_lite_core::{
    DecodedEntity, EntityDecoder, EntityScanner, has_geometry_by_name, ifc_type_from_keyword,
};
use rustc_hash::{FxHashMap, FxHashSet};

// Attribute indices, which are the same in every version of the IFC schema.
const GLOBAL_ID: usize = 0;
const NAME: usize = 2;
const REPRESENTATION: usize = 6;
const LONG_NAME: usize = 7;
/// The maximum number of IFC entities visited when following parent links from a room up to its
/// storey. The limit stops a cycle in a malformed file.
const MAX_NESTING: usize = 16;

/// The non-geometric data of an IFC file. Entities are identified by their STEP ids, such as the 12
/// in `#12`.
#[derive(Default)]
pub struct Metadata {
    pub spaces: Vec<Space>,
    /// The id and name of each visible element for which the file gives a 3D shape. They are used
    /// to warn of elements that produce no triangles.
    pub bodies: Vec<(u32, String)>,
    /// The ids of the pieces of geometry (IFC representation items) that have their own surface
    /// appearance, assigned by an `IfcStyledItem`.
    pub styled: FxHashSet<u32>,
    /// The name of each storey, keyed by id.
    storeys: FxHashMap<u32, String>,
    /// The id of each IFC entity's parent, keyed by the entity's id. For example, a room's parent
    /// is usually its storey.
    parents: FxHashMap<u32, u32>,
}

/// An `IfcSpace`, which becomes a room.
pub struct Space {
    pub id: u32,
    /// The space's `Name`, which is usually a room number.
    pub name: String,
    /// The space's `LongName`, such as "Kitchen".
    pub long_name: String,
}

impl Metadata {
    /// Collects the metadata from the STEP text of an IFC file.
    pub fn scan(text: &[u8]) -> Self {
        let (mut metadata, mut scanner, mut decoder) =
            (Self::default(), EntityScanner::new(text), EntityDecoder::new(text));
        while let Some((id, keyword, start, end)) = scanner.next_entity() {
            let class = ifc_type_from_keyword(keyword);
            let entity = || decoder.decode_at_uncached(start, end).ok();
            match class.name() {
                "IfcStyledItem" => {
                    metadata.styled.extend(entity().and_then(|style| style.get_ref(0)))
                }
                "IfcBuildingStorey" => metadata
                    .storeys
                    .extend(entity().map(|storey| (id, string_attribute(&storey, NAME)))),
                "IfcSpace" => metadata.spaces.extend(entity().map(|space| Space {
                    id,
                    name: string_attribute(&space, NAME),
                    long_name: string_attribute(&space, LONG_NAME),
                })),
                "IfcRelAggregates" => metadata.record_parents(entity(), 4, 5),
                "IfcRelContainedInSpatialStructure" => metadata.record_parents(entity(), 5, 4),
                name if has_geometry_by_name(keyword) && super::is_visible_class(name) => {
                    let element = entity();
                    if element.as_ref().is_none_or(|element| has_body(element, &mut decoder)) {
                        let global_id = element.map_or(format!("#{id}"), |element| {
                            string_attribute(&element, GLOBAL_ID)
                        });
                        metadata.bodies.push((id, format!("{name} {global_id}")));
                    }
                }
                _ => {}
            }
        }
        metadata
    }

    /// Records the parent of each child in an IFC relationship, such as `IfcRelAggregates`.
    /// `parent` and `children` are positions in the relationship's list of attributes.
    fn record_parents(&mut self, relation: Option<DecodedEntity>, parent: usize, children: usize) {
        if let Some((parent, children)) =
            relation.and_then(|relation| relation.get_ref(parent).zip(relation.get_refs(children)))
        {
            self.parents.extend(children.into_iter().map(|child| (child, parent)));
        }
    }

    /// Returns the name of the storey that contains an entity, or an empty string if there is none.
    pub fn storey_name(&self, id: u32) -> &str {
        let ancestors = std::iter::successors(Some(&id), |id| self.parents.get(id));
        ancestors.take(MAX_NESTING).find_map(|id| self.storeys.get(id)).map_or("", |name| name)
    }
}

/// Returns a string attribute without surrounding whitespace, or an empty string if it is unset.
fn string_attribute(entity: &DecodedEntity, attribute: usize) -> String {
    entity.get_string(attribute).unwrap_or_default().trim().to_owned()
}

/// Returns whether an IFC element has a 3D shape (a body representation), as opposed to only an
/// axis, a footprint or a bounding box. A representation that cannot be decoded counts as a body.
fn has_body(element: &DecodedEntity, decoder: &mut EntityDecoder) -> bool {
    let Some(shape) = element.get_ref(REPRESENTATION) else { return false };
    let Ok(shape) = decoder.decode_by_id(shape) else { return true };
    shape.get_refs(2).unwrap_or_default().into_iter().any(|id| {
        decoder.decode_by_id(id).map_or(true, |representation| {
            let has_items = representation.get_list(3).is_some_and(|items| !items.is_empty());
            has_items
                && ["Body", "Facetation", ""].contains(&&*string_attribute(&representation, 1))
        })
    })
}
