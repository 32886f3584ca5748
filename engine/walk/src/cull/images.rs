//! What the mirrors in a view show, and the chunks that this needs.

use super::flood::{Flood, Scene};
use super::mirrors::Mirrors;
use super::{CullMode, Potential, need_cluster, need_reached};
use crate::DrawList;
use promenade_world::{ChunkId, ClusterId, Index};

/// The most that a frame shows. The loader looks all round, and so into more.
const MAX_SHOWN: usize = 12;
const MAX_SURVEYED: usize = 48;

pub struct Images {
    /// Apart from the culler's, so that that one still says what is seen directly.
    flood: Flood,
    mirrors: Mirrors,
}

impl Images {
    pub fn new(index: &Index) -> Self {
        Self { flood: Flood::new(index), mirrors: Mirrors::default() }
    }

    /// `list` already has what is seen directly.
    pub fn add(
        &mut self,
        scene: &Scene,
        mode: CullMode,
        list: &mut DrawList,
        need: &mut impl FnMut(ChunkId),
    ) {
        let world = scene.world;
        let is_mirror =
            |&id: &ClusterId| world.cluster(id).is_some_and(|cluster| cluster.mirror.is_some());
        if world.index().mirrors.is_empty() || !list.visible.iter().any(is_mirror) {
            return;
        }
        // Which mirrors show anything must not depend on the mode.
        self.flood.clear();
        self.flood.run(&Scene { pvs: None, ..*scene });
        self.mirrors.follow(&mut self.flood, scene, MAX_SHOWN, |lookout, flood| {
            let first = list.in_images.len();
            if mode.uses_pvs() || mode.floods().is_some() {
                list.in_images.extend(flood.clusters.iter());
            } else {
                let limit = mode.uses_frustum().then_some(&lookout.frustum);
                Potential::default().each(world, limit, &mut |id| list.in_images.push(id));
            }
            flood.cells.iter().map(Index::sector_of).for_each(&mut *need);
            list.in_images[first..].iter().for_each(|&id| need_cluster(world, id, need));
            list.images.push((lookout.via, first..list.in_images.len()));
        });
    }

    /// `flood` has just been run for `scene`.
    pub fn survey(&mut self, flood: &mut Flood, scene: &Scene, need: &mut impl FnMut(ChunkId)) {
        if !scene.world.index().mirrors.is_empty() {
            self.mirrors.follow(flood, scene, MAX_SURVEYED, |_, flood| {
                need_reached(scene.world, flood, need)
            });
        }
    }
}
