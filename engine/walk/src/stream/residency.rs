//! The loader's account of what is in memory, and of what to give up first.

use super::channel::Demand;
use super::failures::Failures;
use super::slot::Slot;
use crate::Resident;
use glam::{Quat, Vec3};
use promenade_world::{ChunkKind, Index, Texture};
use std::sync::Arc;

/// A sector can reveal so much that it no longer fits itself. So until the walker has moved or
/// turned this much, nothing is read more often than this.
const STILL_METRES: f32 = 0.3;
const STILL_RADIANS: f32 = 0.3;
const MAX_READS_WHILE_STILL: u8 = 2;
/// Someone who sways or shuffles stays within this distance.
const SWAY_METRES: f32 = 1.0;

pub struct Residency {
    /// The loader's own table of the host's chunks.
    pub world: Resident,
    /// What is left for chunks.
    pub budget: u64,
    pub decodes_textures: Option<bool>,
    pub failures: Failures,
    records: Vec<Record>,
    held: Vec<Slot>,
    held_bytes: u64,
    /// Plans are numbered from 1.
    plan: u64,
    position: Vec3,
    still_at: (Vec3, Quat),
}

#[derive(Clone, Copy, Default)]
struct Record {
    last_plan: u64,
    is_held: bool,
    reads_while_still: u8,
    /// Where the walker was when it was last in view, and when it was last planned for.
    seen_from: Option<Vec3>,
    planned_from: Option<Vec3>,
}

impl Residency {
    pub fn new(index: Arc<Index>, budget: u64) -> Self {
        Self {
            records: vec![Record::default(); Slot::count(&index)],
            world: Resident::empty(index),
            budget,
            decodes_textures: None,
            failures: Failures::default(),
            held: Vec::new(),
            held_bytes: 0,
            plan: 0,
            position: Vec3::ZERO,
            still_at: (Vec3::INFINITY, Quat::IDENTITY),
        }
    }

    pub fn fraction(&self, fraction: f64) -> u64 {
        (self.budget as f64 * fraction) as u64
    }

    pub fn held_bytes(&self) -> u64 {
        self.held_bytes
    }

    pub fn bytes(&self, slot: Slot) -> u64 {
        let grows = self.decodes_textures == Some(true) && self.is_texture(slot);
        let growth = if grows { Texture::DECODED_GROWTH } else { 1 };
        self.world.index().chunks[slot.chunk() as usize].unpacked_bytes * growth
    }

    /// The host holds a copy until the device has its own.
    pub fn transit_bytes(&self, slot: Slot) -> u64 {
        if slot.is_on_device() { self.bytes(slot) } else { 0 }
    }

    /// All that reading it takes at once.
    pub fn cost(&self, slot: Slot) -> u64 {
        self.bytes(slot) + self.transit_bytes(slot)
    }

    pub fn is_texture(&self, slot: Slot) -> bool {
        self.world.index().chunks[slot.chunk() as usize].kind == ChunkKind::Texture
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.records[slot.number()].is_held
    }

    pub fn should_read(&self, slot: Slot) -> bool {
        let record = &self.records[slot.number()];
        let can_read = self.decodes_textures.is_some() || !self.is_texture(slot);
        can_read
            && !record.is_held
            && self.failures.may_read(slot.chunk())
            && record.reads_while_still < MAX_READS_WHILE_STILL
    }

    /// False if only the budget keeps it out.
    pub fn will_have(&self, slot: Slot) -> bool {
        let record = &self.records[slot.number()];
        self.is_planned(slot)
            && (record.is_held || record.reads_while_still < MAX_READS_WHILE_STILL)
    }

    /// What is in memory, and was in view from about here.
    pub fn just_seen(&self) -> impl Iterator<Item = Slot> {
        self.held.iter().copied().filter(|slot| self.is_near(self.records[slot.number()].seen_from))
    }

    fn is_near(&self, point: Option<Vec3>) -> bool {
        point.is_some_and(|point| point.distance(self.position) < SWAY_METRES)
    }

    pub fn follow(&mut self, demand: &Demand, around_body: &[Slot], in_view: &[Slot]) {
        let Demand { position, orientation, .. } = *demand;
        self.position = position;
        in_view.iter().for_each(|slot| self.records[slot.number()].seen_from = Some(position));
        // Without these the walker could not move at all.
        around_body.iter().for_each(|slot| self.records[slot.number()].reads_while_still = 0);
        if position.distance(self.still_at.0) > STILL_METRES
            || orientation.angle_between(self.still_at.1) > STILL_RADIANS
        {
            self.still_at = (position, orientation);
            self.records.iter_mut().for_each(|record| record.reads_while_still = 0);
        }
    }

    pub fn begin_plan(&mut self) {
        self.plan += 1;
    }

    pub fn plan_for(&mut self, slot: Slot) {
        let record = &mut self.records[slot.number()];
        (record.last_plan, record.planned_from) = (self.plan, Some(self.position));
    }

    pub fn is_planned(&self, slot: Slot) -> bool {
        self.records[slot.number()].last_plan == self.plan
    }

    pub fn add(&mut self, slot: Slot) {
        let record = &mut self.records[slot.number()];
        (record.is_held, record.reads_while_still) = (true, record.reads_while_still + 1);
        self.held.push(slot);
        self.held_bytes += self.bytes(slot);
    }

    /// Removes what no plan has wanted for longest. Unless it `is_urgent`, that is nothing that was
    /// wanted from about here.
    pub fn evict(&mut self, is_urgent: bool) -> Option<Slot> {
        let record = |place: &usize| &self.records[self.held[*place].number()];
        let place =
            (0..self.held.len()).min_by_key(|place| record(place).last_plan).filter(|place| {
                record(place).last_plan < self.plan
                    && (is_urgent || !self.is_near(record(place).planned_from))
            })?;
        let slot = self.held.swap_remove(place);
        self.records[slot.number()].is_held = false;
        self.held_bytes -= self.bytes(slot);
        Some(slot)
    }
}
