//! The lock-free queues between the loader and the two threads that it serves.

use crate::{DrawList, Outbox, Resident};
use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use glam::{Quat, Vec3};
use promenade_world::{Bounds, ChunkId, Device, LoadedChunk, MemoryBudget, Reservation};
use std::sync::Arc;

const QUEUED_CHUNKS: usize = 1024;

/// What the loader needs to know about the walker.
#[derive(Default)]
pub struct Request {
    pub position: Vec3,
    pub orientation: Quat,
    pub velocity: Vec3,
    pub openings: Vec<f32>,
    pub in_view: Vec<ChunkId>,
    pub under_foot: Vec<ChunkId>,
    /// The deliveries that the cull had taken in.
    pub received: u64,
}

#[derive(Clone)]
pub enum Delivery {
    /// With none, the chunk is to be dropped.
    Host(ChunkId, Option<LoadedChunk>),
    Upload(ChunkId, LoadedChunk, Reservation),
    Free(ChunkId),
    /// All that can be seen from within this box has been delivered.
    AllRound(Option<Bounds>),
}

pub struct Link {
    pub to_cull: ArrayQueue<Delivery>,
    pub to_draw: ArrayQueue<Delivery>,
    pub meter: Arc<MemoryBudget>,
    pub bytes_read: AtomicCell<u64>,
    pub bytes_loaded: AtomicCell<u64>,
    pub is_ready: AtomicCell<bool>,
    /// None until the device is known. Everything but textures can be read meanwhile.
    pub decodes_textures: AtomicCell<Option<bool>>,
}

impl Link {
    pub fn new() -> Self {
        let (meter, bytes_read, bytes_loaded, is_ready, decodes_textures) = Default::default();
        let [to_cull, to_draw] = [QUEUED_CHUNKS; 2].map(ArrayQueue::new);
        Self { to_cull, to_draw, meter, bytes_read, bytes_loaded, is_ready, decodes_textures }
    }
}

/// What the loader has done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Every copy of every chunk, those on their way in or out too.
    pub peak_resident_bytes: u64,
    pub bytes_read: u64,
    /// Unpacked.
    pub bytes_loaded: u64,
}

/// The cull thread's end.
pub struct Feed {
    pub(super) link: Arc<Link>,
    pub(super) requests: Outbox<Request>,
    pub(super) received: u64,
}

impl Feed {
    pub fn receive(&mut self, world: &mut Resident) {
        while let Some(delivery) = self.link.to_cull.pop() {
            match delivery {
                Delivery::Host(id, chunk) => world.set(id, chunk),
                Delivery::AllRound(eyes) => world.all_round = eyes,
                Delivery::Upload(..) | Delivery::Free(_) => {}
            }
            self.received += 1;
        }
    }

    /// Asks for what a list needs, for what the body stands among, and for what may come next.
    pub fn ask(&self, list: &DrawList, velocity: Vec3, under_foot: &[ChunkId]) {
        let Some(query) = &list.query else { return };
        self.requests.send(|request| {
            (request.position, request.orientation) = (query.eyes.centre(), query.orientation);
            (request.velocity, request.received) = (velocity, self.received);
            list.openings.clone_into(&mut request.openings);
            list.needed.clone_into(&mut request.in_view);
            under_foot.clone_into(&mut request.under_foot);
        });
    }

    /// Whether a walk may begin: all has come that its first moments could see, or all that will.
    pub fn is_ready(&self) -> bool {
        self.link.is_ready.load()
    }

    pub fn totals(&self) -> Totals {
        let Link { meter, bytes_read, bytes_loaded, .. } = &*self.link;
        Totals {
            peak_resident_bytes: meter.peak(),
            bytes_read: bytes_read.load(),
            bytes_loaded: bytes_loaded.load(),
        }
    }
}

/// The draw thread's end. The loader serves it first, so it has whatever a draw list counts on.
pub struct Scenery {
    pub(super) link: Arc<Link>,
    pub(super) cluster_tables: Resident,
}

impl Scenery {
    pub fn receive(&mut self, device: &mut dyn Device) {
        self.link.decodes_textures.store(Some(device.prefers_decoded_textures()));
        while let Some(delivery) = self.link.to_draw.pop() {
            match delivery {
                Delivery::Host(id, table) => self.cluster_tables.set(id, table),
                Delivery::Upload(id, source, reservation) => device.upload(id, source, reservation),
                Delivery::Free(id) => device.free(id),
                Delivery::AllRound(_) => {}
            }
        }
    }

    pub fn cluster_tables(&self) -> &Resident {
        &self.cluster_tables
    }
}
