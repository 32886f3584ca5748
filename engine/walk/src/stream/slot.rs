//! Slots, which identify the host copy or the device copy of a chunk.

use promenade_world::{ChunkId, ChunkKind, Index};

/// One copy of a chunk, in either host or device memory. The loader loads and evicts the two copies
/// independently: geometry is needed on the device for drawing, and on the host only for collision
/// detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    /// Returns the number of slots in a world: two for each chunk, its host copy and its device
    /// copy.
    pub fn count(index: &Index) -> usize {
        2 * index.chunks.len()
    }

    pub fn on_host(chunk: ChunkId) -> Self {
        Self(2 * chunk)
    }

    pub fn on_device(chunk: ChunkId) -> Self {
        Self(2 * chunk + 1)
    }

    /// Returns the copy of a chunk that rendering needs: the device copy for geometry, lightmaps
    /// and textures, and the host copy for other chunks.
    pub fn for_drawing(index: &Index, chunk: ChunkId) -> Self {
        match index.chunks[chunk as usize].kind {
            ChunkKind::Geometry | ChunkKind::Light | ChunkKind::Texture => Self::on_device(chunk),
            _ => Self::on_host(chunk),
        }
    }

    pub fn chunk(self) -> ChunkId {
        self.0 / 2
    }

    pub fn is_on_device(self) -> bool {
        self.0 % 2 == 1
    }

    /// Returns a unique array index for this host or device copy of a chunk, below [`Self::count`].
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// Sorts chunks by distance from `position`, nearest first. Textures go last, because a texture's
/// average colour is a good substitute while it loads.
pub fn sort_by_distance(slots: &mut [Slot], index: &Index, position: glam::Vec3) {
    slots.sort_unstable_by_key(|slot| {
        let entry = &index.chunks[slot.chunk() as usize];
        (entry.kind == ChunkKind::Texture, entry.bounds.distance(position).to_bits(), *slot)
    });
}
