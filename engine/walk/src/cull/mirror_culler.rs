//! Culls the images in a view's mirrors, and requests the chunks that those images need.

use super::mirror_traversal::MirrorTraversal;
use super::traversal::{Traversal, TraversalInput};
use super::{ClusterSet, CullMode, need_cluster, need_reached};
use crate::DrawList;
use promenade_world::{ChunkId, ClusterId, Index};

/// The maximum number of mirror images drawn in one frame.
const MAX_DRAWN_IMAGES: usize = 12;
/// The maximum number of mirror images that the prefetcher considers. It exceeds the number drawn
/// because the prefetcher looks in every direction.
const MAX_PREFETCHED_IMAGES: usize = 48;

/// Finds the clusters that are visible in mirrors.
pub struct MirrorCuller {
    /// The portal traversal state for reflected views. It is separate from the main culler's, so
    /// that the result for the direct view is not overwritten.
    traversal: Traversal,
    mirrors: MirrorTraversal,
}

impl MirrorCuller {
    pub fn new(index: &Index) -> Self {
        Self { traversal: Traversal::new(index), mirrors: MirrorTraversal::default() }
    }

    /// Adds the view's mirror images and their clusters to `list`, which must already hold the
    /// directly visible clusters.
    pub fn add(
        &mut self,
        input: &TraversalInput,
        mode: CullMode,
        list: &mut DrawList,
        need: &mut impl FnMut(ChunkId),
    ) {
        let world = input.world;
        let is_mirror =
            |&id: &ClusterId| world.cluster(id).is_some_and(|cluster| cluster.mirror.is_some());
        if world.index().mirrors.is_empty() || !list.visible.iter().any(is_mirror) {
            return;
        }
        // Traverse again without the PVS, so that every mode finds the same mirror images.
        self.traversal.clear();
        self.traversal.run(&TraversalInput { pvs: None, ..*input });
        self.mirrors.for_each_image(
            &mut self.traversal,
            input,
            MAX_DRAWN_IMAGES,
            |camera, traversal| {
                let first = list.mirror_clusters.len();
                if mode.uses_pvs() || mode.traversal_level().is_some() {
                    list.mirror_clusters.extend(traversal.clusters.iter());
                } else {
                    let limit = mode.uses_frustum().then_some(&camera.frustum);
                    ClusterSet::default()
                        .for_each(world, limit, &mut |id| list.mirror_clusters.push(id));
                }
                traversal.cells.iter().map(Index::sector_of).for_each(&mut *need);
                list.mirror_clusters[first..].iter().for_each(|&id| need_cluster(world, id, need));
                list.mirror_images.push((camera.via, first..list.mirror_clusters.len()));
            },
        );
    }

    /// Calls `need` for each chunk that is visible in a mirror, so that it can be prefetched. On
    /// entry, `traversal` must hold the result of portal traversal for the unreflected view
    /// `input`.
    pub fn prefetch_set(
        &mut self,
        traversal: &mut Traversal,
        input: &TraversalInput,
        need: &mut impl FnMut(ChunkId),
    ) {
        if !input.world.index().mirrors.is_empty() {
            self.mirrors.for_each_image(traversal, input, MAX_PREFETCHED_IMAGES, |_, traversal| {
                need_reached(input.world, traversal, need)
            });
        }
    }
}
