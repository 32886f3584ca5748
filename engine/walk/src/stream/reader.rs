//! Reads in stretches that are long enough to be worth a seek, and short enough not to hold up what
//! becomes urgent meanwhile. Small chunks are read together, and a large one in slices.
//! The last few stretches are kept as they were stored, since their gaps are often wanted next.

use super::holdings::Holdings;
use super::ranking::{IMMINENT, Wish};
use super::slot::Slot;
use promenade_world::{Chunk, ChunkId, FileError, MemoryBudget, Reservation, Stretch, WorldFile};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Reading through a gap of up to this many bytes costs less than another seek.
const LONGEST_GAP: u64 = 180_000;
const LONGEST_READ: u64 = 400_000;
/// Before a walk begins, nothing can become urgent.
const LONGEST_FIRST_READ: u64 = 1_500_000;
const MAX_RECENT: usize = 16;

pub struct Reader {
    pub file: WorldFile,
    /// What the last read was for.
    pub slots: Vec<Slot>,
    /// What it completed.
    pub chunks: Vec<(ChunkId, Result<Chunk, FileError>)>,
    ids: Vec<ChunkId>,
    unfinished: Option<Unfinished>,
    recent: VecDeque<Stretch>,
    most_recent_bytes: u64,
}

struct Unfinished {
    slot: Slot,
    stored: Vec<u8>,
    _reservation: Reservation,
}

impl Reader {
    /// It keeps up to `most_recent_bytes` of what it has read.
    pub fn new(file: WorldFile, most_recent_bytes: u64) -> Self {
        let (slots, chunks, ids, recent) = Default::default();
        Self { file, slots, chunks, ids, unfinished: None, recent, most_recent_bytes }
    }

    /// Cancels a read in slices that is no longer wished for, or that a more urgent texture displaces.
    /// Gives the memory that one still takes, besides what `next` will.
    pub fn reconsider(&mut self, next: Option<Slot>, wishes: &[Wish], holdings: &Holdings) -> u64 {
        let is_in_the_way =
            |slot| next.is_some_and(|next| next != slot && holdings.is_texture(next));
        self.unfinished.take_if(|&mut Unfinished { slot, .. }| {
            is_in_the_way(slot) || wishes.iter().all(|wish| wish.slot != slot)
        });
        let other = self.unfinished.as_ref().filter(|unfinished| Some(unfinished.slot) != next);
        other.map_or(0, |unfinished| holdings.transit_bytes(unfinished.slot))
    }

    /// The slot that has been read in part.
    pub fn unfinished(&self) -> Option<Slot> {
        Some(self.unfinished.as_ref()?.slot)
    }

    /// Makes one read for `first`, if there is room, and gives what it took from the disk.
    pub fn read(
        &mut self,
        first: Wish,
        wishes: &[Wish],
        has_begun: bool,
        (holdings, meter): (&Holdings, &Arc<MemoryBudget>),
    ) -> Option<u64> {
        // What has been evicted still counts, until the other threads and the device let go of it.
        let leased = if self.unfinished() == Some(first.slot) {
            holdings.transit_bytes(first.slot)
        } else {
            0
        };
        let room = holdings
            .budget
            .saturating_add(leased)
            .checked_sub(meter.bytes() + holdings.cost(first.slot))?;
        self.slots.clear();
        let stored_bytes = self.file.index().chunks[first.slot.chunk() as usize].stored_bytes;
        if holdings.is_texture(first.slot) && u64::from(stored_bytes) > LONGEST_FIRST_READ {
            return Some(self.read_slice(first.slot, holdings, meter));
        }

        let (longest, last_tier) =
            if has_begun { (LONGEST_READ, first.tier + 1) } else { (LONGEST_FIRST_READ, IMMINENT) };
        let urgent = wishes.iter().filter(|wish| wish.tier <= last_tier && wish.slot != first.slot);
        self.slots.extend(urgent.map(|wish| wish.slot));
        let has_first =
            |stretch: &Stretch| stretch.part(self.file.span(&[first.slot.chunk()])).is_some();
        let kept =
            self.recent.iter().position(has_first).and_then(|place| self.recent.remove(place));
        let span = self.keep_companions(first.slot, (longest, kept.as_ref()), room, holdings);
        let bytes = if kept.is_some() { 0 } else { span.end - span.start };
        // Should this fail, each chunk is read by itself, and only those on the bad place are lost.
        let stretch = kept.unwrap_or_else(|| self.file.read_stretch(span).unwrap_or_default());

        self.ids.clear();
        self.ids.extend(self.slots.iter().map(|slot| slot.chunk()));
        self.ids.sort_unstable();
        self.ids.dedup();
        self.chunks.extend(self.ids.iter().map(|&id| (id, self.file.read_from(&stretch, id))));
        self.recent.push_back(stretch);
        while self.recent.len() > MAX_RECENT
            || self.recent.iter().map(Stretch::bytes).sum::<u64>() > self.most_recent_bytes
        {
            self.recent.pop_front();
        }
        Some(bytes)
    }

    /// Grows the read outward from its first chunk, up to a length or within a kept stretch. Chunks
    /// lie in the order of their numbers.
    fn keep_companions(
        &mut self,
        first: Slot,
        (longest, kept): (u64, Option<&Stretch>),
        mut room: u64,
        holdings: &Holdings,
    ) -> Range<u64> {
        let mut span = self.file.span(&[first.chunk()]);
        self.slots.sort_unstable_by_key(|slot| (slot.chunk().abs_diff(first.chunk()), *slot));
        self.slots.retain(|&slot| {
            let own = self.file.span(&[slot.chunk()]);
            let both = span.start.min(own.start)..span.end.max(own.end);
            let gap = own.start.max(span.start).saturating_sub(own.end.min(span.end));
            let is_near = match kept {
                Some(kept) => kept.part(own).is_some(),
                None => gap <= LONGEST_GAP && (both == span || both.end - both.start <= longest),
            };
            let joins = is_near && holdings.cost(slot) <= room;
            if joins {
                (span, room) = (both, room - holdings.cost(slot));
            }
            joins
        });
        self.slots.push(first);
        span
    }

    fn read_slice(&mut self, slot: Slot, holdings: &Holdings, meter: &Arc<MemoryBudget>) -> u64 {
        let begin = || Unfinished {
            slot,
            stored: Vec::new(),
            _reservation: meter.reserve(holdings.transit_bytes(slot)),
        };
        let stored = &mut self.unfinished.get_or_insert_with(begin).stored;
        let before = stored.len();
        let outcome = self.file.read_slice(slot.chunk(), LONGEST_READ, stored).transpose();
        let bytes = (stored.len() - before) as u64;
        if let Some(chunk) = outcome {
            self.unfinished = None;
            self.slots.push(slot);
            self.chunks.push((slot.chunk(), chunk));
        }
        bytes
    }
}
