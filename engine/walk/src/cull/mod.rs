//! Finds the clusters that a view can see. When in doubt, it keeps them.

mod admitted;
mod arrivals;
mod beam;
mod bit_set;
mod flood;
mod frustum;
mod images;
mod kernel;
mod location;
mod mirrors;
mod mode;
mod picked;
mod potential;
mod query;

pub use mode::CullMode;
pub use query::Guard;
pub(crate) use {potential::Potential, query::Query};

use crate::{DrawList, Resident};
use admitted::Admitted;
use bit_set::BitSet;
use flood::{Flood, Scene};
use frustum::Frustum;
use glam::Quat;
use images::Images;
use location::{Location, locate};
use mode::Flooded;
use promenade_world::{Bounds, CellId, ChunkId, ClusterId, Index, View};

/// How far the head may get from where it was culled, and still be served by the list's PVS.
const FALLBACK_REACH: f32 = 0.5;
/// Holds the scratch space of the cull, so that a steady frame allocates nothing.
pub struct Culler {
    flood: Flood,
    images: Images,
    start: Vec<CellId>,
    pvs: Admitted,
    fallback: Admitted,
    potential: Potential,
    needed: BitSet,
}

impl Culler {
    pub fn new(index: &Index) -> Self {
        Self {
            flood: Flood::new(index),
            images: Images::new(index),
            start: Vec::new(),
            pvs: Admitted::new(index),
            fallback: Admitted::new(index),
            potential: Potential::default(),
            needed: BitSet::new(index.chunks.len()),
        }
    }

    /// Fills `list` for a view and all within `guard` of it. `openings` has one for each door,
    /// from −1 to 1, with 0 for shut.
    pub fn cull(
        &mut self,
        world: &Resident,
        (view, guard): (&View, Guard),
        openings: &[f32],
        mode: CullMode,
        list: &mut DrawList,
    ) {
        let query = Query::new(view, guard);
        openings.clone_into(&mut list.openings);
        list.query = Some(query);
        list.visible.clear();
        self.needed.clear();

        let mut need = |chunk: ChunkId| _ = self.needed.insert(chunk);

        let (frustum, near) = (query.frustum(), query.near_bounds());
        let location = locate(world, &near, &mut self.start, &mut need);
        let is_located = location == Location::Known;
        let pvs = (mode.uses_pvs() && is_located)
            .then(|| self.pvs.update(world, &self.start, &mut need))
            .flatten();
        let limit = mode.uses_frustum().then_some(&frustum);
        let floods = mode.floods().filter(|_| is_located);
        let mut lacks_cells = location == Location::Unloaded;
        self.flood.clear();
        let start = &self.start;
        let scene =
            Scene { world, eyes: query.eyes, near, start, frustum, windows: &[], openings, pvs };
        if let Some(flooded) = floods {
            self.flood.run(&scene);
            for sector in self.flood.cells.iter().map(Index::sector_of) {
                need(sector);
                lacks_cells |= !world.has(sector);
            }
            if flooded == Flooded::Cells {
                add_whole_cells(&mut self.flood, &scene, limit);
            }
            list.visible.extend(self.flood.clusters.iter());
            list.visible.iter().for_each(|&id| need_cluster(world, id, &mut need));
        } else {
            lacks_cells |= is_located && mode.uses_pvs() && pvs.is_none();
        }
        // Where beams were merged, a cull may stray into what the loader has found to be hidden.
        list.has_all_round = world.all_round.is_some_and(|all| all.union(&near) == all);
        lacks_cells &= !(list.has_all_round && floods.is_some());
        // Until the cells arrive, anything may be in view. None of it is asked for.
        if floods.is_none() || lacks_cells {
            list.visible.clear();
            self.potential.set(pvs.map(|pvs| &pvs.clusters));
            self.potential.each(world, limit, &mut |id| list.visible.push(id));
        }
        if floods.is_none() && !lacks_cells {
            list.visible.iter().for_each(|&id| need_cluster(world, id, &mut need));
        }
        list.images.clear();
        list.in_images.clear();
        if is_located {
            self.images.add(&scene, mode, list, &mut need);
        }

        list.is_through_portals = floods.is_some() && !lacks_cells;
        list.lacks_cells = lacks_cells;
        list.needed.clear();
        list.needed.extend(self.needed.iter());
    }

    /// The chunks that a cull could need for any eye in a box, looking any way from these cells.
    pub(crate) fn survey(
        &mut self,
        world: &Resident,
        (eyes, start): (Bounds, &[CellId]),
        openings: &[f32],
    ) -> impl Iterator<Item = ChunkId> {
        self.needed.clear();
        let mut need = |chunk: ChunkId| _ = self.needed.insert(chunk);
        let pvs = self.pvs.update(world, start, &mut need);
        let frustum = Frustum::new(eyes, Quat::IDENTITY, None);
        self.flood.clear();
        let scene = Scene { world, eyes, near: eyes, start, frustum, windows: &[], openings, pvs };
        self.flood.run(&scene);
        need_reached(world, &self.flood, &mut need);
        self.images.survey(&mut self.flood, &scene, &mut need);
        self.needed.iter()
    }

    /// The cells that the last walk through the portals reached.
    pub(crate) fn cells_reached(&self) -> impl Iterator<Item = CellId> {
        self.flood.cells.iter()
    }

    pub(crate) fn has_reached(&self, cell: CellId) -> bool {
        self.flood.cells.has(cell)
    }

    /// Adds what the draw thread falls back on, should the head leave the guard band.
    pub fn add_fallback(&mut self, world: &Resident, list: &mut DrawList) {
        let Some(query) = list.query else { return };
        let reach = query.near_bounds().grown(FALLBACK_REACH);
        let is_located = locate(world, &reach, &mut self.start, &mut |_| {}) == Location::Known;
        if list.potential_for != self.start {
            let pvs =
                is_located.then(|| self.fallback.update(world, &self.start, &mut |_| {})).flatten();
            list.potential.set(pvs.map(|pvs| &pvs.clusters));
            list.potential_for.clear();
            list.potential_for.extend(self.start.iter().filter(|_| pvs.is_some()));
        }
    }
}

/// Adds what the reached cells list, wherever in them it lies.
fn add_whole_cells(flood: &mut Flood, scene: &Scene, limit: Option<&Frustum>) {
    let cells = flood.cells.iter().filter_map(|cell| scene.world.cell(cell));
    for reference in cells.flat_map(|cell| &cell.contents) {
        let is_ruled_out = reference.swept && scene.is_at_rest(reference.cluster)
            || scene.pvs.is_some_and(|pvs| !pvs.clusters.has(reference.cluster))
            || limit.is_some_and(|frustum| !frustum.meets(&reference.bounds));
        if !is_ruled_out {
            flood.clusters.insert(reference.cluster);
        }
    }
}

fn need_reached(world: &Resident, flood: &Flood, need: &mut impl FnMut(ChunkId)) {
    flood.cells.iter().map(Index::sector_of).for_each(&mut *need);
    flood.clusters.iter().for_each(|id| need_cluster(world, id, need));
}

/// Its cluster table and, once that is in memory, its geometry, its texture and its light.
#[inline]
fn need_cluster(world: &Resident, id: ClusterId, need: &mut impl FnMut(ChunkId)) {
    need(world.index().cluster_table_of(id));
    if let Some(cluster) = world.cluster(id) {
        need(cluster.chunk);
        world.index().optional_chunks_of(cluster).for_each(need);
    }
}
