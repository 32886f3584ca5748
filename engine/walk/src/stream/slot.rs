use promenade_world::{ChunkId, ChunkKind, Index};

/// A chunk in one kind of memory. Geometry is on the device to be drawn, and on the host only
/// where the body may touch it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

impl Slot {
    pub fn count(index: &Index) -> usize {
        2 * index.chunks.len()
    }

    pub fn on_host(chunk: ChunkId) -> Self {
        Self(2 * chunk)
    }

    pub fn on_device(chunk: ChunkId) -> Self {
        Self(2 * chunk + 1)
    }

    /// Where a chunk has to be for the picture.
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

    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// The nearest first. Textures come last, since their mean colour stands in well.
pub fn sort_by_distance(slots: &mut [Slot], index: &Index, position: glam::Vec3) {
    slots.sort_unstable_by_key(|slot| {
        let entry = &index.chunks[slot.chunk() as usize];
        (entry.kind == ChunkKind::Texture, entry.bounds.distance(position).to_bits(), *slot)
    });
}
