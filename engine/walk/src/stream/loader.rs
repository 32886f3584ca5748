//! Carries the plan out, one read at a time. The plan is made anew before each, so there is no
//! queue of reads to go stale.

use super::holdings::Holdings;
use super::link::{Delivery, Feed, Link, Request, Scenery};
use super::plan::{Plan, Shortage};
use super::ranking::{IMMINENT, READ_SHARE, SOON, Wish};
use super::reader::Reader;
use super::slot::Slot;
use super::{Disk, StreamSettings};
use crate::{Inbox, Resident, mailbox};
use promenade_world::{FileError, LoadedChunk, WorldFile};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

const IDLE: Duration = Duration::from_millis(3);
/// What the index and every thread's tables take, as a heap profile shows. They come out of the
/// budget, but leave four fifths of it at least.
const BYTES_PER_CELL: u64 = 80;
const BYTES_PER_CHUNK: u64 = 300;
/// So does what is kept of the last reads, which takes a sixteenth at most.
const RECENT_BYTES: u64 = 2_500_000;

pub struct Loader {
    reader: Reader,
    disk: Disk,
    requests: Inbox<Request>,
    link: Arc<Link>,
    holdings: Holdings,
    plan: Plan,
    /// The index has been read, but a slowed disk has yet to take its time over that.
    owes_for_index: bool,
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
        let tables = BYTES_PER_CELL * index.tree.cell_count() as u64
            + BYTES_PER_CHUNK * index.chunks.len() as u64;
        let recent = RECENT_BYTES.min(settings.budget / 16);
        let for_chunks = settings.budget - tables.min(settings.budget / 5) - recent;
        let loader = Self {
            reader: Reader::new(file, recent),
            disk: settings.disk,
            requests,
            link: link.clone(),
            holdings: Holdings::new(index.clone(), for_chunks),
            plan: Plan::new(&index, settings.prefetch),
            owes_for_index: true,
            outgoing: VecDeque::new(),
            sent_to_cull: 0,
        };
        let scenery = Scenery { link: link.clone(), cluster_tables: Resident::empty(index) };
        (loader, Feed { link, requests: outbox, received: 0 }, scenery)
    }

    /// Hands over what the last turn read, then evicts or reads. It is to be called again after
    /// [`Turn::wait`], on a real clock or a simulated one.
    pub fn turn(&mut self) -> Turn {
        let mut turn = Turn { wait: IDLE, ..Turn::default() };
        if std::mem::take(&mut self.owes_for_index) {
            turn.wait = self.count_read(self.reader.file.index_bytes());
            return turn;
        }
        if !self.hand_over() {
            return turn;
        }
        let Some(request) = self.requests.newest() else { return turn };
        let has_begun = self.link.is_ready.load();
        self.holdings.decodes_textures = self.link.decodes_textures.load();
        self.plan.make(request, has_begun, &mut self.holdings);
        let is_informed =
            request.received == self.sent_to_cull && self.holdings.decodes_textures.is_some();
        if is_informed && self.plan.wishes().iter().all(|wish| wish.tier > IMMINENT) {
            self.link.is_ready.store(true);
        }
        if std::mem::replace(&mut self.holdings.world.all_round, self.plan.all_round)
            != self.plan.all_round
        {
            self.outgoing.push_back(Delivery::AllRound(self.plan.all_round));
        }
        turn.shortage = self.plan.shortage;

        let next = self.most_urgent(has_begun);
        let is_urgent = next.is_some_and(|wish| wish.tier <= SOON);
        self.evict(next.map(|wish| wish.slot), is_urgent);
        let next = next
            .filter(|_| is_urgent || self.holdings.held_bytes() <= self.holdings.share(READ_SHARE));
        let memory = (&self.holdings, &self.link.meter);
        if self.outgoing.is_empty()
            && let Some(bytes) =
                next.and_then(|next| self.reader.read(next, self.plan.wishes(), has_begun, memory))
        {
            turn.wait = self.count_read(bytes);
            self.take_in(&mut turn.errors);
        }
        turn
    }

    /// Sectors tell of cluster tables, and those of the rest: in that order they are read in few, long
    /// runs. Before a walk begins, the view is no more urgent than what is imminent. After that, a
    /// late texture matters less than a late wall.
    fn most_urgent(&self, has_begun: bool) -> Option<Wish> {
        self.plan.wishes().iter().copied().min_by_key(|&Wish { slot, tier }| {
            let least = match has_begun {
                true if self.holdings.is_texture(slot) => SOON,
                true => tier,
                false => IMMINENT,
            };
            let kind = self.holdings.world.index().chunks[slot.chunk() as usize].kind;
            (tier.max(least), kind, Some(slot) != self.reader.unfinished())
        })
    }

    /// False if a queue is full, and some have to wait.
    fn hand_over(&mut self) -> bool {
        let Link { to_cull, to_draw, .. } = &*self.link;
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
                    if self.holdings.world.index().cluster_tables().contains(&id) =>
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

    /// Makes room well before it is needed, since it takes some frames to come free.
    fn evict(&mut self, next: Option<Slot>, is_urgent: bool) {
        let needed = self.reader.reconsider(next, self.plan.wishes(), &self.holdings)
            + next.map_or(0, |slot| self.holdings.cost(slot));
        let most = self.holdings.share(READ_SHARE).min(self.holdings.budget.saturating_sub(needed));
        while self.holdings.held_bytes() > most
            && let Some(slot) = self.holdings.evict(is_urgent)
        {
            if slot.is_on_device() {
                self.outgoing.push_back(Delivery::Free(slot.chunk()));
            } else {
                self.holdings.world.set(slot.chunk(), None);
                self.outgoing.push_back(Delivery::Host(slot.chunk(), None));
            }
        }
        self.hand_over();
    }

    fn take_in(&mut self, errors: &mut Vec<FileError>) {
        let Self { reader, holdings, link, outgoing, .. } = self;
        for (id, chunk) in reader.chunks.drain(..) {
            let Ok(mut chunk) = chunk.map_err(|error| errors.push(error)) else {
                holdings.give_up_on(id);
                continue;
            };
            if holdings.decodes_textures == Some(true) {
                chunk = chunk.decoded();
            }
            let [host, device] = [Slot::on_host(id), Slot::on_device(id)];
            let held = LoadedChunk { chunk, reservation: link.meter.reserve(holdings.bytes(host)) };
            link.bytes_loaded.fetch_add(holdings.world.index().chunks[id as usize].unpacked_bytes);
            if reader.slots.contains(&device) {
                let reservation = link.meter.reserve(holdings.bytes(device));
                holdings.add(device);
                outgoing.push_back(Delivery::Upload(id, held.clone(), reservation));
            }
            if reader.slots.contains(&host) {
                holdings.add(host);
                holdings.world.set(id, Some(held.clone()));
                outgoing.push_back(Delivery::Host(id, Some(held)));
            }
        }
    }

    fn count_read(&self, bytes: u64) -> Duration {
        self.link.bytes_read.fetch_add(bytes);
        if bytes == 0 { Duration::ZERO } else { self.disk.time_for(bytes) }
    }
}
