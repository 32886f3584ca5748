//! A set of potentially visible clusters that can be frustum-culled without any cell data.

use super::bit_set::BitSet;
use super::frustum::Frustum;
use crate::ResidentChunks;
use promenade_world::{CLUSTERS_PER_TABLE, ClusterId};

const WORDS_PER_TABLE: usize = CLUSTERS_PER_TABLE as usize / 64;

/// The clusters of a potentially visible set, with one bit per cluster. The default value has no
/// bits and stands for every cluster in the world.
#[derive(Default)]
pub struct ClusterSet(Vec<u64>);

impl ClusterSet {
    /// Replaces the set with a copy of `clusters`, or with the whole world if given `None`.
    pub(super) fn set(&mut self, clusters: Option<&BitSet>) {
        self.0.clear();
        self.0.extend(clusters.map_or(&[][..], BitSet::words));
    }

    /// Calls `visit` for each cluster of the set, skipping those outside the frustum `limit`.
    ///
    /// Cluster metadata is streamed in tables of 256 clusters. If a table is not in memory, only
    /// its first cluster is visited, which lets the caller notice that the table is missing.
    pub fn for_each(
        &self,
        world: &ResidentChunks,
        limit: Option<&Frustum>,
        visit: &mut impl FnMut(ClusterId),
    ) {
        let (index, mut words) = (world.index(), self.0.chunks(WORDS_PER_TABLE));
        let is_within = |bounds| limit.is_none_or(|frustum| frustum.intersects(bounds));
        for (table, first) in index.cluster_tables().zip((0..).step_by(CLUSTERS_PER_TABLE as usize))
        {
            let words = words.next().unwrap_or(&[u64::MAX; WORDS_PER_TABLE]);
            if words.iter().all(|&word| word == 0)
                || !is_within(&index.chunks[table as usize].bounds)
            {
                continue;
            }
            let Some(clusters) = world.table(table) else {
                visit(first);
                continue;
            };
            for (slot, cluster) in clusters.iter().enumerate() {
                if words[slot / 64] >> (slot % 64) & 1 == 1 && is_within(&cluster.bounds) {
                    visit(cluster.id);
                }
            }
        }
    }
}
