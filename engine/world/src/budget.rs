//! Who holds a chunk, and how much memory that is.
//!
//! A reservation travels with each copy of a chunk, and ends when the last thread, queue or frame in
//! flight lets go of it. So the meter tells what is really held, and nobody has to report back.

use crate::{Chunk, ChunkId};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counts the bytes that are leased.
#[derive(Debug, Default)]
pub struct MemoryBudget {
    bytes: AtomicU64,
    peak: AtomicU64,
}

impl MemoryBudget {
    pub fn reserve(self: &Arc<Self>, bytes: u64) -> Reservation {
        self.peak.fetch_max(self.bytes.fetch_add(bytes, Relaxed) + bytes, Relaxed);
        Reservation { _claim: Some(Arc::new(Claim { meter: self.clone(), bytes })) }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }
}

/// It lasts as long as any clone of it. The default is counted nowhere.
#[derive(Clone, Debug, Default)]
pub struct Reservation {
    _claim: Option<Arc<Claim>>,
}

#[derive(Debug)]
struct Claim {
    meter: Arc<MemoryBudget>,
    bytes: u64,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.meter.bytes.fetch_sub(self.bytes, Relaxed);
    }
}

/// A chunk in the host's memory.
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

/// Where geometry and textures go to be drawn.
pub trait Device {
    /// Copies a chunk, perhaps over several frames, and keeps `reservation` as long as the copy.
    fn upload(&mut self, id: ChunkId, source: LoadedChunk, reservation: Reservation);

    /// Gives a chunk up at once, and its memory as soon as no frame in flight uses it.
    fn free(&mut self, id: ChunkId);

    /// Whether the next frame can draw with it.
    fn can_draw(&self, id: ChunkId) -> bool;

    /// Whether it has been given a chunk that it cannot yet draw with.
    fn is_uploading(&self, _id: ChunkId) -> bool {
        false
    }

    /// Whether it had better be given [`Chunk::decoded`].
    fn prefers_decoded_textures(&self) -> bool {
        false
    }
}
