//! From a draw list to the draws of one frame, with stand-ins for what the device lacks.
//!
//! A stand-in is drawn as well as what its roster has in memory, a little behind it. So a late
//! chunk far away takes nothing from what is near.

use crate::cull::{Guard, Query};
use crate::{DrawList, Resident};
use promenade_world::{ChunkId, ClusterId, Device, Draw, View};

#[derive(Default)]
pub struct Selection {
    pub draws: Vec<Draw>,
    pub source: Source,
    /// Something that the cull found to be in view is not in memory, or is not known to be hidden.
    pub is_miss: bool,
    /// The rosters that need their stand-ins.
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
    /// Chooses what to draw for the freshest view. `world` need have only the rosters.
    pub fn select(&mut self, list: &DrawList, view: &View, world: &Resident, device: &dyn Device) {
        self.gather(list, (world, device), |add| list.visible.iter().copied().for_each(add));
        self.is_miss |= list.lacks_cells;
        self.source = Source::Culled;
        if !list.is_frozen && !list.query.is_some_and(|query| query.covers(view)) {
            let is_whole = list.has_all_round && !self.is_miss;
            let frustum = Query::new(view, Guard::NONE).frustum();
            self.gather(list, (world, device), |mut add| {
                list.potential.each(world, Some(&frustum), &mut add)
            });
            self.source = Source::Pvs;
            // Most of this set is hidden, and was never meant to be in memory.
            self.is_miss = !is_whole && (self.is_miss || list.lacks_cells);
        }
        if self.is_miss {
            self.add_stand_ins(list, world, device);
        }
    }

    fn gather(
        &mut self,
        list: &DrawList,
        (world, device): (&Resident, &dyn Device),
        each_cluster: impl FnOnce(&mut dyn FnMut(ClusterId)),
    ) {
        self.draws.clear();
        self.lacking.clear();
        self.is_miss = false;
        each_cluster(
            &mut |id| match world.cluster(id).filter(|each| device.can_draw(each.chunk)) {
                Some(cluster) => {
                    let texture = world.index().materials[cluster.material as usize].texture;
                    self.is_miss |= texture.is_some_and(|texture| !device.can_draw(texture));
                    self.draws.extend(cluster.posed(&list.openings));
                }
                None => self.lacking.push(world.index().roster_of(id)),
            },
        );
        self.is_miss |= !self.lacking.is_empty();
    }

    fn add_stand_ins(&mut self, list: &DrawList, world: &Resident, device: &dyn Device) {
        self.lacking.sort_unstable();
        self.lacking.dedup();
        let index = world.index();
        let all = self.lacking.iter().flat_map(|&roster| index.stand_ins_for(roster));
        let is_shut = |door: u32| list.openings[door as usize] == 0.0;
        let showing = all.filter(|stand_in| stand_in.door.is_none_or(is_shut));
        self.draws.extend(showing.filter_map(|each| each.draw(index, |id| device.can_draw(id))));
    }
}
