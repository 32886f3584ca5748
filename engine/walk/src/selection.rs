//! Converts a cull's result to the draws of one frame, adding low-detail proxy meshes for geometry
//! that is not loaded.
//!
//! A proxy mesh stands in for a whole table of up to 256 clusters. It is drawn in addition to the
//! table's loaded clusters, with a depth bias that puts it just behind them. A late chunk in the
//! distance therefore does not reduce the detail nearby.

use crate::cull::{GuardBand, Query};
use crate::{DrawList, ResidentChunks};
use promenade_world::{ChunkId, ClusterId, Device, Draw, ReflectionPath, View};

/// The draws of one frame. The buffers are reused from frame to frame.
#[derive(Default)]
pub struct Selection {
    pub draws: Vec<Draw>,
    pub source: DrawSource,
    /// Whether the frame may have holes: something that could be visible is not loaded, or the head
    /// has moved so far since the cull that no visibility result covers it.
    pub is_miss: bool,
    /// The groups of up to 256 clusters in which a visible cluster is not loaded, each given by the
    /// ID of its metadata table. A low-detail proxy mesh is drawn for each such group.
    incomplete_tables: Vec<ChunkId>,
}

/// Whether a frame draws the clusters that the cull found visible, or the larger PVS that replaces
/// them when the head has moved too far since the cull.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DrawSource {
    /// The draws are the clusters that the cull found visible.
    #[default]
    Culled,
    /// The draws came from the potentially visible set, because the head had moved or turned
    /// farther than the cull allowed for.
    Pvs,
}

impl Selection {
    /// Chooses the draws for `view`, which may be newer than the view that `list` was culled for.
    /// `world` needs to hold only the clusters' metadata, not their geometry.
    pub fn select(
        &mut self,
        list: &DrawList,
        view: &View,
        world: &ResidentChunks,
        device: &dyn Device,
    ) {
        self.draws.clear();
        self.incomplete_tables.clear();
        self.is_miss = list.has_missing_cells;
        let is_late = |chunk| !list.is_fully_prefetched || device.is_uploading(chunk);
        let mut add = |id: ClusterId, via: ReflectionPath| match world.cluster(id) {
            Some(cluster) if device.can_draw(cluster.chunk) => {
                self.is_miss |= world
                    .index()
                    .optional_chunks_of(cluster)
                    .any(|chunk| !device.can_draw(chunk) && is_late(chunk));
                let extended_path = cluster.mirror.and_then(|mirror| via.then(mirror));
                let reflects = extended_path.is_some_and(|extended_path| {
                    list.mirror_images.iter().any(|image| image.0 == extended_path)
                });
                self.draws.extend(cluster.posed(&list.openings).map(|draw| Draw {
                    via,
                    reflects,
                    ..draw
                }));
            }
            cluster
                if cluster.map_or(!list.is_fully_prefetched, |cluster| is_late(cluster.chunk)) =>
            {
                self.incomplete_tables.push(world.index().cluster_table_of(id));
            }
            _ => {}
        };
        for (via, range) in &list.mirror_images {
            list.mirror_clusters[range.clone()].iter().for_each(|&id| add(id, *via));
        }
        let mut add = |id| add(id, ReflectionPath::default());
        if list.is_frozen || list.query.is_some_and(|query| query.covers(view)) {
            list.visible.iter().copied().for_each(add);
            self.source = DrawSource::Culled;
        } else {
            let query = Query::new(view, GuardBand::NONE);
            list.fallback.for_each(world, Some(&query.frustum()), &mut add);
            self.is_miss |= !list.has_fallback_for(&query, world.index());
            self.source = DrawSource::Pvs;
        }
        self.is_miss |= !self.incomplete_tables.is_empty();
        self.add_proxies(list, world, device);
    }

    fn add_proxies(&mut self, list: &DrawList, world: &ResidentChunks, device: &dyn Device) {
        self.incomplete_tables.sort_unstable();
        self.incomplete_tables.dedup();
        let index = world.index();
        let all = self.incomplete_tables.iter().flat_map(|&table| index.proxies_for(table));
        let is_closed = |door: u32| list.openings[door as usize] == 0.0;
        let shown = all.filter(|proxy| proxy.door.is_none_or(is_closed));
        self.draws.extend(shown.filter_map(|each| each.draw(index, |id| device.can_draw(id))));
    }
}
