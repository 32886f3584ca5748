//! Takes slots in order of importance, and draws the lines that the budget sets.
//!
//! What is before the first line is read. What is before the second is kept if it is in memory.
//! The gap between them stops a chunk at the edge of the budget from coming and going.

use super::residency::Residency;
use super::slot::Slot;

/// As shares of the budget. The rest is for chunks on their way in and out.
pub const READ_FRACTION: f64 = 0.85;
const KEPT_FRACTION: f64 = 0.92;

/// How soon something is to be read: now, or by one of the horizons, counted from 1.
pub type Priority = usize;
pub const NOW: Priority = 0;
/// A walk begins once this is in memory.
pub const IMMINENT: Priority = 1;
pub const SOON: Priority = 2;

#[derive(Clone, Copy)]
pub struct LoadRequest {
    pub slot: Slot,
    pub priority: Priority,
}

#[derive(Default)]
pub struct Ranking {
    /// What to read. Within a priority, the nearest comes first.
    pub requests: Vec<LoadRequest>,
    bytes: u64,
    /// The most that one chunk takes besides, while it is on its way to the device.
    transit_bytes: u64,
    pub is_past_read_limit: bool,
    is_past_keep_limit: bool,
}

impl Ranking {
    pub fn begin(&mut self, residency: &mut Residency) {
        self.requests.clear();
        *self = Self { requests: std::mem::take(&mut self.requests), ..Self::default() };
        residency.begin_plan();
    }

    pub fn add(&mut self, residency: &mut Residency, priority: Priority, slots: &[Slot]) {
        self.add_up_to(u64::MAX, residency, priority, slots);
    }

    /// Stops at the first that would add more than `max_bytes` in all.
    pub fn add_up_to<'a>(
        &mut self,
        max_bytes: u64,
        residency: &mut Residency,
        priority: Priority,
        slots: impl IntoIterator<Item = &'a Slot>,
    ) {
        let limit = self.bytes.saturating_add(max_bytes);
        for &slot in slots {
            if residency.is_planned(slot) {
                continue;
            }
            let bytes = self.bytes + residency.bytes(slot);
            if self.is_past_keep_limit || bytes > limit {
                return;
            }
            let transit_bytes = self.transit_bytes.max(residency.transit_bytes(slot));
            let fits = |fraction| {
                bytes <= residency.fraction(fraction) && bytes + transit_bytes <= residency.budget
            };
            let (is_read, is_kept) =
                (fits(READ_FRACTION) && !self.is_past_read_limit, fits(KEPT_FRACTION));
            // A texture may be far larger than anything else, and is not to shut the rest out.
            if !is_read && !residency.is_texture(slot) {
                (self.is_past_read_limit, self.is_past_keep_limit) = (true, !is_kept);
            }
            if is_read || is_kept && residency.has(slot) {
                (self.bytes, self.transit_bytes) = (bytes, transit_bytes);
                residency.plan_for(slot);
                self.requests
                    .extend(residency.should_read(slot).then_some(LoadRequest { slot, priority }));
            }
        }
    }
}
