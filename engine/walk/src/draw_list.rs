//! The result of a cull, which the cull thread passes to the draw thread.

use crate::cull::{ClusterSet, Query};
use promenade_world::{CellId, ChunkId, ClusterId, Index, ReflectionPath};
use std::ops::Range;

/// The clusters that a cull found visible.
///
/// The head moves between culling and drawing, so the list records the views for which it is valid
/// and carries a potentially visible set (PVS) as a fallback for other views. It refers to clusters
/// by ID and keeps no chunk in memory.
#[derive(Default)]
pub struct DrawList {
    /// The eye positions and directions that the cull covered, or `None` before the first cull.
    pub(crate) query: Option<Query>,
    /// The clusters that are visible directly, without a mirror.
    pub(crate) visible: Vec<ClusterId>,
    /// The images seen in mirrors. Each has the sequence of mirrors that reflects it, and the range
    /// of `mirror_clusters` that is visible in it.
    pub(crate) mirror_images: Vec<(ReflectionPath, Range<usize>)>,
    /// The clusters of all mirror images, concatenated.
    pub(crate) mirror_clusters: Vec<ClusterId>,
    /// The PVS around the eyes, which is drawn if the head has moved farther than the cull allowed
    /// for.
    pub(crate) fallback: ClusterSet,
    /// The cells near the eyes whose PVSs make up `fallback`, the set that is drawn if the head
    /// moves too far after culling. Empty if no PVS was available, so that the set is the whole
    /// world.
    pub(crate) fallback_cells: Vec<CellId>,
    /// How far each door was open at the time of the cull, from −1 to 1, where 0 is closed.
    pub(crate) openings: Vec<f32>,
    /// The chunks of the world that the culled view needs, whether or not they are loaded.
    pub(crate) needed: Vec<ChunkId>,
    /// Whether the visible clusters were found by a portal traversal that had every cell it needed.
    pub(crate) is_through_portals: bool,
    /// Whether a possibly visible cell was not in memory. If so, `visible` holds a conservative set
    /// that was not culled by portals.
    pub(crate) has_missing_cells: bool,
    /// Whether everything visible in any direction from the eyes had been loaded at the time of the
    /// cull. Culling is conservative and may still list unloaded clusters, but those are then
    /// hidden.
    pub(crate) is_fully_prefetched: bool,
    /// Whether culling is frozen for debugging. A frozen list is drawn unchanged from any
    /// viewpoint, which shows what was culled.
    pub(crate) is_frozen: bool,
}

impl DrawList {
    /// Returns the chunks of the world that the culled view needs, whether or not they are loaded.
    /// The cull's result is complete if all of them were in memory.
    pub fn needed(&self) -> &[ChunkId] {
        &self.needed
    }

    /// Returns how far each door was open at the time of the cull, from −1 to 1, where 0 is closed.
    pub fn openings(&self) -> &[f32] {
        &self.openings
    }

    /// Returns whether the list came from a complete portal traversal. Returns false if the mode
    /// does not traverse portals, or if a cell that the traversal needed was not in memory.
    pub fn is_through_portals(&self) -> bool {
        self.is_through_portals
    }

    /// Returns whether this list's fallback PVS holds everything visible from the eye positions in
    /// `query`. That PVS is drawn if the head moves too far after culling, but covers only nearby
    /// cells, so a teleport can leave it incomplete.
    pub(crate) fn has_fallback_for(&self, query: &Query, index: &Index) -> bool {
        let mut is_covered = true;
        index.tree.cells_touching(&query.near_bounds(), &mut |cell| {
            is_covered &= self.fallback_cells.contains(&cell);
        });
        is_covered || self.fallback_cells.is_empty()
    }
}
