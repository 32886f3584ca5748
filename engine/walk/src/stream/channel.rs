//! The lock-free queues that connect the chunk loader to the cull thread and the draw thread.

use crate::{DrawList, Outbox, ResidentChunks};
use crossbeam::atomic::AtomicCell;
use crossbeam::queue::ArrayQueue;
use glam::{Quat, Vec3};
use promenade_world::{Bounds, ChunkId, Device, LoadedChunk, MemoryBudget, Reservation};
use std::sync::Arc;

const QUEUE_CAPACITY: usize = 1024;

/// What the cull thread tells the loader: where the walker is, and which chunks are needed now.
#[derive(Default)]
pub struct Demand {
    pub position: Vec3,
    pub orientation: Quat,
    pub velocity: Vec3,
    /// How far each door is open.
    pub openings: Vec<f32>,
    pub in_view: Vec<ChunkId>,
    /// The chunks that collision detection needs.
    pub around_body: Vec<ChunkId>,
    /// The chunks that the steering assistance looks ahead into.
    pub ahead_of_body: Vec<ChunkId>,
    /// The number of messages that the cull thread had received from the loader when it culled. It
    /// tells the loader whether the cull saw every chunk sent so far.
    pub received: u64,
}

/// A message from the loader to the cull thread or the draw thread.
#[derive(Clone)]
pub enum Delivery {
    /// Keep this chunk in host memory or, given `None`, drop it.
    Host(ChunkId, Option<LoadedChunk>),
    /// Copy this chunk to the graphics device. Hold the reservation, which counts the copy against
    /// the memory budget, for as long as the copy exists.
    Upload(ChunkId, LoadedChunk, Reservation),
    /// Drop the device's copy of this chunk.
    Free(ChunkId),
    /// Everything visible in any direction from eye positions in this box has been delivered.
    /// `None` means that this no longer holds for any known box.
    PrefetchedBounds(Option<Bounds>),
}

/// The queues, counters and flags that the loader shares with the cull thread and the draw thread.
pub struct Channel {
    pub to_cull: ArrayQueue<Delivery>,
    pub to_draw: ArrayQueue<Delivery>,
    pub budget: Arc<MemoryBudget>,
    pub bytes_read: AtomicCell<u64>,
    pub bytes_loaded: AtomicCell<u64>,
    pub is_ready: AtomicCell<bool>,
    /// Whether the graphics device needs its textures decompressed. It is `None` until the draw
    /// thread reports the answer, and the loader reads no textures until then.
    pub decodes_textures: AtomicCell<Option<bool>>,
}

impl Channel {
    pub fn new() -> Self {
        let (budget, bytes_read, bytes_loaded, is_ready, decodes_textures) = Default::default();
        let [to_cull, to_draw] = [QUEUE_CAPACITY; 2].map(ArrayQueue::new);
        Self { to_cull, to_draw, budget, bytes_read, bytes_loaded, is_ready, decodes_textures }
    }
}

/// Totals of what the loader has done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamStats {
    /// The most memory that chunks have used at once, in host and device memory together. It
    /// includes the temporary copies that uploads need.
    pub peak_resident_bytes: u64,
    /// The bytes that have been read from the file.
    pub bytes_read: u64,
    /// The decoded size of the chunks that have been loaded.
    pub bytes_loaded: u64,
}

/// The cull thread's connection to the loader.
pub struct CullEndpoint {
    pub(super) channel: Arc<Channel>,
    pub(super) demands: Outbox<Demand>,
    pub(super) received: u64,
}

impl CullEndpoint {
    /// Adds the chunks that have been loaded to `world`, and removes those that have been evicted.
    pub fn receive(&mut self, world: &mut ResidentChunks) {
        while let Some(delivery) = self.channel.to_cull.pop() {
            match delivery {
                Delivery::Host(id, chunk) => world.set(id, chunk),
                Delivery::PrefetchedBounds(eyes) => world.prefetched_bounds = eyes,
                Delivery::Upload(..) | Delivery::Free(_) => {}
            }
            self.received += 1;
        }
    }

    /// Asks the loader for the chunks that the culling result `list` needs, and for `around_body`,
    /// those that collision detection needs. The walker's `velocity` guides prefetching, and
    /// `ahead_of_body` is prefetched for the steering assistance.
    pub fn request<'a>(
        &self,
        list: &DrawList,
        velocity: Vec3,
        around_body: impl IntoIterator<Item = &'a ChunkId>,
        ahead_of_body: &[ChunkId],
    ) {
        let Some(query) = &list.query else { return };
        self.demands.send(|demand| {
            (demand.position, demand.orientation) = (query.eyes.centre(), query.orientation);
            (demand.velocity, demand.received) = (velocity, self.received);
            list.openings.clone_into(&mut demand.openings);
            list.needed.clone_into(&mut demand.in_view);
            demand.around_body.clear();
            demand.around_body.extend(around_body);
            ahead_of_body.clone_into(&mut demand.ahead_of_body);
        });
    }

    /// Returns whether a walk may begin: everything that its first moments could show has been
    /// loaded, or as much of that as the memory budget allows.
    pub fn is_ready(&self) -> bool {
        self.channel.is_ready.load()
    }

    pub fn stats(&self) -> StreamStats {
        let Channel { budget, bytes_read, bytes_loaded, .. } = &*self.channel;
        StreamStats {
            peak_resident_bytes: budget.peak(),
            bytes_read: bytes_read.load(),
            bytes_loaded: bytes_loaded.load(),
        }
    }
}

/// The draw thread's connection to the loader. The loader sends each chunk here before it tells the
/// cull thread, so the draw thread can always get the chunks that a cull relied on.
pub struct DrawEndpoint {
    pub(super) channel: Arc<Channel>,
    pub(super) cluster_tables: ResidentChunks,
}

impl DrawEndpoint {
    /// Passes the waiting uploads and evictions on to a device.
    pub fn receive(&mut self, device: &mut dyn Device) {
        self.channel.decodes_textures.store(Some(device.prefers_decoded_textures()));
        while let Some(delivery) = self.channel.to_draw.pop() {
            match delivery {
                Delivery::Host(id, table) => self.cluster_tables.set(id, table),
                Delivery::Upload(id, source, reservation) => device.upload(id, source, reservation),
                Delivery::Free(id) => device.free(id),
                Delivery::PrefetchedBounds(_) => {}
            }
        }
    }

    /// Returns the loaded chunks of cluster metadata, which are the only chunks that the draw
    /// thread keeps in host memory.
    pub fn cluster_tables(&self) -> &ResidentChunks {
        &self.cluster_tables
    }
}
