//! Finds the clusters that a view can see. When in doubt, it keeps them.

mod admitted;
mod arrivals;
mod beam;
mod bit_set;
mod flood;
mod frustum;
mod kernel;
mod mode;
mod picked;
mod query;

pub use mode::CullMode;
pub use query::Guard;
pub(crate) use query::Query;

use crate::{DrawList, Resident};
use admitted::Admitted;
use bit_set::BitSet;
use flood::{Flood, Scene};
use frustum::Frustum;
use mode::Flooded;
use promenade_world::{Bounds, CellId, ChunkId, Cluster, ClusterId, Index, View};

/// How far the head may get from where it was culled, and still be served by the list's PVS.
const FALLBACK_REACH: f32 = 0.5;

/// Holds the scratch space of the cull, so that a steady frame allocates nothing.
pub struct Culler {
    flood: Flood,
    start: Vec<CellId>,
    pvs: Admitted,
    fallback: Admitted,
    needed: BitSet,
}

impl Culler {
    pub fn new(index: &Index) -> Self {
        Self {
            flood: Flood::new(index),
            start: Vec::new(),
            pvs: Admitted::new(index),
            fallback: Admitted::new(index),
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
        let (limit, visible) = (mode.uses_frustum().then_some(&frustum), &mut list.visible);
        let mut lacks_cells = location == Location::Unloaded;
        self.flood.clear();
        match mode.floods().filter(|_| is_located) {
            Some(flooded) => {
                let start = &self.start;
                let scene = Scene { world, eyes: query.eyes, near, start, frustum, openings, pvs };
                self.flood.run(&scene);
                for sector in self.flood.cells.iter().map(Index::sector_of) {
                    need(sector);
                    lacks_cells |= !world.has(sector);
                }
                if flooded == Flooded::Cells {
                    add_whole_cells(&mut self.flood, &scene, limit);
                }
                gather(world, self.flood.clusters.iter(), None, &mut need, visible);
            }
            None if lacks_cells || is_located && mode.uses_pvs() && pvs.is_none() => {
                lacks_cells = true
            }
            None => gather_potential(world, pvs, limit, &mut need, visible),
        }
        for cluster in &*visible {
            need(cluster.chunk);
            world.index().materials[cluster.material as usize]
                .texture
                .into_iter()
                .for_each(&mut need);
        }
        // Until the cells arrive, all that is in memory may be in view. None of it is asked for.
        if lacks_cells {
            visible.clear();
            gather_potential(world, pvs, limit, &mut |_| {}, visible);
        }
        list.is_through_portals = is_located && !lacks_cells && mode.floods().is_some();
        list.needed.clear();
        list.needed.extend(self.needed.iter());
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
        let mut need =
            |sector: ChunkId| list.needed.extend(self.needed.insert(sector).then_some(sector));
        let is_located = locate(world, &reach, &mut self.start, &mut need) == Location::Known;
        if list.potential_for == self.start {
            return;
        }
        let pvs = is_located.then(|| self.fallback.update(world, &self.start, &mut need)).flatten();
        let mut is_whole = pvs.is_some();
        list.potential.clear();
        gather_potential(
            world,
            pvs,
            None,
            &mut |roster| is_whole &= world.has(roster),
            &mut list.potential,
        );
        list.potential_for.clear();
        list.potential_for.extend(self.start.iter().filter(|_| is_whole));
    }
}

/// Adds what the reached cells list, wherever in them it lies.
fn add_whole_cells(flood: &mut Flood, scene: &Scene, limit: Option<&Frustum>) {
    let cells = flood.cells.iter().filter_map(|cell| scene.world.cell(cell));
    for listing in cells.flat_map(|cell| &cell.contents) {
        let is_ruled_out = listing.swept && scene.is_at_rest(listing.cluster)
            || scene.pvs.is_some_and(|pvs| !pvs.clusters.has(listing.cluster))
            || limit.is_some_and(|frustum| !frustum.meets(&listing.bounds));
        if !is_ruled_out {
            flood.clusters.insert(listing.cluster);
        }
    }
}

/// Looks clusters up, and keeps those that are in memory and within the limit.
fn gather(
    world: &Resident,
    ids: impl Iterator<Item = ClusterId>,
    limit: Option<&Frustum>,
    need: &mut impl FnMut(ChunkId),
    kept: &mut Vec<Cluster>,
) {
    ids.for_each(|id| {
        need(world.index().roster_of(id));
        kept.extend(world.cluster(id).filter(|each| limit.is_none_or(|f| f.meets(&each.bounds))));
    });
}

/// As [`gather`], for a visible set or, with none, the whole world.
fn gather_potential(
    world: &Resident,
    pvs: Option<&Admitted>,
    limit: Option<&Frustum>,
    need: &mut impl FnMut(ChunkId),
    kept: &mut Vec<Cluster>,
) {
    match pvs {
        Some(pvs) => gather(world, pvs.clusters.iter(), limit, need, kept),
        None => gather(world, 0..world.index().cluster_count, limit, need, kept),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Location {
    Known,
    /// One of the cells is not in memory.
    Unloaded,
    /// Beyond the horizon of the outermost cells, where nothing is known about what can be seen.
    Beyond,
}

/// Finds the cells that a box touches.
fn locate(
    world: &Resident,
    bounds: &Bounds,
    cells: &mut Vec<CellId>,
    need: &mut impl FnMut(ChunkId),
) -> Location {
    cells.clear();
    world.index().tree.cells_touching(bounds, &mut |cell| cells.push(cell));
    cells.iter().for_each(|&cell| need(Index::sector_of(cell)));
    match cells.iter().try_fold(Bounds::EMPTY, |all, &id| Some(all.union(&world.cell(id)?.bounds)))
    {
        Some(known) if known.contains(bounds.min) && known.contains(bounds.max) => Location::Known,
        Some(_) => Location::Beyond,
        None => Location::Unloaded,
    }
}
