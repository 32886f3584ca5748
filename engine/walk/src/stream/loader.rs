//! Carries the plan out, one read at a time. The plan is made anew before each, so there is no
//! queue of reads to go stale.

use super::holdings::Holdings;
use super::link::{Delivery, Feed, Link, Request, Scenery};
use super::plan::{Plan, READ_SHARE, Shortage, Wish};
use super::slot::Slot;
use super::{Disk, StreamSettings};
use crate::{Inbox, Resident, mailbox};
use promenade_world::{Chunk, ChunkId, FileError, Held, WorldFile};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

const IDLE: Duration = Duration::from_millis(3);
/// One read takes in other wanted chunks nearby in the file, and any gaps up to this long, which
/// cost less than another seek. It stays short enough not to hold up what becomes urgent meanwhile.
const LONGEST_GAP: u64 = 128_000;
const LONGEST_READ: u64 = 400_000;
/// Before a walk begins, nothing can become urgent.
const LONGEST_FIRST_READ: u64 = 1_500_000;

pub struct Loader {
    file: WorldFile,
    disk: Disk,
    requests: Inbox<Request>,
    link: Arc<Link>,
    holdings: Holdings,
    plan: Plan,
    /// Of the next read.
    slots: Vec<Slot>,
    chunks: Vec<ChunkId>,
    /// These are handed over once the disk's time has passed.
    outgoing: VecDeque<Delivery>,
    sent_to_cull: u64,
}

/// What came of one turn of the loader.
#[derive(Default)]
#[non_exhaustive]
pub struct Turn {
    /// How long until the next: the time of a slowed disk, or a rest.
    pub wait: Duration,
    /// Each chunk that cannot be read is told of once, and passed over from then on.
    pub errors: Vec<FileError>,
    pub shortage: Option<Shortage>,
}

impl Loader {
    /// Also gives the ends for the cull thread and the draw thread.
    pub fn new(file: WorldFile, settings: StreamSettings) -> (Self, Feed, Scenery) {
        let (index, link, (outbox, requests)) =
            (file.index().clone(), Arc::new(Link::new()), mailbox());
        let loader = Self {
            holdings: Holdings::new(index.clone(), settings.budget),
            plan: Plan::new(&index, settings.prefetch),
            link: link.clone(),
            slots: Vec::new(),
            chunks: Vec::new(),
            outgoing: VecDeque::new(),
            sent_to_cull: 0,
            file,
            disk: settings.disk,
            requests,
        };
        let scenery = Scenery { link: link.clone(), rosters: Resident::empty(index) };
        (loader, Feed { link, requests: outbox, received: 0 }, scenery)
    }

    /// Hands over what the last turn read, then evicts or reads. It is to be called again after
    /// [`Turn::wait`], on a real clock or a simulated one.
    pub fn turn(&mut self) -> Turn {
        let mut turn = Turn { wait: IDLE, ..Turn::default() };
        if self.link.bytes_read.load() == 0 {
            turn.wait = self.count_read(self.file.index_bytes());
            return turn;
        }
        if !self.hand_over() {
            return turn;
        }
        let Some(request) = self.requests.newest() else { return turn };
        self.holdings.follow(request);
        self.holdings.decodes_textures = self.link.decodes_textures.load();
        let has_begun = self.link.is_ready.load();
        self.plan.make(request, has_begun, &mut self.holdings);
        // Sectors tell of rosters, and those of the rest. In that order they are read in few, long
        // runs. Before a walk begins, the view is no more urgent than the first horizon.
        let kind = |wish: &Wish| self.file.index().chunks[wish.slot.chunk() as usize].kind;
        let urgency = |wish: &Wish| (wish.tier.max(usize::from(!has_begun)), kind(wish));
        let first = self.plan.wishes().iter().copied().min_by_key(urgency);
        let is_informed =
            request.received == self.sent_to_cull && self.holdings.decodes_textures.is_some();
        if is_informed && first.is_none_or(|wish| wish.tier > 1) {
            self.link.is_ready.store(true);
        }
        turn.shortage = self.plan.shortage;

        self.evict(first);
        if self.hand_over()
            && let Some(first) = first.filter(|first| self.cost(first.slot) <= self.room())
        {
            self.choose_companions(first);
            self.read(&mut turn);
        }
        turn
    }

    /// False if a queue is full, and some have to wait.
    fn hand_over(&mut self) -> bool {
        let Link { to_cull, to_draw, .. } = &*self.link;
        while !to_cull.is_full()
            && !to_draw.is_full()
            && let Some(delivery) = self.outgoing.pop_front()
        {
            let Delivery::Host(id, _) = delivery else {
                _ = to_draw.push(delivery);
                continue;
            };
            if self.file.index().rosters().contains(&id) {
                _ = to_draw.push(delivery.clone());
            }
            _ = to_cull.push(delivery);
            self.sent_to_cull += 1;
        }
        self.outgoing.is_empty()
    }

    fn cost(&self, slot: Slot) -> u64 {
        self.holdings.bytes(slot) + self.holdings.transit_bytes(slot)
    }

    /// What has been evicted still counts, until the other threads and the device let go of it.
    fn room(&self) -> u64 {
        self.holdings.budget.saturating_sub(self.link.meter.bytes())
    }

    /// Makes room well before it is needed, since it takes some frames to come free.
    fn evict(&mut self, next: Option<Wish>) {
        let for_next = self.holdings.budget - next.map_or(0, |wish| self.cost(wish.slot));
        while self.holdings.held_bytes() > self.holdings.share(READ_SHARE).min(for_next)
            && let Some(slot) = self.holdings.evict()
        {
            if slot.is_on_device() {
                self.outgoing.push_back(Delivery::Free(slot.chunk()));
            } else {
                self.holdings.world.set(slot.chunk(), None);
                self.outgoing.push_back(Delivery::Host(slot.chunk(), None));
            }
        }
    }

    /// Grows the read around its first chunk, with those that are nearly as urgent.
    fn choose_companions(&mut self, first: Wish) {
        let (mut span, mut room) =
            (self.file.span(&[first.slot.chunk()]), self.room() - self.cost(first.slot));
        let (longest, last_tier) = if self.link.is_ready.load() {
            (LONGEST_READ, first.tier + 1)
        } else {
            (LONGEST_FIRST_READ, 2)
        };
        let urgent = self
            .plan
            .wishes()
            .iter()
            .filter(|wish| wish.tier <= last_tier && wish.slot != first.slot);
        self.slots.clear();
        self.slots.extend(urgent.map(|wish| wish.slot));
        // The chunks lie in the order of their numbers, so the read grows outward from the first.
        self.slots.sort_unstable_by_key(|slot| (slot.chunk().abs_diff(first.slot.chunk()), *slot));
        let mut slots = std::mem::take(&mut self.slots);
        slots.retain(|&slot| {
            let own = self.file.span(&[slot.chunk()]);
            let both = span.start.min(own.start)..span.end.max(own.end);
            let gap = own.start.max(span.start).saturating_sub(own.end.min(span.end));
            let joins = gap <= LONGEST_GAP
                && (both == span || both.end - both.start <= longest)
                && self.cost(slot) <= room;
            if joins {
                (span, room) = (both, room - self.cost(slot));
            }
            joins
        });
        slots.push(first.slot);
        self.slots = slots;
    }

    fn read(&mut self, turn: &mut Turn) {
        self.chunks.clear();
        self.chunks.extend(self.slots.iter().map(|slot| slot.chunk()));
        self.chunks.sort_unstable();
        self.chunks.dedup();
        let span = self.file.span(&self.chunks);
        turn.wait = self.count_read(span.end - span.start);

        let Self { file, chunks, slots, holdings, link, outgoing, .. } = self;
        for (&id, chunk) in chunks.iter().zip(file.read_together(chunks)) {
            let Ok(chunk) = chunk.map_err(|error| turn.errors.push(error)) else {
                holdings.give_up_on(id);
                continue;
            };
            let chunk =
                if holdings.decodes_textures == Some(true) { Chunk::decoded(chunk) } else { chunk };
            let [host, device] = [Slot::on_host(id), Slot::on_device(id)];
            let held = Held { chunk, lease: link.meter.lease(holdings.bytes(host)) };
            link.bytes_loaded.fetch_add(holdings.world.index().chunks[id as usize].unpacked_bytes);
            if slots.contains(&device) {
                holdings.add(device);
                outgoing.push_back(Delivery::Upload(
                    id,
                    held.clone(),
                    link.meter.lease(holdings.bytes(device)),
                ));
            }
            if slots.contains(&host) {
                holdings.add(host);
                holdings.world.set(id, Some(held.clone()));
                outgoing.push_back(Delivery::Host(id, Some(held)));
            }
        }
    }

    fn count_read(&self, bytes: u64) -> Duration {
        self.link.bytes_read.fetch_add(bytes);
        self.disk.time_for(bytes)
    }
}
