//! From a draw list to the draws of one frame, with proxy meshes for what the device lacks.
//!
//! A proxy mesh is drawn as well as what its cluster table has in memory, a little behind it. So a late
//! chunk far away takes nothing from what is near.

use crate::cull::{Guard, Query};
use crate::{DrawList, Resident};
use promenade_world::{ChunkId, ClusterId, Device, Draw, ReflectionPath, View};

#[derive(Default)]
pub struct Selection {
    pub draws: Vec<Draw>,
    pub source: Source,
    /// Something is not in memory, and is not known to be hidden.
    pub is_miss: bool,
    /// The cluster tables that need their proxy meshes.
    lacking: Vec<ChunkId>,
}

/// Where the draws of a frame came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Culled,
    /// The head had left the guard band.
    Pvs,
}

impl Selection {
    /// Chooses what to draw for the freshest view. `world` need have only the cluster tables.
    pub fn select(&mut self, list: &DrawList, view: &View, world: &Resident, device: &dyn Device) {
        self.draws.clear();
        self.lacking.clear();
        self.is_miss = list.lacks_cells;
        let is_late = |chunk| !list.has_all_round || device.is_uploading(chunk);
        let mut add = |id: ClusterId, via: ReflectionPath| match world.cluster(id) {
            Some(cluster) if device.can_draw(cluster.chunk) => {
                self.is_miss |= world
                    .index()
                    .optional_chunks_of(cluster)
                    .any(|chunk| !device.can_draw(chunk) && is_late(chunk));
                let beyond = cluster.mirror.and_then(|mirror| via.then(mirror));
                let reflects =
                    beyond.is_some_and(|beyond| list.images.iter().any(|image| image.0 == beyond));
                self.draws.extend(cluster.posed(&list.openings).map(|draw| Draw {
                    via,
                    reflects,
                    ..draw
                }));
            }
            cluster if cluster.map_or(!list.has_all_round, |cluster| is_late(cluster.chunk)) => {
                self.lacking.push(world.index().cluster_table_of(id));
            }
            _ => {}
        };
        for (via, run) in &list.images {
            list.in_images[run.clone()].iter().for_each(|&id| add(id, *via));
        }
        let mut add = |id| add(id, ReflectionPath::default());
        if list.is_frozen || list.query.is_some_and(|query| query.covers(view)) {
            list.visible.iter().copied().for_each(add);
            self.source = Source::Culled;
        } else {
            let query = Query::new(view, Guard::NONE);
            list.potential.each(world, Some(&query.frustum()), &mut add);
            self.is_miss |= !list.has_fallback_for(&query, world.index());
            self.source = Source::Pvs;
        }
        self.is_miss |= !self.lacking.is_empty();
        self.add_proxies(list, world, device);
    }

    fn add_proxies(&mut self, list: &DrawList, world: &Resident, device: &dyn Device) {
        self.lacking.sort_unstable();
        self.lacking.dedup();
        let index = world.index();
        let all = self.lacking.iter().flat_map(|&table| index.proxies_for(table));
        let is_shut = |door: u32| list.openings[door as usize] == 0.0;
        let showing = all.filter(|proxy| proxy.door.is_none_or(is_shut));
        self.draws.extend(showing.filter_map(|each| each.draw(index, |id| device.can_draw(id))));
    }
}
