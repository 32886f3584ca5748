//! The input to the light bake.

use crate::cells::CellVisibility;
use promenade_model::Model;
use promenade_model::clusters::{ClusterInstance, Clusters};
use promenade_world::{Bounds, Door, Material};

/// The index that stands for a missing item, such as the light source of a face that emits no
/// light.
pub const NONE: u32 = u32::MAX;

/// The geometry, doors and cells of the building whose light is baked.
pub struct Building<'a> {
    pub model: &'a Model,
    pub clusters: &'a Clusters,
    pub doors: &'a [Door],
    pub cells: CellVisibility<'a>,
    /// The bounding box of the building, in world coordinates.
    pub bounds: Bounds,
}

impl Building<'_> {
    /// Returns a cluster's material.
    pub(crate) fn material_of(&self, placed: &ClusterInstance) -> &Material {
        &self.model.materials[self.clusters.pieces[placed.piece].material]
    }
}
