use crate::Resident;
use promenade_world::{Bounds, ChunkId, Cluster, DoorState, Index, Motion};

/// What a body in a box could touch, as far as that is in memory.
#[derive(Default)]
pub struct Nearby {
    /// What moves with an unlocked door is left out: one that is slow to open must not stop someone on a belt.
    pub clusters: Vec<Cluster>,
    /// Their geometry, and the sectors and cluster tables that tell of them.
    pub chunks: Vec<ChunkId>,
}

impl Nearby {
    pub fn gather(&mut self, world: &Resident, bounds: &Bounds) {
        self.chunks.clear();
        self.clusters.clear();
        let is_locked =
            |motion: Motion| world.index().doors[motion.door as usize].state == DoorState::Locked;
        world.index().tree.cells_touching(bounds, &mut |id| {
            self.chunks.push(Index::sector_of(id));
            let contents = world.cell(id).into_iter().flat_map(|cell| &cell.contents);
            for reference in contents.filter(|reference| reference.bounds.touches(bounds)) {
                self.chunks.push(world.index().cluster_table_of(reference.cluster));
                self.clusters.extend(
                    world
                        .cluster(reference.cluster)
                        .filter(|each| each.motion.is_none_or(is_locked)),
                );
            }
        });
        self.clusters.sort_unstable_by_key(|cluster| cluster.id);
        self.clusters.dedup_by_key(|cluster| cluster.id);
        self.chunks.extend(self.clusters.iter().map(|cluster| cluster.chunk));
        self.chunks.sort_unstable();
        self.chunks.dedup();
    }
}
