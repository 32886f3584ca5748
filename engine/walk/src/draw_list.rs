//! What the cull thread hands to the draw thread.

use crate::cull::{Guard, Query};
use promenade_world::{CellId, ChunkId, Cluster, Draw, View};

/// A list is a little old by the time it is drawn, so it says which views it is good for, and
/// brings the potentially visible set for the rest.
#[derive(Default)]
pub struct DrawList {
    pub(crate) query: Option<Query>,
    pub(crate) visible: Vec<Cluster>,
    pub(crate) potential: Vec<Cluster>,
    /// The cells whose visible sets are in `potential`; empty if a roster of them was missing.
    pub(crate) potential_for: Vec<CellId>,
    /// How far each door is open, as the cull saw it.
    pub(crate) openings: Vec<f32>,
    pub(crate) needed: Vec<ChunkId>,
    pub(crate) is_through_portals: bool,
    /// It is drawn as it is from anywhere, so that what was culled can be seen to be missing.
    pub(crate) is_frozen: bool,
}

/// Where the draws of a frame came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Culled,
    /// The head had left the guard band.
    Pvs,
}

impl DrawList {
    /// The chunks that the cull used or wanted. With all of them in memory the list is complete.
    pub fn needed(&self) -> &[ChunkId] {
        &self.needed
    }

    /// False if the mode does not walk the portals, or the eyes' cells were not known.
    pub fn is_through_portals(&self) -> bool {
        self.is_through_portals
    }

    /// Replaces `draws` with what has to be drawn for the freshest view.
    pub fn select(&self, view: &View, draws: &mut Vec<Draw>) -> Source {
        let posed = |cluster: &Cluster| cluster.posed(&self.openings);
        draws.clear();
        if self.is_frozen || self.query.is_some_and(|query| query.covers(view)) {
            draws.extend(self.visible.iter().filter_map(posed));
            return Source::Culled;
        }
        let frustum = Query::new(view, Guard::NONE).frustum();
        draws.extend(
            self.potential
                .iter()
                .filter(|cluster| frustum.meets(&cluster.bounds))
                .filter_map(posed),
        );
        Source::Pvs
    }
}
