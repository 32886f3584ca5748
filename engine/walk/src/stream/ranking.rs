//! Applies the memory budget to chunks that are given in order of importance.
//!
//! Chunks are read until their total size reaches the read limit. Further chunks, up to the higher
//! keep limit, are kept if they are already in memory. The gap between the limits is hysteresis: it
//! stops a chunk at the edge of the budget from being loaded and evicted repeatedly.

use super::residency::Residency;
use super::slot::Slot;

/// The read limit: the fraction of the memory budget up to which missing chunks are read.
pub const READ_FRACTION: f64 = 0.85;
/// The keep limit: the fraction of the memory budget up to which chunks that are already loaded are
/// kept. The rest of the budget is for chunks that are being uploaded or freed.
const KEEP_FRACTION: f64 = 0.92;

/// The urgency of a read, where lower values are more urgent. Zero means that the chunk is needed
/// now, and *n* means that it may be needed within the prefetcher's *n*th look-ahead time.
pub type Priority = usize;
/// The priority of chunks that are needed for the current frame.
pub const NOW: Priority = 0;
/// The priority of chunks that may be needed within the next 0.15 s. The walk does not begin until
/// all reads that are at least this urgent have finished.
pub const IMMINENT: Priority = 1;
/// The priority of chunks that may be needed within the next 0.4 s.
pub const SOON: Priority = 2;

/// A chunk that should be read into host or device memory, and the urgency of the read.
#[derive(Clone, Copy)]
pub struct LoadRequest {
    pub slot: Slot,
    pub priority: Priority,
}

/// Accepts chunks in order of importance until the memory budget is full, and lists those that must
/// be read.
#[derive(Default)]
pub struct Ranking {
    /// The chunks that fit in the memory budget but have yet to be read, in the order in which they
    /// were added.
    pub requests: Vec<LoadRequest>,
    /// The total size of the chunks that have been accepted into the memory budget so far.
    bytes: u64,
    /// The size of the largest chunk chosen for device memory so far, in bytes. This much of the
    /// budget is left free, as an upload needs a temporary copy in host memory.
    transit_bytes: u64,
    pub is_past_read_limit: bool,
    is_past_keep_limit: bool,
}

impl Ranking {
    /// Starts a new round of choosing the chunks to keep in memory. It empties this ranking, and
    /// clears the marks in `residency` that protect chunks from eviction.
    pub fn begin(&mut self, residency: &mut Residency) {
        self.requests.clear();
        *self = Self { requests: std::mem::take(&mut self.requests), ..Self::default() };
        residency.begin_plan();
    }

    /// Accepts `slots` (chunks in host or device memory) in order, as far as the memory budget
    /// allows. Each is marked in `residency` to be kept, and is requested at `priority` if it is
    /// not loaded.
    pub fn add(&mut self, residency: &mut Residency, priority: Priority, slots: &[Slot]) {
        self.add_up_to(u64::MAX, residency, priority, slots);
    }

    /// Accepts chunks into the memory budget in order, like [`Self::add`], but stops before the
    /// first that would take this call's total above `max_bytes`.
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
                (fits(READ_FRACTION) && !self.is_past_read_limit, fits(KEEP_FRACTION));
            // A texture can be far larger than other chunks. One that does not fit is skipped, so
            // that it does not block the slots after it.
            if !is_read && !residency.is_texture(slot) {
                (self.is_past_read_limit, self.is_past_keep_limit) = (true, !is_kept);
            }
            if is_read || is_kept && residency.has(slot) {
                (self.bytes, self.transit_bytes) = (bytes, transit_bytes);
                residency.mark_planned(slot);
                self.requests
                    .extend(residency.should_read(slot).then_some(LoadRequest { slot, priority }));
            }
        }
    }
}
