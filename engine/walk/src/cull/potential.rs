use super::bit_set::BitSet;
use super::frustum::Frustum;
use crate::Resident;
use promenade_world::{CLUSTERS_PER_TABLE, ClusterId};

const WORDS_PER_TABLE: usize = CLUSTERS_PER_TABLE as usize / 64;

/// The clusters of a visible set, a bit for each. With no bits at all it is the whole world.
#[derive(Default)]
pub struct Potential(Vec<u64>);

impl Potential {
    pub(super) fn set(&mut self, clusters: Option<&BitSet>) {
        self.0.clear();
        self.0.extend(clusters.map_or(&[][..], BitSet::words));
    }

    /// Visits those within the limit. For a cluster table that is not in memory it visits the first
    /// cluster, which speaks for them all.
    pub fn each(
        &self,
        world: &Resident,
        limit: Option<&Frustum>,
        visit: &mut impl FnMut(ClusterId),
    ) {
        let (index, mut words) = (world.index(), self.0.chunks(WORDS_PER_TABLE));
        let is_within = |bounds| limit.is_none_or(|frustum| frustum.meets(bounds));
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
            for (place, cluster) in clusters.iter().enumerate() {
                if words[place / 64] >> (place % 64) & 1 == 1 && is_within(&cluster.bounds) {
                    visit(cluster.id);
                }
            }
        }
    }
}
