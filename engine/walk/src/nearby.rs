//! The broad phase of collision detection, which finds the clusters in a box.

use crate::ResidentChunks;
use promenade_world::{Bounds, ChunkId, Cluster, DoorMotion, DoorState, Index};

/// The loaded clusters that the body could collide with inside a box.
#[derive(Default)]
pub struct Nearby {
    /// The clusters to test for collision, sorted by id. The moving parts of unlocked doors are
    /// excluded, so that a door that opens too slowly cannot stop someone who is on a treadmill.
    pub clusters: Vec<Cluster>,
    /// The chunks of cells, cluster metadata and geometry that the collision query needs, whether
    /// or not they are loaded.
    pub chunks: Vec<ChunkId>,
}

impl Nearby {
    /// Finds the collidable clusters that touch `bounds` and the chunks that they need, replacing
    /// the previous results.
    pub fn gather(&mut self, world: &ResidentChunks, bounds: &Bounds) {
        self.chunks.clear();
        self.clusters.clear();
        let is_locked = |motion: DoorMotion| {
            world.index().doors[motion.door as usize].state == DoorState::Locked
        };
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

    /// Returns whether all the chunks that the last query needs are in memory.
    pub fn is_loaded(&self, world: &ResidentChunks) -> bool {
        self.chunks.iter().all(|&chunk| world.has(chunk))
    }
}
