//! What the cull thread hands to the draw thread.

use crate::cull::{Potential, Query};
use promenade_world::{CellId, ChunkId, ClusterId, ReflectionPath};
use std::ops::Range;

/// A list is a little old by the time it is drawn, so it says which views it is good for, and
/// brings the potentially visible set for the rest. It names clusters, and so holds no chunk.
#[derive(Default)]
pub struct DrawList {
    pub(crate) query: Option<Query>,
    pub(crate) visible: Vec<ClusterId>,
    /// What mirrors show, as runs of `in_images`.
    pub(crate) images: Vec<(ReflectionPath, Range<usize>)>,
    pub(crate) in_images: Vec<ClusterId>,
    pub(crate) potential: Potential,
    /// The cells whose visible sets are in `potential`; empty if that is the whole world.
    pub(crate) potential_for: Vec<CellId>,
    /// How far each door is open, as the cull saw it.
    pub(crate) openings: Vec<f32>,
    pub(crate) needed: Vec<ChunkId>,
    pub(crate) is_through_portals: bool,
    /// A cell that may be in view was not in memory, so `visible` has all that it might show.
    pub(crate) lacks_cells: bool,
    /// The loader had brought all that can be seen from here, so whatever else is missing is hidden.
    pub(crate) has_all_round: bool,
    /// It is drawn as it is from anywhere, so that what was culled can be seen to be missing.
    pub(crate) is_frozen: bool,
}

impl DrawList {
    /// The chunks that the cull used or wanted. With all of them in memory the list is complete.
    pub fn needed(&self) -> &[ChunkId] {
        &self.needed
    }

    /// False if the mode does not walk the portals, or a cell on the way was not in memory.
    pub fn is_through_portals(&self) -> bool {
        self.is_through_portals
    }
}
