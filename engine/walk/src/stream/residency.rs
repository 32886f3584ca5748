//! The loader's record of which chunks are in memory, and its least-recently-used eviction policy.

use super::channel::Demand;
use super::failures::Failures;
use super::slot::Slot;
use crate::ResidentChunks;
use glam::{Quat, Vec3};
use promenade_world::{ChunkKind, Index, Texture};
use std::sync::Arc;

/// To stop thrashing, a chunk may be loaded only a few times while the walker stands still. Moving
/// farther than this resets the counts.
const STILL_METRES: f32 = 0.3;
/// To stop thrashing, a chunk may be loaded only a few times while the walker stands still. Turning
/// by more than this angle resets the counts.
const STILL_RADIANS: f32 = 0.3;
/// The number of times that a chunk may be loaded while the walker stands still. The limit stops
/// thrashing: loading a chunk of cells can reveal so much geometry that the chunk is evicted to
/// make room, which hides that geometry again.
const MAX_READS_WHILE_STILL: u8 = 2;
/// The distance within which the walker counts as being in the same place, despite swaying and
/// shuffling. Chunks that were needed from within this distance are kept in preference to others.
const SWAY_METRES: f32 = 1.0;

/// Tracks which chunks are in host and device memory, their size, and when each was last needed.
pub struct Residency {
    /// The loader's own table of the chunks in host memory.
    pub world: ResidentChunks,
    /// The memory available for chunks, in bytes: the total budget less the lookup tables and the
    /// cache of recent file reads.
    pub budget: u64,
    /// Whether textures must be decompressed for the graphics device, or `None` until the draw
    /// thread has reported the answer.
    pub decodes_textures: Option<bool>,
    pub failures: Failures,
    /// The state of the host copy and the device copy of every chunk, indexed by [`Slot::number`].
    states: Vec<SlotState>,
    resident: Vec<Slot>,
    resident_bytes: u64,
    /// The sequence number of the loader's current plan (its choice of chunks to keep), counted
    /// from 1. It is the clock for least-recently-used eviction.
    plan: u64,
    position: Vec3,
    /// The walker's position and orientation when they last moved or turned appreciably. The
    /// reloads of each chunk are counted from then, to detect thrashing.
    still_at: (Vec3, Quat),
}

#[derive(Clone, Copy, Default)]
struct SlotState {
    /// The number of the latest round of planning in which the loader chose to keep this chunk. The
    /// chunk with the lowest number is evicted first.
    last_plan: u64,
    is_resident: bool,
    reads_while_still: u8,
    /// The walker's position when this chunk was last in view.
    seen_from: Option<Vec3>,
    /// The walker's position when the loader last chose to keep this chunk in memory. While the
    /// walker stays near there, the chunk is evicted only to make room for an urgent read.
    planned_from: Option<Vec3>,
}

impl Residency {
    pub fn new(index: Arc<Index>, budget: u64) -> Self {
        Self {
            states: vec![SlotState::default(); Slot::count(&index)],
            world: ResidentChunks::empty(index),
            budget,
            decodes_textures: None,
            failures: Failures::default(),
            resident: Vec::new(),
            resident_bytes: 0,
            plan: 0,
            position: Vec3::ZERO,
            still_at: (Vec3::INFINITY, Quat::IDENTITY),
        }
    }

    /// Returns a fraction of the memory budget for chunks, in bytes.
    pub fn fraction(&self, fraction: f64) -> u64 {
        (self.budget as f64 * fraction) as u64
    }

    /// Returns the total size of the chunks in host and device memory, in bytes.
    pub fn resident_bytes(&self) -> u64 {
        self.resident_bytes
    }

    /// Returns the bytes that a slot (a chunk's host or device copy) takes while it is loaded.
    pub fn bytes(&self, slot: Slot) -> u64 {
        let grows = self.decodes_textures == Some(true) && self.is_texture(slot);
        let growth = if grows { Texture::DECODED_GROWTH } else { 1 };
        self.world.index().chunks[slot.chunk() as usize].unpacked_bytes * growth
    }

    /// Returns the extra bytes that a slot (a chunk's host or device copy) takes during upload. The
    /// host keeps a copy of a chunk until the device has its own.
    pub fn transit_bytes(&self, slot: Slot) -> u64 {
        if slot.is_on_device() { self.bytes(slot) } else { 0 }
    }

    /// Returns the peak bytes needed to load a slot (a chunk's host or device copy), including
    /// upload.
    pub fn cost(&self, slot: Slot) -> u64 {
        self.bytes(slot) + self.transit_bytes(slot)
    }

    pub fn is_texture(&self, slot: Slot) -> bool {
        self.world.index().chunks[slot.chunk() as usize].kind == ChunkKind::Texture
    }

    /// Returns whether a slot (a chunk's host or device copy) is loaded.
    pub fn has(&self, slot: Slot) -> bool {
        self.states[slot.number()].is_resident
    }

    /// Returns whether a slot (a chunk's host or device copy) is missing and may be read now. It
    /// may not if its last read failed and no retry is due, or if it keeps being evicted and
    /// reloaded. A texture must also wait until the loader knows whether to decompress it.
    pub fn should_read(&self, slot: Slot) -> bool {
        let state = &self.states[slot.number()];
        let can_read = self.decodes_textures.is_some() || !self.is_texture(slot);
        can_read
            && !state.is_resident
            && self.failures.may_read(slot.chunk())
            && state.reads_while_still < MAX_READS_WHILE_STILL
    }

    /// Returns whether a slot (a chunk's host or device copy) is or will be loaded, assuming that
    /// reads succeed. It will not be if it does not fit in the memory budget, or if it has been
    /// reloaded too often while the walker stands still.
    pub fn will_have(&self, slot: Slot) -> bool {
        let state = &self.states[slot.number()];
        self.is_planned(slot)
            && (state.is_resident || state.reads_while_still < MAX_READS_WHILE_STILL)
    }

    /// Returns the loaded chunks that the walker last saw while standing near their current
    /// position.
    pub fn recently_seen(&self) -> impl Iterator<Item = Slot> {
        self.resident
            .iter()
            .copied()
            .filter(|slot| self.is_near(self.states[slot.number()].seen_from))
    }

    fn is_near(&self, point: Option<Vec3>) -> bool {
        point.is_some_and(|point| point.distance(self.position) < SWAY_METRES)
    }

    /// Records the walker's position and the chunks in view. To stop thrashing, each chunk may be
    /// loaded only a few times from one viewpoint, so moving or turning also resets those counts.
    pub fn track_walker(&mut self, demand: &Demand, around_body: &[Slot], in_view: &[Slot]) {
        let Demand { position, orientation, .. } = *demand;
        self.position = position;
        in_view.iter().for_each(|slot| self.states[slot.number()].seen_from = Some(position));
        // Collision chunks are exempt from the read limit, as the walker cannot move without them.
        around_body.iter().for_each(|slot| self.states[slot.number()].reads_while_still = 0);
        if position.distance(self.still_at.0) > STILL_METRES
            || orientation.angle_between(self.still_at.1) > STILL_RADIANS
        {
            self.still_at = (position, orientation);
            self.states.iter_mut().for_each(|state| state.reads_while_still = 0);
        }
    }

    /// Starts a new round of choosing the chunks to keep. Every chunk can then be evicted until it
    /// is passed to [`Self::mark_planned`].
    pub fn begin_plan(&mut self) {
        self.plan += 1;
    }

    /// Marks a slot (a chunk's host or device copy) as part of the loader's current plan of what to
    /// keep in memory. This protects it from eviction until the next [`Self::begin_plan`].
    pub fn mark_planned(&mut self, slot: Slot) {
        let state = &mut self.states[slot.number()];
        (state.last_plan, state.planned_from) = (self.plan, Some(self.position));
    }

    pub fn is_planned(&self, slot: Slot) -> bool {
        self.states[slot.number()].last_plan == self.plan
    }

    /// Records that a slot (a chunk's host or device copy) has been loaded.
    pub fn add(&mut self, slot: Slot) {
        let state = &mut self.states[slot.number()];
        (state.is_resident, state.reads_while_still) = (true, state.reads_while_still + 1);
        self.resident.push(slot);
        self.resident_bytes += self.bytes(slot);
    }

    /// Evicts and returns the least recently needed slot (a chunk's host or device copy).
    ///
    /// Returns `None` if the loader currently needs every loaded slot. Unless `is_urgent` is set,
    /// it also returns `None` if the walker is still near the place where that slot was needed.
    pub fn evict(&mut self, is_urgent: bool) -> Option<Slot> {
        let state = |index: &usize| &self.states[self.resident[*index].number()];
        let index = (0..self.resident.len()).min_by_key(|index| state(index).last_plan).filter(
            |index| {
                state(index).last_plan < self.plan
                    && (is_urgent || !self.is_near(state(index).planned_from))
            },
        )?;
        let slot = self.resident.swap_remove(index);
        self.states[slot.number()].is_resident = false;
        self.resident_bytes -= self.bytes(slot);
        Some(slot)
    }
}
