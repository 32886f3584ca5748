//! The building whose light is baked.

use crate::cells::Cells;
use promenade_model::Model;
use promenade_model::clusters::{Clusters, Placed};
use promenade_world::{Bounds, Door, Material};

/// The index that stands for a missing item, such as the source of a face that emits no light.
pub const NONE: u32 = u32::MAX;

pub struct Building<'a> {
    pub model: &'a Model,
    pub clusters: &'a Clusters,
    pub doors: &'a [Door],
    pub cells: Cells<'a>,
    pub bounds: Bounds,
}

impl Building<'_> {
    pub(crate) fn material_of(&self, placed: &Placed) -> &Material {
        &self.model.materials[self.clusters.pieces[placed.piece].material]
    }
}
