//! Memory accounting for loaded chunks, and the interface for uploading them to a graphics device.
//!
//! Each copy of a chunk carries a [`Reservation`], which is released when the last thread, queue or
//! frame in flight drops the copy. The [`MemoryBudget`] therefore counts the memory that is really
//! in use, and no thread has to report what it has freed.

use crate::{Chunk, ChunkId};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A thread-safe counter of reserved memory. It only counts; the loader enforces the limit.
#[derive(Debug, Default)]
pub struct MemoryBudget {
    bytes: AtomicU64,
    peak: AtomicU64,
}

impl MemoryBudget {
    /// Adds `bytes` to the count until the returned reservation and all its clones are dropped.
    pub fn reserve(self: &Arc<Self>, bytes: u64) -> Reservation {
        self.peak.fetch_max(self.bytes.fetch_add(bytes, Relaxed) + bytes, Relaxed);
        Reservation { _reserved: Some(Arc::new(ReservedBytes { budget: self.clone(), bytes })) }
    }

    /// Returns the number of bytes that are currently reserved.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    /// Returns the largest number of bytes that have been reserved at one time.
    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }
}

/// A reference-counted handle that keeps some bytes counted in a [`MemoryBudget`] until its last
/// clone is dropped. The default reservation counts nothing.
#[derive(Clone, Debug, Default)]
pub struct Reservation {
    _reserved: Option<Arc<ReservedBytes>>,
}

#[derive(Debug)]
struct ReservedBytes {
    budget: Arc<MemoryBudget>,
    bytes: u64,
}

impl Drop for ReservedBytes {
    fn drop(&mut self) {
        self.budget.bytes.fetch_sub(self.bytes, Relaxed);
    }
}

/// A decoded chunk of the world file in host memory, with the handle that counts its bytes against
/// the memory budget.
#[derive(Clone, Debug)]
pub struct LoadedChunk {
    pub chunk: Chunk,
    pub reservation: Reservation,
}

impl From<Chunk> for LoadedChunk {
    fn from(chunk: Chunk) -> Self {
        Self { chunk, reservation: Reservation::default() }
    }
}

/// A graphics device, to which geometry, lightmaps and textures are uploaded for drawing.
pub trait Device {
    /// Starts copying a chunk to the graphics device, which may take several frames. The device
    /// holds `reservation` for as long as its copy exists, so that the copy counts against the
    /// memory budget.
    fn upload(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation);

    /// Stops drawing with a chunk immediately, and frees its memory on the graphics device once no
    /// frame in flight uses it.
    fn free(&mut self, id: ChunkId);

    /// Returns whether a chunk is ready for use in the next frame.
    fn can_draw(&self, id: ChunkId) -> bool;

    /// Returns whether a chunk's upload has been requested but has not finished.
    fn is_uploading(&self, _id: ChunkId) -> bool {
        false
    }

    /// Returns whether BC7 textures should be decompressed to RGBA before upload, because the
    /// device samples BC7 slowly or not at all.
    fn prefers_decoded_textures(&self) -> bool {
        false
    }
}
