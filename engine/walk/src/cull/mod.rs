//! Visibility culling: finds the clusters that a view can see.
//!
//! The culler combines three tests: the potentially visible set (PVS) of the cells that contain the
//! eyes, the view frustum, and a traversal of the portals between cells. [`CullMode`] selects among
//! them. Every test is conservative: it may keep a hidden cluster, but never drops a visible one.

mod beam;
mod beam_queue;
mod bit_set;
mod cluster_set;
mod compact_list;
mod frustum;
mod kernel;
mod location;
mod mirror_culler;
mod mirror_traversal;
mod mode;
mod pvs_union;
mod query;
mod traversal;

pub use mode::CullMode;
pub use query::GuardBand;
pub(crate) use {cluster_set::ClusterSet, query::Query};

use crate::{DrawList, ResidentChunks};
use bit_set::BitSet;
use frustum::Frustum;
use glam::Quat;
use location::{Location, locate};
use mirror_culler::MirrorCuller;
use mode::TraversalLevel;
use promenade_world::{Bounds, CellId, ChunkId, ClusterId, Index, View};
use pvs_union::PvsUnion;
use traversal::{Traversal, TraversalInput};

/// Each cull also supplies the PVS of all cells within this many metres of the eyes. That PVS is
/// drawn instead of the culled result if the head moves too far before the frame is drawn.
const FALLBACK_RADIUS: f32 = 0.5;

/// Finds the clusters that a view can see. It keeps its scratch buffers between frames to avoid
/// allocating.
pub struct Culler {
    traversal: Traversal,
    mirrors: MirrorCuller,
    /// The cells that touch the eyes or their near planes, from which portal traversal starts.
    start: Vec<CellId>,
    /// The PVS of the cells that contain the eyes.
    pvs: PvsUnion,
    /// The PVS of all cells within [`FALLBACK_RADIUS`] of the eyes. It is drawn instead of the
    /// culled result if the head moves too far before the frame is drawn.
    fallback: PvsUnion,
    /// The PVS's clusters, which are used in place of portal traversal's result when traversal is
    /// off or needs a cell that is not in memory.
    pvs_clusters: ClusterSet,
    /// The chunks of the world that the current cull needs, whether or not they are loaded.
    needed: BitSet,
}

impl Culler {
    pub fn new(index: &Index) -> Self {
        Self {
            traversal: Traversal::new(index),
            mirrors: MirrorCuller::new(index),
            start: Vec::new(),
            pvs: PvsUnion::new(index),
            fallback: PvsUnion::new(index),
            pvs_clusters: ClusterSet::default(),
            needed: BitSet::new(index.chunks.len()),
        }
    }

    /// Fills `list` with the clusters visible from `view`, or from any view within `guard_band`,
    /// the allowance for head movement before the frame is drawn.
    ///
    /// `openings` holds how far each door is open, from −1 to 1, where 0 is closed.
    pub fn cull(
        &mut self,
        world: &ResidentChunks,
        (view, guard_band): (&View, GuardBand),
        openings: &[f32],
        mode: CullMode,
        list: &mut DrawList,
    ) {
        let query = Query::new(view, guard_band);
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
        let traversal_level = mode.traversal_level().filter(|_| is_located);
        let mut has_missing_cells = location == Location::Unloaded;
        self.traversal.clear();
        let start = &self.start;
        let input = TraversalInput {
            world,
            eyes: query.eyes,
            near,
            start,
            frustum,
            mirror_bounds: &[],
            openings,
            pvs,
        };
        if let Some(level) = traversal_level {
            self.traversal.run(&input);
            for sector in self.traversal.cells.iter().map(Index::sector_of) {
                need(sector);
                has_missing_cells |= !world.has(sector);
            }
            if level == TraversalLevel::Cells {
                add_whole_cells(&mut self.traversal, &input, limit);
            }
            list.visible.extend(self.traversal.clusters.iter());
            list.visible.iter().for_each(|&id| need_cluster(world, id, &mut need));
        } else {
            has_missing_cells |= is_located && mode.uses_pvs() && pvs.is_none();
        }
        // Merged beams can stray into cells that the prefetcher has proved hidden and left
        // unloaded.
        list.is_fully_prefetched =
            world.prefetched_bounds.is_some_and(|bounds| bounds.union(&near) == bounds);
        has_missing_cells &= !(list.is_fully_prefetched && traversal_level.is_some());
        // Anything may be visible through a missing cell. Draw it all, but do not request it.
        if traversal_level.is_none() || has_missing_cells {
            list.visible.clear();
            self.pvs_clusters.set(pvs.map(|pvs| &pvs.clusters));
            self.pvs_clusters.for_each(world, limit, &mut |id| list.visible.push(id));
        }
        if traversal_level.is_none() && !has_missing_cells {
            list.visible.iter().for_each(|&id| need_cluster(world, id, &mut need));
        }
        list.mirror_images.clear();
        list.mirror_clusters.clear();
        if is_located {
            self.mirrors.add(&input, mode, list, &mut need);
        }

        list.is_through_portals = traversal_level.is_some() && !has_missing_cells;
        list.has_missing_cells = has_missing_cells;
        list.needed.clear();
        list.needed.extend(self.needed.iter());
    }

    /// Returns the chunks that a cull could need for any eye in the box `eyes`, looking in any
    /// direction. `start` lists the cells in which sightlines start.
    pub(crate) fn prefetch_set(
        &mut self,
        world: &ResidentChunks,
        (eyes, start): (Bounds, &[CellId]),
        openings: &[f32],
    ) -> impl Iterator<Item = ChunkId> {
        self.needed.clear();
        let mut need = |chunk: ChunkId| _ = self.needed.insert(chunk);
        let pvs = self.pvs.update(world, start, &mut need);
        let frustum = Frustum::new(eyes, Quat::IDENTITY, None);
        self.traversal.clear();
        let input = TraversalInput {
            world,
            eyes,
            near: eyes,
            start,
            frustum,
            mirror_bounds: &[],
            openings,
            pvs,
        };
        self.traversal.run(&input);
        need_reached(world, &self.traversal, &mut need);
        self.mirrors.prefetch_set(&mut self.traversal, &input, &mut need);
        self.needed.iter()
    }

    /// Returns the cells that the last portal traversal reached.
    pub(crate) fn cells_reached(&self) -> impl Iterator<Item = CellId> {
        self.traversal.cells.iter()
    }

    /// Returns whether the last portal traversal reached `cell`.
    pub(crate) fn has_reached(&self, cell: CellId) -> bool {
        self.traversal.cells.contains(cell)
    }

    /// Adds to `list` the PVS of all cells near the eyes. The draw thread uses that PVS if, by the
    /// time it draws, the head has moved or turned farther than the cull allowed for.
    pub fn add_fallback(&mut self, world: &ResidentChunks, list: &mut DrawList) {
        let Some(query) = list.query else { return };
        let bounds = query.near_bounds().grown(FALLBACK_RADIUS);
        let is_located = locate(world, &bounds, &mut self.start, &mut |_| {}) == Location::Known;
        if list.fallback_cells != self.start {
            let pvs =
                is_located.then(|| self.fallback.update(world, &self.start, &mut |_| {})).flatten();
            list.fallback.set(pvs.map(|pvs| &pvs.clusters));
            list.fallback_cells.clear();
            list.fallback_cells.extend(self.start.iter().filter(|_| pvs.is_some()));
        }
    }
}

/// Marks as visible the clusters of every cell that portal traversal reached, without testing each
/// against the portals. Clusters outside the PVS or outside the frustum `limit` are skipped.
fn add_whole_cells(traversal: &mut Traversal, input: &TraversalInput, limit: Option<&Frustum>) {
    let cells = traversal.cells.iter().filter_map(|cell| input.world.cell(cell));
    for reference in cells.flat_map(|cell| &cell.contents) {
        let is_ruled_out = reference.swept && input.is_in_rest_pose(reference.cluster)
            || input.pvs.is_some_and(|pvs| !pvs.clusters.contains(reference.cluster))
            || limit.is_some_and(|frustum| !frustum.intersects(&reference.bounds));
        if !is_ruled_out {
            traversal.clusters.insert(reference.cluster);
        }
    }
}

/// Requests the chunks of all cells and clusters that a traversal reached.
fn need_reached(world: &ResidentChunks, traversal: &Traversal, need: &mut impl FnMut(ChunkId)) {
    traversal.cells.iter().map(Index::sector_of).for_each(&mut *need);
    traversal.clusters.iter().for_each(|id| need_cluster(world, id, need));
}

/// Requests the chunk that holds a cluster's metadata and, once that is in memory, the cluster's
/// geometry, texture and lightmap.
#[inline]
fn need_cluster(world: &ResidentChunks, id: ClusterId, need: &mut impl FnMut(ChunkId)) {
    need(world.index().cluster_table_of(id));
    if let Some(cluster) = world.cluster(id) {
        need(cluster.chunk);
        world.index().optional_chunks_of(cluster).for_each(need);
    }
}
