//! The chunk loader's main loop, as a state machine that does no I/O.
//!
//! One read is in flight at a time. The chunks are prioritised again before each read, so there is
//! no queue of reads that could go stale when the walker turns.

use super::Prefetch;
use super::channel::{Channel, CullEndpoint, Delivery, Demand, DrawEndpoint};
use super::plan::{Plan, Shortage};
use super::ranking::{IMMINENT, LoadRequest, READ_FRACTION, SOON};
use super::residency::Residency;
use super::scheduler::{Batch, Decoded, Read, Scheduler};
use super::slot::Slot;
use crate::{Inbox, ResidentChunks, mailbox};
use promenade_world::{Chunk, ChunkId, Decoder, FileError, LoadedChunk};
use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The measured memory that lookup tables take for each cell of the world, across all threads. The
/// tables' total is deducted from the memory budget, up to a fifth of that budget.
const BYTES_PER_CELL: u64 = 80;
const BYTES_PER_CHUNK: u64 = 300;
/// The size of the cache of recent file reads. It is capped at a sixteenth of the memory budget.
const CACHE_BYTES: u64 = 2_500_000;

/// Decides which bytes of a world to read next, decodes them, and delivers the chunks.
///
/// Call [`Self::poll`] repeatedly. When it asks for a range, fetch that by any means, and pass the
/// result to [`Self::complete`]. Neither call blocks.
pub struct Loader {
    scheduler: Scheduler,
    in_flight: Option<InFlight>,
    demands: Inbox<Demand>,
    channel: Arc<Channel>,
    residency: Residency,
    plan: Plan,
    /// Messages for the cull thread and the draw thread that are waiting for room in their queues.
    outgoing: VecDeque<Delivery>,
    sent_to_cull: u64,
    errors: Vec<FileError>,
}

/// The read that the caller has been asked for and has not yet completed.
struct InFlight {
    range: Range<u64>,
    is_slice: bool,
}

/// What the loader wants its caller to do next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Poll {
    /// Start reading this range of the file, and call [`Loader::complete`] when it has arrived.
    Read(Range<u64>),
    /// Poll again at once, since there may be more to do.
    Again,
    /// Poll again in a few milliseconds, or when the read that is in flight has arrived.
    Idle,
}

impl Loader {
    /// Creates a loader that keeps within `budget` bytes of memory. Also returns the endpoints
    /// through which the cull thread and the draw thread talk to it.
    pub fn new(
        decoder: Arc<Decoder>,
        budget: u64,
        prefetch: Prefetch,
    ) -> (Self, CullEndpoint, DrawEndpoint) {
        let (index, channel) = (decoder.index().clone(), Arc::new(Channel::new()));
        channel.bytes_read.store(decoder.index_bytes());
        let table_bytes = BYTES_PER_CELL * index.tree.cell_count() as u64
            + BYTES_PER_CHUNK * index.chunks.len() as u64;
        let cache_bytes = CACHE_BYTES.min(budget / 16);
        let chunk_bytes = budget - table_bytes.min(budget / 5) - cache_bytes;
        let (outbox, demands) = mailbox();
        let loader = Self {
            scheduler: Scheduler::new(decoder, cache_bytes),
            in_flight: None,
            demands,
            channel: channel.clone(),
            residency: Residency::new(index.clone(), chunk_bytes),
            plan: Plan::new(&index, prefetch),
            outgoing: VecDeque::new(),
            sent_to_cull: 0,
            errors: Vec::new(),
        };
        let draw =
            DrawEndpoint { channel: channel.clone(), cluster_tables: ResidentChunks::empty(index) };
        (loader, CullEndpoint { channel, demands: outbox, received: 0 }, draw)
    }

    /// Delivers what has been decoded, evicts what is least needed, and chooses the next read.
    /// `now` may come from any steady clock; it only times the retries of failed reads.
    pub fn poll(&mut self, now: Duration) -> Poll {
        self.residency.failures.now = now;
        if !self.deliver() || self.in_flight.is_some() {
            return Poll::Idle;
        }
        let has_begun = self.channel.is_ready.load();
        if !self.replan(has_begun) {
            return Poll::Idle;
        }
        let next = self.most_urgent(has_begun);
        let is_urgent = next.is_some_and(|load| load.priority <= SOON);
        self.evict(next.map(|load| load.slot), is_urgent);
        let has_room = self.residency.resident_bytes() <= self.residency.fraction(READ_FRACTION);
        let Some(next) = next.filter(|_| (is_urgent || has_room) && self.outgoing.is_empty())
        else {
            return Poll::Idle;
        };

        let memory = (&self.residency, &self.channel.budget);
        match self.scheduler.plan(next, self.plan.requests(), has_begun, memory) {
            None => Poll::Idle,
            Some(Read::Cached(batch)) => {
                let decoded = self.scheduler.decode_batch(batch);
                decoded.into_iter().for_each(|chunk| self.admit(chunk));
                Poll::Again
            }
            Some(Read::Batch(range)) => self.start(InFlight { range, is_slice: false }),
            Some(Read::Slice(range)) => self.start(InFlight { range, is_slice: true }),
        }
    }

    /// Accepts the outcome of the read that [`Self::poll`] last asked for.
    pub fn complete(&mut self, now: Duration, outcome: io::Result<Vec<u8>>) {
        self.residency.failures.now = now;
        let Some(InFlight { range, is_slice }) = self.in_flight.take() else { return };
        let bytes = match outcome {
            Ok(bytes) if bytes.len() as u64 == range.end - range.start => bytes,
            Ok(_) => return self.fail(io::ErrorKind::UnexpectedEof.into()),
            Err(error) => return self.fail(error),
        };
        self.channel.bytes_read.fetch_add(bytes.len() as u64);
        self.scheduler.chunks().into_iter().for_each(|id| self.residency.failures.note_success(id));
        let decoded = match is_slice {
            true => Vec::from_iter(self.scheduler.append_slice(&bytes)),
            false => self.scheduler.decode_batch(Batch { start: range.start, bytes }),
        };
        decoded.into_iter().for_each(|chunk| self.admit(chunk));
    }

    /// Takes the errors since the last call. A chunk that stays unreadable is reported only once.
    pub fn take_errors(&mut self) -> Vec<FileError> {
        std::mem::take(&mut self.errors)
    }

    /// Returns which data is too large for the memory budget, the visible geometry or the collision
    /// geometry, or `None` if both fit.
    pub fn shortage(&self) -> Option<Shortage> {
        self.plan.shortage
    }

    fn start(&mut self, read: InFlight) -> Poll {
        tracing::trace!(range = ?read.range, slots = self.scheduler.slots().len(), "reading");
        Poll::Read(self.in_flight.insert(read).range.clone())
    }

    /// Decides again which chunks to read and keep, from the cull thread's latest request. Returns
    /// false if the cull thread has not sent one yet.
    fn replan(&mut self, has_begun: bool) -> bool {
        let Some(demand) = self.demands.newest() else { return false };
        self.residency.decodes_textures = self.channel.decodes_textures.load();
        self.plan.make(demand, has_begun, &mut self.residency);
        // A cull that had not seen every delivery may have asked for less than it needs.
        let is_up_to_date =
            demand.received == self.sent_to_cull && self.residency.decodes_textures.is_some();
        if is_up_to_date && self.plan.requests().iter().all(|load| load.priority > IMMINENT) {
            self.channel.is_ready.store(true);
        }
        let prefetched_bounds = self.plan.prefetched_bounds;
        if std::mem::replace(&mut self.residency.world.prefetched_bounds, prefetched_bounds)
            != prefetched_bounds
        {
            self.outgoing.push_back(Delivery::PrefetchedBounds(prefetched_bounds));
        }
        true
    }

    /// Returns the most urgent request to read a chunk, if there is one.
    ///
    /// While the first view is loading, chunks in view are no more urgent than those about to be.
    /// Afterwards, textures wait for both. Ties go to cells, then cluster metadata, then the rest:
    /// each kind reveals which of the next are needed, so this order gives fewer, longer reads.
    fn most_urgent(&self, has_begun: bool) -> Option<LoadRequest> {
        self.plan.requests().iter().copied().min_by_key(|&LoadRequest { slot, priority }| {
            let highest = match has_begun {
                true if self.residency.is_texture(slot) => SOON,
                true => priority,
                false => IMMINENT,
            };
            let kind = self.residency.world.index().chunks[slot.chunk() as usize].kind;
            (priority.max(highest), kind, Some(slot) != self.scheduler.partial_slot())
        })
    }

    /// Sends waiting messages to the cull thread and the draw thread. Returns false if a queue is
    /// full and some have to wait.
    fn deliver(&mut self) -> bool {
        let Channel { to_cull, to_draw, .. } = &*self.channel;
        while !to_cull.is_full()
            && !to_draw.is_full()
            && let Some(delivery) = self.outgoing.pop_front()
        {
            match delivery {
                Delivery::Upload(..) | Delivery::Free(_) => {
                    _ = to_draw.push(delivery);
                    continue;
                }
                Delivery::Host(id, _)
                    if self.residency.world.index().cluster_tables().contains(&id) =>
                {
                    _ = to_draw.push(delivery.clone());
                }
                _ => {}
            }
            _ = to_cull.push(delivery);
            self.sent_to_cull += 1;
        }
        self.outgoing.is_empty()
    }

    /// Evicts chunks to leave spare memory and make room for `next`, the chunk about to be read. It
    /// acts early, since an evicted chunk's memory takes some frames to come free.
    fn evict(&mut self, next: Option<Slot>, is_urgent: bool) {
        let Self { scheduler, plan, residency, outgoing, .. } = self;
        let needed = scheduler.reconsider(next, plan.requests(), residency)
            + next.map_or(0, |slot| residency.cost(slot));
        let limit = residency.fraction(READ_FRACTION).min(residency.budget.saturating_sub(needed));
        while residency.resident_bytes() > limit
            && let Some(slot) = residency.evict(is_urgent)
        {
            tracing::trace!(chunk = slot.chunk(), is_on_device = slot.is_on_device(), "evicting");
            if slot.is_on_device() {
                outgoing.push_back(Delivery::Free(slot.chunk()));
            } else {
                residency.world.set(slot.chunk(), None);
                outgoing.push_back(Delivery::Host(slot.chunk(), None));
            }
        }
        self.deliver();
    }

    fn fail(&mut self, error: io::Error) {
        let chunks = self.scheduler.chunks();
        tracing::info!(%error, ?chunks, "a read failed and will be retried");
        let mut is_news = false;
        for id in chunks {
            is_news |= self.residency.failures.note_read_error(id);
        }
        self.errors.extend(is_news.then(|| self.scheduler.decoder().read_error(error)));
    }

    fn admit(&mut self, (id, decoded): Decoded) {
        match decoded {
            Ok(chunk) => self.make_resident(id, chunk),
            Err(error) => {
                self.residency.failures.note_damage(id);
                self.errors.push(error);
            }
        }
    }

    /// Reserves memory for a decoded chunk, and queues it for the host, the device or both.
    fn make_resident(&mut self, id: ChunkId, mut chunk: Chunk) {
        let Self { scheduler, residency, channel, outgoing, .. } = self;
        if residency.decodes_textures == Some(true) {
            chunk = chunk.decoded();
        }
        let [host, device] = [Slot::on_host(id), Slot::on_device(id)];
        let loaded =
            LoadedChunk { chunk, reservation: channel.budget.reserve(residency.bytes(host)) };
        channel.bytes_loaded.fetch_add(residency.world.index().chunks[id as usize].unpacked_bytes);
        if scheduler.slots().contains(&device) {
            let reservation = channel.budget.reserve(residency.bytes(device));
            residency.add(device);
            outgoing.push_back(Delivery::Upload(id, loaded.clone(), reservation));
        }
        if scheduler.slots().contains(&host) {
            residency.add(host);
            residency.world.set(id, Some(loaded.clone()));
            outgoing.push_back(Delivery::Host(id, Some(loaded)));
        }
    }
}
