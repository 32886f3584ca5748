//! Finds the clusters that a view can see. When in doubt, it keeps them.

mod admitted;
mod flood;
mod footprint;
mod kernel;
mod marks;
mod mask;
mod query;
mod screen;

pub use query::Guard;
pub(crate) use query::Query;

use crate::{DrawList, Resident};
use admitted::{Admitted, each_cluster};
use flood::Flood;
use marks::Marks;
use promenade_world::{Bounds, CellId, ChunkId, Index, View};
use serde::Deserialize;

/// How far the head may get from where it was culled, and still be served by the list's PVS.
const FALLBACK_REACH: f32 = 0.5;

/// The names are Teller's: cell, frustum or eye, to cell or to object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullMode {
    /// Everything.
    None,
    /// Everything in the view's frustum.
    Frustum,
    /// The PVS of the cells that the eyes are in.
    CtcCto,
    /// That PVS, within the frustum.
    FtcFto,
    /// What the eyes see through the portals, with no PVS.
    Portals,
    /// What the eyes see through the portals, inside the PVS.
    #[default]
    EtcEto,
}

/// Holds the scratch space of the cull, so that a steady frame allocates nothing.
pub struct Culler {
    flood: Flood,
    start: Vec<CellId>,
    pvs: Admitted,
    fallback: Admitted,
    listed: Marks,
    needed: Marks,
}

impl Culler {
    pub fn new(index: &Index) -> Self {
        Self {
            flood: Flood::new(&index.tree),
            start: Vec::new(),
            pvs: Admitted::new(index),
            fallback: Admitted::new(index),
            listed: Marks::new(index.cluster_count as usize),
            needed: Marks::new(index.chunks.len()),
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
        list.needed.clear();
        self.needed.clear();
        let mut need =
            |chunk: ChunkId| list.needed.extend(self.needed.insert(chunk).then_some(chunk));

        let is_located = locate(world, &query.near_bounds(), &mut self.start, &mut need);
        let uses_pvs = !matches!(mode, CullMode::None | CullMode::Frustum | CullMode::Portals);
        let pvs = (uses_pvs && is_located).then(|| self.pvs.update(world, &self.start));
        self.listed.clear();

        let walks_portals = is_located && matches!(mode, CullMode::Portals | CullMode::EtcEto);
        if let Some(screen) = query.screen().filter(|_| walks_portals) {
            let scene = flood::Scene { world, query: &query, screen: &screen, openings, pvs };
            self.flood.run(&scene, &self.start, &mut need);
            self.flood.collect(&scene, &mut self.listed, &mut list.visible);
        } else {
            let keeps_all = matches!(mode, CullMode::None | CullMode::CtcCto);
            let in_view = query.frustum_test();
            each_cluster(world, pvs, &mut need, &mut |cluster| {
                if self.listed.insert(cluster.id) && (keeps_all || in_view(&cluster.bounds)) {
                    list.visible.push(*cluster);
                }
            });
        }
        for cluster in &list.visible {
            need(cluster.chunk);
            world.index().materials[cluster.material as usize]
                .texture
                .into_iter()
                .for_each(&mut need);
        }
    }

    /// Adds what the draw thread falls back on, should the head leave the guard band.
    pub fn add_fallback(&mut self, world: &Resident, list: &mut DrawList) {
        let Some(query) = list.query else { return };
        let reach = query.near_bounds().grown(FALLBACK_REACH);
        let is_located = locate(world, &reach, &mut self.start, &mut |_| {});
        if list.potential_for == self.start {
            return;
        }
        let pvs = is_located.then(|| self.fallback.update(world, &self.start));
        let mut is_whole = is_located;
        self.listed.clear();
        list.potential.clear();
        each_cluster(world, pvs, &mut |sector| is_whole &= world.has(sector), &mut |cluster| {
            list.potential.extend(self.listed.insert(cluster.id).then_some(*cluster));
        });
        list.potential_for.clear();
        list.potential_for.extend(self.start.iter().filter(|_| is_whole));
    }
}

/// Finds the cells that a box touches. False if one is not in memory, or the box is beyond the
/// horizon of the outermost cells: then nothing is known about what it can see.
fn locate(
    world: &Resident,
    bounds: &Bounds,
    cells: &mut Vec<CellId>,
    need: &mut impl FnMut(ChunkId),
) -> bool {
    cells.clear();
    world.index().tree.cells_touching(bounds, &mut |cell| cells.push(cell));
    cells.iter().for_each(|&cell| need(Index::sector_of(cell)));
    let known =
        cells.iter().try_fold(Bounds::EMPTY, |all, &id| Some(all.union(&world.cell(id)?.1.bounds)));
    known.is_some_and(|known| known.contains(bounds.min) && known.contains(bounds.max))
}
