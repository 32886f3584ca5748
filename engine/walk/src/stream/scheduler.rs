//! Turns load requests into byte ranges to read, and the bytes that arrive into chunks.
//!
//! A read should be long enough to be worth a seek, and short enough not to delay whatever becomes
//! urgent meanwhile. So small chunks that lie close together are read in one batch, and a large
//! texture is read in slices. The last few batches are cached, since the chunks in their gaps are
//! often wanted next.

use super::ranking::{IMMINENT, LoadRequest};
use super::residency::Residency;
use super::slot::Slot;
use promenade_world::{Chunk, ChunkId, Decoder, FileError, MemoryBudget, Reservation};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Two chunks may share one file read if the gap between them is at most this many bytes, since
/// reading through such a gap costs less than another seek.
const MAX_GAP_BYTES: u64 = 180_000;
const MAX_READ_BYTES: u64 = 400_000;
/// The most bytes that several chunks sharing one file read may span while the first view is
/// loading. Later reads are shorter, so as not to delay chunks that suddenly become urgent.
const MAX_FIRST_READ_BYTES: u64 = 1_500_000;
const MAX_CACHED_BATCHES: usize = 16;

pub struct Scheduler {
    decoder: Arc<Decoder>,
    /// The chunks that the current file read is for, each with its destination: host or device
    /// memory.
    slots: Vec<Slot>,
    partial: Option<PartialChunk>,
    /// The bytes of recent file reads, kept in case other chunks in them are wanted. The most
    /// recently used is last.
    cache: VecDeque<Batch>,
    max_cache_bytes: u64,
}

/// How to get the bytes of the next chunks to load: from a range of the file, or from the cache.
pub enum Read {
    /// Read this range, which holds one or more whole chunks.
    Batch(Range<u64>),
    /// Read this range, which is the next slice of a large chunk.
    Slice(Range<u64>),
    /// Nothing has to be read, because the chunks lie in these cached bytes from an earlier read.
    Cached(Batch),
}

/// The bytes from one read of the world file, which may cover several chunks.
pub struct Batch {
    pub start: u64,
    pub bytes: Vec<u8>,
}

impl Batch {
    fn get(&self, range: Range<u64>) -> Option<&[u8]> {
        let start = range.start.checked_sub(self.start)?.try_into().ok()?;
        self.bytes.get(start..(range.end - self.start).try_into().ok()?)
    }
}

/// A large chunk that is being read in several parts, of which only the first have arrived.
struct PartialChunk {
    slot: Slot,
    stored: Vec<u8>,
    _reservation: Reservation,
}

pub type Decoded = (ChunkId, Result<Chunk, FileError>);

impl Scheduler {
    pub fn new(decoder: Arc<Decoder>, max_cache_bytes: u64) -> Self {
        Self { decoder, slots: Vec::new(), partial: None, cache: VecDeque::new(), max_cache_bytes }
    }

    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// Returns the chunks that the current file read is for, each as a host or a device copy.
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// Returns the chunks that the current read is for, each once.
    pub fn chunks(&self) -> Vec<ChunkId> {
        let mut ids: Vec<ChunkId> = self.slots.iter().map(|slot| slot.chunk()).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Returns the large chunk that has so far been read only in part, if there is one.
    pub fn partial_slot(&self) -> Option<Slot> {
        Some(self.partial.as_ref()?.slot)
    }

    /// Discards the large texture that is being read in parts if it is no longer requested, or if
    /// `next`, the chunk about to be read, is another texture. Returns the bytes still reserved for
    /// the partly read texture, or zero if it is `next` itself.
    pub fn reconsider(
        &mut self,
        next: Option<Slot>,
        requests: &[LoadRequest],
        residency: &Residency,
    ) -> u64 {
        let is_displaced =
            |slot| next.is_some_and(|next| next != slot && residency.is_texture(next));
        self.partial.take_if(|&mut PartialChunk { slot, .. }| {
            is_displaced(slot) || requests.iter().all(|load| load.slot != slot)
        });
        let other = self.partial.as_ref().filter(|partial| Some(partial.slot) != next);
        other.map_or(0, |partial| residency.transit_bytes(partial.slot))
    }

    /// Plans a read for `first`, and for the other urgent requests that lie near it in the file.
    /// Returns `None` if the memory budget has no room for `first` yet.
    pub fn plan(
        &mut self,
        first: LoadRequest,
        requests: &[LoadRequest],
        has_begun: bool,
        (residency, budget): (&Residency, &Arc<MemoryBudget>),
    ) -> Option<Read> {
        let is_partial = self.partial_slot() == Some(first.slot);
        let reserved = if is_partial { residency.transit_bytes(first.slot) } else { 0 };
        // An evicted chunk still counts until the other threads and the device have dropped it.
        let free_bytes = (residency.budget.saturating_add(reserved))
            .checked_sub(budget.bytes() + residency.cost(first.slot))?;
        self.slots.clear();
        let range = self.range_of(first.slot.chunk());
        if residency.is_texture(first.slot) && range.end - range.start > MAX_FIRST_READ_BYTES {
            self.slots.push(first.slot);
            let partial = self.partial.get_or_insert_with(|| PartialChunk {
                slot: first.slot,
                stored: Vec::with_capacity((range.end - range.start) as usize),
                _reservation: budget.reserve(residency.transit_bytes(first.slot)),
            });
            let start = range.start + partial.stored.len() as u64;
            return Some(Read::Slice(start..range.end.min(start + MAX_READ_BYTES)));
        }

        let (max_bytes, lowest_priority) = match has_begun {
            true => (MAX_READ_BYTES, first.priority + 1),
            false => (MAX_FIRST_READ_BYTES, IMMINENT),
        };
        let can_share_read = |slot: Slot| !residency.failures.must_read_alone(slot.chunk());
        if can_share_read(first.slot) {
            let urgent = requests.iter().filter(|load| load.priority <= lowest_priority);
            let slots = urgent.map(|load| load.slot);
            self.slots.extend(slots.filter(|&slot| slot != first.slot && can_share_read(slot)));
        }
        let position = self.cache.iter().position(|batch| batch.get(range.clone()).is_some());
        let cached = position.and_then(|position| self.cache.remove(position));
        let range = self.coalesce(first.slot, (max_bytes, cached.as_ref()), free_bytes, residency);
        Some(cached.map_or(Read::Batch(range), Read::Cached))
    }

    /// Decodes the requested chunks from the bytes of one file read, and caches those bytes.
    pub fn decode_batch(&mut self, batch: Batch) -> Vec<Decoded> {
        let decode =
            |id| (id, self.decoder.decode(id, batch.get(self.range_of(id)).unwrap_or_default()));
        let decoded = self.chunks().into_iter().map(decode).collect();
        self.cache.push_back(batch);
        let cache_bytes = |cache: &VecDeque<Batch>| {
            cache.iter().map(|batch| batch.bytes.len() as u64).sum::<u64>()
        };
        while self.cache.len() > MAX_CACHED_BATCHES
            || cache_bytes(&self.cache) > self.max_cache_bytes
        {
            self.cache.pop_front();
        }
        decoded
    }

    /// Appends newly read bytes to a large chunk that is read in parts, and decodes it once it is
    /// whole.
    pub fn append_slice(&mut self, slice: &[u8]) -> Option<Decoded> {
        let id = self.partial_slot()?.chunk();
        let stored_bytes = self.decoder.index().chunks[id as usize].stored_bytes as usize;
        self.partial.as_mut()?.stored.extend_from_slice(slice);
        let whole = self.partial.take_if(|partial| partial.stored.len() >= stored_bytes)?;
        Some((id, self.decoder.decode(id, &whole.stored)))
    }

    fn range_of(&self, chunk: ChunkId) -> Range<u64> {
        self.decoder.index().chunks[chunk as usize].range()
    }

    /// Returns one byte range that covers chunk `first` and, to save seeks, other requested chunks
    /// near it in the file. The range grows to at most `max_bytes`, or stays within `cached`, an
    /// earlier read, if that is given. Chunks that are left out are removed from `self.slots`.
    fn coalesce(
        &mut self,
        first: Slot,
        (max_bytes, cached): (u64, Option<&Batch>),
        mut free_bytes: u64,
        residency: &Residency,
    ) -> Range<u64> {
        let range_of = |slot: Slot| self.decoder.index().chunks[slot.chunk() as usize].range();
        let mut range = range_of(first);
        // Within a kind, ids follow the order of the file, so a near id is near on the disk.
        self.slots.sort_unstable_by_key(|slot| (slot.chunk().abs_diff(first.chunk()), *slot));
        self.slots.retain(|&slot| {
            let own = range_of(slot);
            let both = range.start.min(own.start)..range.end.max(own.end);
            let gap = own.start.max(range.start).saturating_sub(own.end.min(range.end));
            let is_near = match cached {
                Some(batch) => batch.get(own).is_some(),
                None => {
                    gap <= MAX_GAP_BYTES && (both == range || both.end - both.start <= max_bytes)
                }
            };
            let joins = is_near && residency.cost(slot) <= free_bytes;
            if joins {
                (range, free_bytes) = (both, free_bytes - residency.cost(slot));
            }
            joins
        });
        self.slots.push(first);
        range
    }
}
