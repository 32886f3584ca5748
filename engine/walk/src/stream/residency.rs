//! The loader's record of which chunks are in memory, and its least-recently-used eviction policy.

use super::channel::Demand;
use super::failures::Failures;
use super::slot::Slot;
use crate::ResidentChunks;
use glam::{Quat, Vec3};
use promenade_world::{ChunkKind, Index, Texture};
use std::sync::Arc;

/// The distance that the walker must move to reset the read counts.
const STILL_METRES: f32 = 0.3;
/// The angle that the walker must turn to reset the read counts.
const STILL_RADIANS: f32 = 0.3;
/// The number of times that a slot may be loaded while the walker stands still. The limit stops
/// thrashing: a loaded sector can reveal so many chunks that the sector itself no longer fits.
const MAX_READS_WHILE_STILL: u8 = 2;
/// The distance within which the walker counts as being in the same place, which allows for swaying
/// and shuffling.
const SWAY_METRES: f32 = 1.0;

/// Tracks which slots are resident, how much memory they take, and when each was last needed.
pub struct Residency {
    /// The loader's own table of the chunks in host memory.
    pub world: ResidentChunks,
    /// The memory available for chunks, in bytes. It excludes the index, the tables and the read
    /// cache.
    pub budget: u64,
    /// Whether textures are decompressed for the device, or `None` until the device is known.
    pub decodes_textures: Option<bool>,
    pub failures: Failures,
    /// The state of every slot, indexed by [`Slot::number`].
    states: Vec<SlotState>,
    resident: Vec<Slot>,
    resident_bytes: u64,
    /// The sequence number of the current plan. The first plan is number 1.
    plan: u64,
    position: Vec3,
    /// The walker's position and orientation when the read counts were last reset.
    still_at: (Vec3, Quat),
}

#[derive(Clone, Copy, Default)]
struct SlotState {
    /// The sequence number of the last plan that included the slot.
    last_plan: u64,
    is_resident: bool,
    reads_while_still: u8,
    /// The walker's position when the slot was last in view.
    seen_from: Option<Vec3>,
    /// The walker's position when the slot was last included in a plan.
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

    /// Returns a fraction of the budget, in bytes.
    pub fn fraction(&self, fraction: f64) -> u64 {
        (self.budget as f64 * fraction) as u64
    }

    /// Returns the total size of the resident slots, in bytes.
    pub fn resident_bytes(&self) -> u64 {
        self.resident_bytes
    }

    /// Returns the memory that a slot takes while it is resident, in bytes.
    pub fn bytes(&self, slot: Slot) -> u64 {
        let grows = self.decodes_textures == Some(true) && self.is_texture(slot);
        let growth = if grows { Texture::DECODED_GROWTH } else { 1 };
        self.world.index().chunks[slot.chunk() as usize].unpacked_bytes * growth
    }

    /// Returns the extra memory that a slot takes during upload, in bytes. The host keeps a copy of
    /// a chunk until the device has its own.
    pub fn transit_bytes(&self, slot: Slot) -> u64 {
        if slot.is_on_device() { self.bytes(slot) } else { 0 }
    }

    /// Returns the peak memory that loading a slot takes, in bytes.
    pub fn cost(&self, slot: Slot) -> u64 {
        self.bytes(slot) + self.transit_bytes(slot)
    }

    pub fn is_texture(&self, slot: Slot) -> bool {
        self.world.index().chunks[slot.chunk() as usize].kind == ChunkKind::Texture
    }

    /// Returns whether a slot is resident.
    pub fn has(&self, slot: Slot) -> bool {
        self.states[slot.number()].is_resident
    }

    /// Returns whether a slot is missing and may be read now. A read may be held back by an earlier
    /// failure, by the limit on repeated reads or, for a texture, until the device is known.
    pub fn should_read(&self, slot: Slot) -> bool {
        let state = &self.states[slot.number()];
        let can_read = self.decodes_textures.is_some() || !self.is_texture(slot);
        can_read
            && !state.is_resident
            && self.failures.may_read(slot.chunk())
            && state.reads_while_still < MAX_READS_WHILE_STILL
    }

    /// Returns whether the budget allows a slot to be resident: the slot is in the current plan,
    /// and is either loaded or below the limit on repeated reads. Read failures are not considered.
    pub fn will_have(&self, slot: Slot) -> bool {
        let state = &self.states[slot.number()];
        self.is_planned(slot)
            && (state.is_resident || state.reads_while_still < MAX_READS_WHILE_STILL)
    }

    /// Returns the resident slots that were last in view from near the walker's current position.
    pub fn recently_seen(&self) -> impl Iterator<Item = Slot> {
        self.resident
            .iter()
            .copied()
            .filter(|slot| self.is_near(self.states[slot.number()].seen_from))
    }

    fn is_near(&self, point: Option<Vec3>) -> bool {
        point.is_some_and(|point| point.distance(self.position) < SWAY_METRES)
    }

    /// Records the walker's position and the slots in view. Resets the read counts if the walker
    /// has moved or turned far enough.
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

    /// Starts a new plan that includes no slots.
    pub fn begin_plan(&mut self) {
        self.plan += 1;
    }

    /// Includes a slot in the current plan, which protects the slot from eviction.
    pub fn mark_planned(&mut self, slot: Slot) {
        let state = &mut self.states[slot.number()];
        (state.last_plan, state.planned_from) = (self.plan, Some(self.position));
    }

    pub fn is_planned(&self, slot: Slot) -> bool {
        self.states[slot.number()].last_plan == self.plan
    }

    /// Records that a slot has been loaded.
    pub fn add(&mut self, slot: Slot) {
        let state = &mut self.states[slot.number()];
        (state.is_resident, state.reads_while_still) = (true, state.reads_while_still + 1);
        self.resident.push(slot);
        self.resident_bytes += self.bytes(slot);
    }

    /// Removes and returns the resident slot that has been out of the plan for longest.
    ///
    /// Returns `None` if every resident slot is in the current plan. Unless `is_urgent` is set, it
    /// also returns `None` if that slot was last planned from near the walker's current position.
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
